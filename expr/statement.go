package expr

// A Statement is a node that can be run.
type Statement interface {
	Node
	statementNode()
}

type (
	// A Select reads rows. Every field may be left zero.
	Select struct {
		Pos
		With     []*CTE
		Distinct bool
		Columns  []Result // none means every column of From
		From     Source
		Where    Expr
		Group    []Expr
		Rollup   bool // each prefix of Group gets rows too, with NULL for the other keys
		Having   Expr
		Order    []Order
		Limit    Expr // a *Literal or a *Param
		Offset   Expr // likewise
		Lock     *Lock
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

// A CTE names a select, which the rest of its statement can then read as a
// [Table]. It sees the CTEs before it, but no column of an outer select.
type CTE struct {
	Pos
	Name   string
	Select *Select
	// Step, if not nil, makes the CTE recursive. It reads under Name the rows
	// that were added last, and adds its own, until it has none.
	Step     *Select
	Distinct bool // Step adds only rows that are not there yet, so it stops in a cycle
}

// A Lock has a select lock the rows that it reads, until the transaction ends.
type Lock struct {
	Share bool       // others may still read and share them
	Wait  LockWait   // for a row that another transaction has locked
	Of    []TableRef // the sources to lock; none means all
}

// A LockWait tells what a [Lock] does about a row that is locked already.
type LockWait uint8

// The ways to wait.
const (
	Wait       LockWait = iota
	NoWait              // fail at once
	SkipLocked          // leave the row out
)
