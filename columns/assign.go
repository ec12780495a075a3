package columns

import "github.com/exprsql/exprsql/expr"

func (c Column[T]) assign(value expr.Expr) expr.Assignment {
	column, ok := c.Tree().(*expr.Column)
	if !ok {
		value = c.Tree() // which holds the mistake
	}
	return expr.Assignment{Column: column, Value: value}
}

// Set gives the column the value v in an insert or an update. A zero is written
// as a zero.
func (c Column[T]) Set(v T) expr.Assignment { return c.assign(constant(v, &expr.Literal{})) }

// SetOrNull gives the column the value that p points to, or NULL if p is nil.
func (c Column[T]) SetOrNull(p *T) expr.Assignment {
	if p == nil {
		return c.SetNull()
	}
	return c.Set(*p)
}

// SetNull makes the column NULL.
func (c Column[T]) SetNull() expr.Assignment { return c.assign(null) }

// SetDefault gives the column its default.
func (c Column[T]) SetDefault() expr.Assignment { return c.assign(&expr.Default{}) }

// SetExpr gives the column a computed value.
func (c Column[T]) SetExpr(x expr.Of[T]) expr.Assignment { return c.assign(treeOf(x)) }

// Inserted is, in the update of a duplicate, the value that was to be inserted.
// There the column itself is the value that the row has.
func (c Column[T]) Inserted() Expr[T] {
	column, ok := c.Tree().(*expr.Column)
	if !ok {
		return c.Expr
	}
	return of[T](&expr.Inserted{Name: column.Name})
}
