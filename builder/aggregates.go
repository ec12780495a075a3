package builder

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// CountRows counts the rows of a group.
func CountRows() columns.Expr[int64] { return countRows }

var countRows = columns.Typed[int64](&expr.CountRows{})

// Count counts the rows in which x is not NULL.
func Count(x expr.Term) columns.Expr[int64] { return Call[int64]("COUNT", x) }

// CountDistinct counts the different combinations of values that hold no NULL.
func CountDistinct(values ...expr.Term) columns.Expr[int64] {
	return Call[int64]("COUNT_DISTINCT", values...)
}

// Sum adds up x. It is NULL over no values.
func Sum[T Number](x expr.Of[T]) columns.Expr[T] { return Call[T]("SUM", x) }

// Avg is the mean of x. It is NULL over no values.
func Avg[T Number](x expr.Of[T]) columns.Expr[decimal.Decimal] {
	return Call[decimal.Decimal]("AVG", x)
}

// Min is the least x. It is NULL over no values.
func Min[T any](x expr.Of[T]) columns.Expr[T] { return Call[T]("MIN", x) }

// Max is the greatest x. It is NULL over no values.
func Max[T any](x expr.Of[T]) columns.Expr[T] { return Call[T]("MAX", x) }

// A GroupConcatExpr is an aggregate made by [GroupConcat].
type GroupConcatExpr struct {
	columns.Expr[string]
	node expr.GroupConcat
}

// GroupConcat joins the values of each row, and the rows with commas.
func GroupConcat(values ...expr.Term) GroupConcatExpr {
	return newGroupConcat(expr.GroupConcat{Args: appendTrees(nil, values), Separator: ","})
}

func newGroupConcat(node expr.GroupConcat) GroupConcatExpr {
	return GroupConcatExpr{columns.Typed[string](&node), node}
}

// Distinct drops repeated values.
func (g GroupConcatExpr) Distinct() GroupConcatExpr {
	g.node.Distinct = true
	return newGroupConcat(g.node)
}

// OrderBy adds keys to sort the values by.
func (g GroupConcatExpr) OrderBy(keys ...expr.Order) GroupConcatExpr {
	g.node.Order = slices.Concat(g.node.Order, keys)
	return newGroupConcat(g.node)
}

// Separator replaces the comma.
func (g GroupConcatExpr) Separator(separator string) GroupConcatExpr {
	g.node.Separator = separator
	return newGroupConcat(g.node)
}
