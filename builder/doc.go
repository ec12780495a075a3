// Package builder makes statements from typed columns, and runs them.
//
//	spent := builder.Sum(o.Total).As("spent")
//	q := builder.Select(c.Name, spent).
//		From(o).Join(c, o.CustomerID.EqExpr(c.ID)).
//		Where(o.Status.Eq("paid"), filter).
//		GroupBy(c.Name).OrderBy(spent.Desc()).Limit(10)
//	top, err := builder.All[Spender](ctx, db, q)
//
// A statement starts with [Select], [Insert], [Update] or [Delete]. [All], [One],
// [Iter] and [Page] read a select's rows into Go values, and Exec runs a write.
//
// Columns, their comparisons and [columns.Value] are in package columns; all
// other operators and functions are here. An expression that lang/xina parsed,
// like filter above, is a condition as it stands.
//
// Statements and expressions are immutable values, safe to share and to extend
// in several ways. No call fails or panics: a mistake is the error that the
// statement returns when it is run, an [*expr.Error].
package builder
