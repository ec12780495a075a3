package builder

import (
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A Window tells which rows a window function sees beside the current one, and in
// what order. The zero Window is all the rows.
type Window struct{ node expr.Over }

// PartitionBy starts a window of the rows that have the current one's keys. With
// none it is all the rows.
func PartitionBy(keys ...expr.Term) Window {
	return Window{expr.Over{Partition: appendTrees(nil, keys)}}
}

// OrderBy adds keys to sort the window by. Unless Rows or Range says otherwise,
// it then ends with the last row that sorts as the current one does.
func (w Window) OrderBy(keys ...expr.Order) Window {
	w.node.Order = slices.Concat(w.node.Order, keys)
	return w
}

// Rows narrows the window to the rows from start to end.
func (w Window) Rows(start, end expr.Bound) Window {
	w.node.Frame = &expr.Frame{Start: start, End: end}
	return w
}

// Range is Rows, but measures in values of the sort key.
func (w Window) Range(start, end expr.Bound) Window {
	w.node.Frame = &expr.Frame{Range: true, Start: start, End: end}
	return w
}

// Unbounded is the first row of a window as a start, and the last as an end.
func Unbounded() expr.Bound { return expr.Bound{Unbounded: true} }

// CurrentRow is the row that the function is computed for.
func CurrentRow() expr.Bound { return expr.Bound{} }

// Preceding is n before the current row.
func Preceding(n int) expr.Bound { return expr.Bound{Offset: -int64(n)} }

// Following is n after the current row.
func Following(n int) expr.Bound { return expr.Bound{Offset: int64(n)} }

// Of returns a bound of a Range along dates, such as Days.Of(Preceding(7)). MariaDB
// has no such ranges.
func (u Unit) Of(bound expr.Bound) expr.Bound {
	if bound.Offset != 0 {
		bound.Unit = string(u)
	}
	return bound
}

// Over computes an aggregate, such as [Sum], over each row's window and not over a group.
func Over[T any](aggregate expr.Of[T], w Window) columns.Expr[T] {
	w.node.X = tree(aggregate)
	return columns.Typed[T](&w.node)
}

// RowNumber numbers the rows of a window from 1.
func RowNumber(w Window) columns.Expr[int64] { return Over(Call[int64]("ROW_NUMBER"), w) }

// Rank is [RowNumber], but rows that sort alike all get the number of the first.
func Rank(w Window) columns.Expr[int64] { return Over(Call[int64]("RANK"), w) }

// DenseRank is [Rank] without gaps.
func DenseRank(w Window) columns.Expr[int64] { return Over(Call[int64]("DENSE_RANK"), w) }

// PercentRank is [Rank] on a scale from 0 to 1.
func PercentRank(w Window) columns.Expr[float64] { return Over(Call[float64]("PERCENT_RANK"), w) }

// CumeDist is the share of the rows that sort no later than the current one.
func CumeDist(w Window) columns.Expr[float64] { return Over(Call[float64]("CUME_DIST"), w) }

// Ntile splits a window into n parts of about one size, and numbers them from 1.
func Ntile(n int, w Window) columns.Expr[int64] {
	return Over(Call[int64]("NTILE", columns.Value(n)), w)
}

// Lag is x of the row n before the current one, or NULL if there is none.
func Lag[T any](x expr.Of[T], n int, w Window) columns.Expr[T] {
	return Over(Call[T]("LAG", x, columns.Value(n)), w)
}

// Lead is x of the row n after the current one, or NULL if there is none.
func Lead[T any](x expr.Of[T], n int, w Window) columns.Expr[T] {
	return Over(Call[T]("LEAD", x, columns.Value(n)), w)
}

// FirstValue is x of the window's first row.
func FirstValue[T any](x expr.Of[T], w Window) columns.Expr[T] {
	return Over(Call[T]("FIRST_VALUE", x), w)
}

// LastValue is x of the window's last row; see [Window.OrderBy] for which that is.
func LastValue[T any](x expr.Of[T], w Window) columns.Expr[T] {
	return Over(Call[T]("LAST_VALUE", x), w)
}

// NthValue is x of the window's row n, counted from 1.
func NthValue[T any](x expr.Of[T], n int, w Window) columns.Expr[T] {
	return Over(Call[T]("NTH_VALUE", x, columns.Value(n)), w)
}
