package columns

import "github.com/exprsql/exprsql/expr"

// A comparison holds all the parts of one, so that it takes one allocation.
type comparison struct {
	result   expr.Result
	binary   expr.Binary
	operands [2]expr.Expr
}

func (c *comparison) between(x expr.Expr, op expr.Op, y expr.Expr) Expr[bool] {
	c.operands = [2]expr.Expr{x, y}
	c.binary.Op, c.binary.Operands, c.result.X = op, c.operands[:], &c.binary
	return Expr[bool]{&c.result}
}

func (x Expr[T]) compare(op expr.Op, y expr.Expr) Expr[bool] {
	return new(comparison).between(x.Tree(), op, y)
}

func (x Expr[T]) compareValue(op expr.Op, v T) Expr[bool] {
	c := new(struct {
		comparison
		literal expr.Literal
	})
	y := constant(v, &c.literal)
	switch isNull := y == &c.literal && c.literal.Value.Type() == expr.Null; {
	case isNull && op == expr.Eq:
		return x.IsNull()
	case isNull && op == expr.Ne:
		return x.IsNotNull()
	}
	return c.between(x.Tree(), op, y)
}

func not(condition Expr[bool]) Expr[bool] {
	return of[bool](&expr.Unary{Op: expr.Not, X: condition.Tree()})
}

// Eq is x = v. If v is NULL, as a nil slice of bytes is, it is [Expr.IsNull].
func (x Expr[T]) Eq(v T) Expr[bool] { return x.compareValue(expr.Eq, v) }

// Ne is x <> v. If v is NULL it is [Expr.IsNotNull].
func (x Expr[T]) Ne(v T) Expr[bool] { return x.compareValue(expr.Ne, v) }

// Lt is x < v.
func (x Expr[T]) Lt(v T) Expr[bool] { return x.compareValue(expr.Lt, v) }

// Le is x <= v.
func (x Expr[T]) Le(v T) Expr[bool] { return x.compareValue(expr.Le, v) }

// Gt is x > v.
func (x Expr[T]) Gt(v T) Expr[bool] { return x.compareValue(expr.Gt, v) }

// Ge is x >= v.
func (x Expr[T]) Ge(v T) Expr[bool] { return x.compareValue(expr.Ge, v) }

// EqExpr is x = y.
func (x Expr[T]) EqExpr(y expr.Of[T]) Expr[bool] { return x.compare(expr.Eq, treeOf(y)) }

// NeExpr is x <> y.
func (x Expr[T]) NeExpr(y expr.Of[T]) Expr[bool] { return x.compare(expr.Ne, treeOf(y)) }

// LtExpr is x < y.
func (x Expr[T]) LtExpr(y expr.Of[T]) Expr[bool] { return x.compare(expr.Lt, treeOf(y)) }

// LeExpr is x <= y.
func (x Expr[T]) LeExpr(y expr.Of[T]) Expr[bool] { return x.compare(expr.Le, treeOf(y)) }

// GtExpr is x > y.
func (x Expr[T]) GtExpr(y expr.Of[T]) Expr[bool] { return x.compare(expr.Gt, treeOf(y)) }

// GeExpr is x >= y.
func (x Expr[T]) GeExpr(y expr.Of[T]) Expr[bool] { return x.compare(expr.Ge, treeOf(y)) }

// NullSafeEqExpr is x <=> y, which is never NULL and holds if both are NULL.
func (x Expr[T]) NullSafeEqExpr(y expr.Of[T]) Expr[bool] {
	return x.compare(expr.NullSafeEq, treeOf(y))
}

var null = &expr.Literal{}

// IsNull is x IS NULL.
func (x Expr[T]) IsNull() Expr[bool] { return x.compare(expr.Is, null) }

// IsNotNull is x IS NOT NULL.
func (x Expr[T]) IsNotNull() Expr[bool] { return not(x.IsNull()) }

// Between is low <= x <= high.
func (x Expr[T]) Between(low, high T) Expr[bool] { return x.BetweenExpr(Value(low), Value(high)) }

// BetweenExpr is low <= x <= high.
func (x Expr[T]) BetweenExpr(low, high expr.Of[T]) Expr[bool] {
	return of[bool](&expr.Between{X: x.Tree(), Min: treeOf(low), Max: treeOf(high)})
}

// In tests whether x is one of values. With none it is false.
func (x Expr[T]) In(values ...T) Expr[bool] {
	list, literals := make([]expr.Expr, len(values)), make([]expr.Literal, len(values))
	for i, v := range values {
		list[i] = constant(v, &literals[i])
	}
	return of[bool](&expr.In{X: x.Tree(), List: list})
}

// NotIn tests whether x is none of values. With none it is true.
func (x Expr[T]) NotIn(values ...T) Expr[bool] { return not(x.In(values...)) }

// InExpr tests whether x equals one of items. With none it is false.
func (x Expr[T]) InExpr(items ...expr.Of[T]) Expr[bool] {
	list := make([]expr.Expr, len(items))
	for i, item := range items {
		list[i] = treeOf(item)
	}
	return of[bool](&expr.In{X: x.Tree(), List: list})
}

// A Subquery is a select with one column of type T, made by builder.Subquery.
// As an expression it is the value in its first row, or NULL if it has none.
type Subquery[T any] struct{ Expr[T] }

// InSelect tests whether x is among the values in all the rows of set.
func (x Expr[T]) InSelect(set Subquery[T]) Expr[bool] {
	subquery, ok := set.Tree().(*expr.Subquery)
	if !ok {
		return of[bool](missing)
	}
	parts := &struct { // in one allocation
		result expr.Result
		node   expr.InSelect
	}{node: expr.InSelect{X: x.Tree(), Select: subquery.Select}}
	parts.result.X = &parts.node
	return Expr[bool]{&parts.result}
}
