package expr

import "strconv"

// A Statement is a node that can be run.
type Statement interface {
	Node
	statementNode()
}

type (
	// A Select reads rows. Every field may be left zero.
	Select struct {
		Pos
		Distinct bool
		Columns  []Result // none means every column of From
		From     Source
		Where    Expr
		Group    []Expr
		Having   Expr
		Order    []Order
		Limit    Expr // a *Literal or a *Param
		Offset   Expr // likewise
	}

	// A Bare is an expression run as a query with one column. Unless it
	// aggregates, its rows come in primary-key order.
	Bare struct {
		Pos
		X     Expr
		From  *Table // nil means the one table that the columns name, if any
		Where Expr   // may be nil
	}

	// A Report is a select, with options for how its rows are delivered.
	Report struct {
		Pos
		Select *Select
		AsText bool // deliver every value as text
		Echo   bool // deliver the SQL too
	}
)

func (*Select) statementNode() {}
func (*Bare) statementNode()   {}
func (*Report) statementNode() {}

// A Result is one column of a select's result.
type Result struct {
	X     Expr
	Alias string // may be empty
}

// An Order is one sort key.
type Order struct {
	X    Expr
	Desc bool
}

// A Source is a node that a select reads rows from.
type Source interface {
	Node
	sourceNode()
}

type (
	// A Table is a table or view of the catalog.
	Table struct {
		Pos
		Ref   TableRef
		Alias string // may be empty
		// Catalog is where Go code took the table from. It is nil in a parsed
		// tree, and [Equal] ignores it.
		Catalog Catalog
	}

	// A Join pairs the rows of two sources. At most one of On and Using is set.
	Join struct {
		Pos
		Kind        JoinKind
		Left, Right Source
		On          Expr
		Using       []string
	}

	// A Derived is a select used as a table.
	Derived struct {
		Pos
		Select *Select
		Alias  string // may be empty
	}

	// A Union is the distinct rows of all its selects, under the column names
	// of the first.
	Union struct {
		Pos
		Selects []*Select
	}
)

func (*Table) sourceNode()   {}
func (*Join) sourceNode()    {}
func (*Derived) sourceNode() {}
func (*Union) sourceNode()   {}

// A JoinKind tells which rows a [Join] keeps.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	CrossJoin
	LeftJoin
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
