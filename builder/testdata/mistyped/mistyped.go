// Package mistyped must fail to compile on exactly the lines that say so.
package mistyped

import (
	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/columns"
)

var (
	text   columns.Column[string]
	number columns.Column[int64]

	_ = text.Eq("3")
	_ = text.Eq(3)        // refused
	_ = number.In(1, "2") // refused
	_ = text.EqExpr(text)
	_ = text.EqExpr(number) // refused
	_ = text.InSelect(builder.Subquery(text, builder.Select()))
	_ = text.InSelect(builder.Subquery(number, builder.Select())) // refused
	_ = builder.Sum(number).Gt(1)
	_ = builder.Sum(text)              // refused
	_ = builder.Like(number, "1%")     // refused
	_ = builder.Coalesce(text, number) // refused
	_ = builder.Select().Where(text)   // refused
)
