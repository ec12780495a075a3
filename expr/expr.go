package expr

// A Node is any part of a tree.
type Node interface {
	// Position tells where the node stands in its query text.
	Position() Pos
}

// A Term stands for an expression: it is an [Expr], or a typed expression of
// package columns.
type Term interface {
	// Tree returns the expression.
	Tree() Expr
}

// Of is a [Term] whose values have the Go type T.
type Of[T any] interface {
	Term
	// Yields does nothing. It lets the compiler tell an Of[int64] from an
	// Of[string].
	Yields(T)
}

// An Expr is a node that has a value. Any Expr can serve as a condition, which
// holds when the value is neither zero nor NULL.
type Expr interface {
	Node
	Of[bool]
	exprNode()
}

// isExpr marks the nodes that are expressions.
type isExpr struct{}

func (isExpr) exprNode() {}

// Yields implements [Of].
func (isExpr) Yields(bool) {}

type (
	// A Literal is a constant.
	Literal struct {
		Pos
		isExpr
		Value Value
	}

	// A Param stands for an argument of the query. In the list of an [In],
	// an argument that is a slice stands for all its elements.
	Param struct {
		Pos
		isExpr
		Name  string // empty for a positional argument
		Index int    // counted from 1; 0 for a named argument
	}

	// A Column refers to a column of one of the query's sources.
	Column struct {
		Pos
		isExpr
		Table TableRef // a table, or the alias of a source
		Name  string   // a name or a label; empty if ID is set
		ID    int64    // the id of a XINA field, or 0
	}

	// An Alias refers, by name alone, to a result column or to a column of
	// any source.
	Alias struct {
		Pos
		isExpr
		Name string
	}

	// A Unary applies [Not], [Neg] or [BitNot] to X.
	Unary struct {
		Pos
		isExpr
		Op Op
		X  Expr
	}

	// A Binary applies an operator to two or more operands. A comparison holds
	// if it holds between the first operand and each of the others; any other
	// operator is applied from left to right.
	Binary struct {
		Pos
		isExpr
		Op       Op
		Operands []Expr
	}

	// A Between tests Min <= X <= Max.
	Between struct {
		Pos
		isExpr
		X, Min, Max Expr
	}

	// An In tests whether X equals an item of List. It is false if List is
	// empty, even when X is NULL.
	In struct {
		Pos
		isExpr
		X    Expr
		List []Expr
	}

	// A Case gives the result of the first branch that applies.
	Case struct {
		Pos
		isExpr
		Base     Expr // compared with each When; nil if they are conditions
		Branches []Branch
		Else     Expr // nil means NULL
	}

	// A Collate gives the text X a collation: one of the server's, or [Exact].
	Collate struct {
		Pos
		isExpr
		X         Expr
		Collation string
	}

	// A Call applies a scalar or aggregate function.
	Call struct {
		Pos
		isExpr
		Name string // in upper case
		Args []Expr
	}

	// A CountRows counts the rows of a group.
	CountRows struct {
		Pos
		isExpr
	}

	// A GroupConcat joins the values of a group into one text.
	GroupConcat struct {
		Pos
		isExpr
		Args      []Expr
		Distinct  bool
		Order     []Order
		Separator string
	}

	// A Search tests X against text that a person typed. The text is read as
	// a value of X's type, and none of its characters is a wildcard.
	Search struct {
		Pos
		isExpr
		X     Expr
		Path  string // a JSON path into X, or empty
		Op    Op     // Eq, Ne, Lt, Le, Gt, Ge, Contains, HasPrefix, HasSuffix; or Is, which tests for NULL
		Text  string
		Exact bool // letter case, accents and trailing spaces count
	}

	// A Match is the relevance of some columns to the words in Text, which is
	// more than 0 if they match. The columns are those of a full-text index.
	Match struct {
		Pos
		isExpr
		Columns []Expr
		Text    Expr // a constant
		Mode    MatchMode
	}

	// A Cast converts X to a type. Precision and Scale are those of a [Decimal].
	Cast struct {
		Pos
		isExpr
		X                Expr
		To               Type
		Precision, Scale int
	}

	// A Row is several values that are compared as one, from left to right. As
	// a result column or a key it stands for its items, and so does one within
	// another Row.
	Row struct {
		Pos
		isExpr
		Items []Expr
	}

	// An AllColumns stands, among the result columns, for those of one source.
	AllColumns struct {
		Pos
		isExpr
		Table TableRef // zero for every source
	}

	// An Exists tests whether Select has a row.
	Exists struct {
		Pos
		isExpr
		Select *Select
	}

	// An InSelect tests whether X is among the values of a one-column Select.
	InSelect struct {
		Pos
		isExpr
		X      Expr
		Select *Select
	}

	// A Subquery is the first column of the first row of Select, or NULL if
	// there is no row.
	Subquery struct {
		Pos
		isExpr
		Select *Select
	}

	// A Raw is a fragment of SQL from trusted Go code. It is not checked, and
	// no query language can produce one.
	Raw struct {
		Pos
		isExpr
		SQL  string
		Args []any // one for each placeholder, as database/sql takes them
	}

	// A Guarded is X, which comes from a client, held to a policy of its own besides
	// those of its statement. Package policy makes one. No query language has a form for it.
	Guarded struct {
		Pos
		isExpr
		X      Expr
		Policy Policy
	}

	// A Bad takes the place of an expression that could not be built. A
	// statement that holds one fails with Err.
	Bad struct {
		Pos
		isExpr
		Err error
	}
)

// Exact is the collation, on either server, that compares text by code point. Letter
// case, accents and trailing spaces count. A test for equality still uses an index.
const Exact = "exact"

// A Policy is that of a [Guarded]. Only package policy has one.
type Policy interface {
	// Restricts does nothing. It marks the type.
	Restricts()
}

// A MatchMode tells how a [Match] reads its text.
type MatchMode uint8

// The modes.
const (
	NaturalLanguage MatchMode = iota
	BooleanMode               // with operators, as in "+red -fox"
	QueryExpansion            // and then again, with the words of the best rows
)

// A Branch is one alternative of a [Case].
type Branch struct{ When, Then Expr }
