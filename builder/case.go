package builder

import (
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A CaseExpr chooses a T by testing values of type W. It is NULL if no branch applies.
type CaseExpr[W, T any] struct {
	columns.Expr[T]
	node expr.Case
}

// When starts a CASE that gives the result of the first condition to hold.
func When[T any](condition expr.Of[bool], then expr.Of[T]) CaseExpr[bool, T] {
	return CaseExpr[bool, T]{}.When(condition, then)
}

// Switch starts a CASE that gives the result of the first value to equal x.
func Switch[W, T any](x, value expr.Of[W], then expr.Of[T]) CaseExpr[W, T] {
	return CaseExpr[W, T]{node: expr.Case{Base: tree(x)}}.When(value, then)
}

// When adds a branch.
func (c CaseExpr[W, T]) When(test expr.Of[W], then expr.Of[T]) CaseExpr[W, T] {
	node := c.node
	node.Branches = append(slices.Clip(node.Branches), expr.Branch{When: tree(test), Then: tree(then)})
	return CaseExpr[W, T]{columns.Typed[T](&node), node}
}

// Else gives the result for when no branch applies.
func (c CaseExpr[W, T]) Else(otherwise expr.Of[T]) columns.Expr[T] {
	c.node.Else = tree(otherwise)
	return columns.Typed[T](&c.node)
}
