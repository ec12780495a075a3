package columns

import "github.com/exprsql/exprsql/expr"

// A Pair is the value of a [Row].
type Pair[A, B any] struct {
	First  A
	Second B
}

// PairOf returns the pair of a and b.
func PairOf[A, B any](a A, b B) Pair[A, B] { return Pair[A, B]{a, b} }

func (p Pair[A, B]) row() *expr.Row {
	return &expr.Row{Items: []expr.Expr{constant(p.First, &expr.Literal{}), constant(p.Second, &expr.Literal{})}}
}

// Row returns (a, b), which compares with a [Pair] or another Row from left to
// right. For three or more values, let b be a Row.
//
//	columns.Row(i.OrderID, i.SKU).In(columns.PairOf(order, "A-1"), columns.PairOf(order, "B-2"))
func Row[A, B any](a expr.Of[A], b expr.Of[B]) Expr[Pair[A, B]] {
	return of[Pair[A, B]](&expr.Row{Items: []expr.Expr{treeOf(a), treeOf(b)}})
}
