package builder

import (
	"slices"
	"strings"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// Call applies any scalar or aggregate function that a query may use, and
// declares that its result is a T. The name and the number of arguments are
// checked with the statement.
//
//	builder.Call[int64]("WEEK", o.PlacedAt)
func Call[T any](name string, args ...expr.Term) columns.Expr[T] {
	call := &struct { // in one allocation
		node expr.Call
		room [2]expr.Expr
	}{node: expr.Call{Name: strings.ToUpper(name)}}
	call.node.Args = call.room[:0]
	for _, arg := range args {
		call.node.Args = append(call.node.Args, tree(arg))
	}
	call.node.Args = slices.Clip(call.node.Args)
	return columns.Typed[T](&call.node)
}

// Coalesce is the first of its arguments that is not NULL.
func Coalesce[T any](x expr.Of[T], others ...expr.Of[T]) columns.Expr[T] {
	return columns.Typed[T](&expr.Call{Name: "COALESCE", Args: appendTrees([]expr.Expr{tree(x)}, others)})
}

// NullIf is x, or NULL where x equals v.
func NullIf[T any](x expr.Of[T], v T) columns.Expr[T] { return Call[T]("NULLIF", x, columns.Value(v)) }

// Greatest is the greatest of its arguments, or NULL if any is.
func Greatest[T any](x, y expr.Of[T], others ...expr.Of[T]) columns.Expr[T] {
	return columns.Typed[T](&expr.Call{Name: "GREATEST", Args: appendTrees([]expr.Expr{tree(x), tree(y)}, others)})
}

// Least is the least of its arguments, or NULL if any is.
func Least[T any](x, y expr.Of[T], others ...expr.Of[T]) columns.Expr[T] {
	return columns.Typed[T](&expr.Call{Name: "LEAST", Args: appendTrees([]expr.Expr{tree(x), tree(y)}, others)})
}

// Abs is x without its sign.
func Abs[T Number](x expr.Of[T]) columns.Expr[T] { return Call[T]("ABS", x) }

// Round is x to some places after the point.
func Round[T Number](x expr.Of[T], places int) columns.Expr[T] {
	return Call[T]("ROUND", x, columns.Value(places))
}

// Floor is the greatest whole number up to x.
func Floor[T Number](x expr.Of[T]) columns.Expr[T] { return Call[T]("FLOOR", x) }

// Ceil is the least whole number from x.
func Ceil[T Number](x expr.Of[T]) columns.Expr[T] { return Call[T]("CEIL", x) }
