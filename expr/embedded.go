package expr

type (
	// An Embedded is a condition in a language whose meaning depends on the catalog:
	// on its links, or on the types of its columns. The packages under lang make one.
	// It is lowered to other nodes when its statement is checked, so policies bind it.
	//
	// As the whole of a [Bare] it is a query, which gives its values and not only their truth.
	Embedded struct {
		Pos
		isExpr
		Language string // such as "htsql"
		Text     string
		Syntax   Syntax // what Text was parsed into; [Equal] ignores it
	}

	// A Require is X, but fails its statement with Message, as an [ErrData], on a
	// row for which Condition does not hold.
	Require struct {
		Pos
		isExpr
		Condition, X Expr
		Message      string
	}

	// A NextValue advances a sequence of the catalog each time that it is evaluated.
	NextValue struct {
		Pos
		isExpr
		Sequence string
	}
)

// A Syntax is that of an [Embedded]. Only the packages under lang have one.
type Syntax interface {
	// Embeds does nothing. It marks the type.
	Embeds()
}

// Tree implements [Term].
func (e *Embedded) Tree() Expr { return e }

// Tree implements [Term].
func (e *Require) Tree() Expr { return e }

// Tree implements [Term].
func (e *NextValue) Tree() Expr { return e }
