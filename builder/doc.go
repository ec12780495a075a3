// Package builder makes SELECT statements from typed columns.
//
//	spent := builder.Sum(o.Total).As("spent")
//	q := builder.Select(c.Name, spent).
//		From(o).Join(c, o.CustomerID.EqExpr(c.ID)).
//		Where(o.Status.Eq("paid"), filter).
//		GroupBy(c.Name).OrderBy(spent.Desc()).Limit(10)
//	rows, err := q.Query(ctx, db)
//
// Columns, their comparisons and [columns.Value] are in package columns; all
// other operators and functions are here. An expression that lang/xina parsed,
// like filter above, is a condition as it stands.
//
// Statements and expressions are immutable values, safe to share and to extend
// in several ways. No call fails or panics: a mistake is the error that the
// statement returns when it is rendered, an [*expr.Error].
package builder
