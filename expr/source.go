package expr

import "strconv"

// A Source is a node that a select reads rows from.
type Source interface {
	Node
	sourceNode()
}

type (
	// A Table is a table or view of the catalog, or a [CTE].
	Table struct {
		Pos
		Ref   TableRef
		Alias string // may be empty
		Hints []IndexHint
		// Catalog is where Go code took the table from. It is nil in a parsed
		// tree, and [Equal] ignores it.
		Catalog Catalog
	}

	// A Join pairs the rows of two sources. At most one of On, Using and
	// Natural is set.
	Join struct {
		Pos
		Kind        JoinKind
		Left, Right Source
		On          Expr
		Using       []string
		Natural     bool // use every name that both sides have
	}

	// A Derived is a select used as a table.
	Derived struct {
		Pos
		Select  *Select
		Alias   string // may be empty
		Lateral bool   // it can read the sources on the left of its join
	}

	// A JSONTable has a row for each value that Path finds in the JSON value X, which can
	// read the sources on the left of its join. A path is "$" and then any of the steps
	// ".name", ".*", "[0]" and "[*]".
	JSONTable struct {
		Pos
		X       Expr
		Path    string
		Columns []JSONColumn
		Alias   string
	}

	// A Compound combines the rows of its selects from left to right, under the
	// column names of the first.
	Compound struct {
		Pos
		Op      SetOp
		All     bool // repeated rows are kept, and counted
		Selects []*Select
	}
)

func (*Table) sourceNode()     {}
func (*Join) sourceNode()      {}
func (*Derived) sourceNode()   {}
func (*Compound) sourceNode()  {}
func (*JSONTable) sourceNode() {}

// A JSONColumn is a column of a [JSONTable].
type JSONColumn struct {
	Name string
	Path string // from the value of the row; if empty, the column counts the rows from 1
	Type Type   // JSON, Text, Int, Decimal or Float
}

// A JoinKind tells which rows a [Join] keeps.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	CrossJoin
	LeftJoin
	RightJoin
	StraightJoin // an inner join whose left side the server reads first
)

// A SetOp tells which rows a [Compound] keeps.
type SetOp uint8

// The operations on sets.
const (
	Union SetOp = iota
	Intersect
	Except
)

// An IndexHint steers the server's choice among the indexes of a [Table].
type IndexHint struct {
	Kind    HintKind
	Indexes []string
}

// A HintKind tells what an [IndexHint] asks for.
type HintKind uint8

// The kinds of hint.
const (
	UseIndex    HintKind = iota // one of these, or none
	ForceIndex                  // one of these, if any can serve
	IgnoreIndex                 // none of these
)

// A Catalog is a set of tables. *schema.Catalog is the one implementation.
type Catalog interface {
	// Has reports whether ref names a table.
	Has(ref TableRef) bool
}

// A TableRef names a table: by Name, or by ID and Part.
type TableRef struct {
	Name string // such as "orders", "shop.orders" or "shop.orders@trash"
	ID   int64  // the id of a XINA database
	Part string // with ID: "trash", "log" or "log_edit"; empty for the records
}

// String returns the reference as an error message shows it.
func (r TableRef) String() string {
	if r.ID == 0 {
		return r.Name
	}
	name := "database " + strconv.FormatInt(r.ID, 10)
	if r.Part != "" {
		name += "@" + r.Part
	}
	return name
}
