package builder

import (
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// Exists tests whether s has a row.
func Exists(s SelectStatement) columns.Expr[bool] {
	return columns.Typed[bool](&expr.Exists{Select: s.nested()})
}

// Subquery returns the values of x in rows, a statement that was started by
// Select with no columns, or by [Union]. Use it as a value, or with InSelect.
// For several columns, let x be a [columns.Row].
//
//	builder.Subquery(builder.Max(o.Total), builder.Select().From(o))
func Subquery[T any](x expr.Of[T], rows SelectStatement) columns.Subquery[T] {
	if len(rows.node.Columns) > 0 {
		rows = rows.fail("Subquery gives the select its column, but it has columns already")
	}
	parts := new(struct { // in one allocation
		column [1]expr.Result
		node   expr.Subquery
		rows   expr.Select
	})
	parts.column[0], rows.node.Columns = resultOf(x), parts.column[:]
	parts.node.Select = rows.nestIn(&parts.rows)
	return columns.Subquery[T]{Expr: columns.Typed[T](&parts.node)}
}
