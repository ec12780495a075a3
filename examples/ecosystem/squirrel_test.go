package ecosystem

import (
	"testing"

	"github.com/Masterminds/squirrel"
	"github.com/jmoiron/sqlx"
	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/integration/mysqltest"
	"github.com/exprsql/exprsql/lang/genji"
	"github.com/exprsql/exprsql/lang/htsql"
	"github.com/exprsql/exprsql/lang/mwater"
	"github.com/exprsql/exprsql/lang/sqlpp"
	"github.com/exprsql/exprsql/lang/xina"
	"github.com/exprsql/exprsql/policy"
)

// report is a query that a service had before exprsql, with arguments on both sides of a condition.
func report(condition squirrel.Sqlizer) squirrel.SelectBuilder {
	return squirrel.Select("o.id").From("orders o").Join("customers ON customers.id = o.customer_id").
		Where("o.id > ?", 1).Where(condition).Where(squirrel.NotEq{"o.id": 5}).OrderBy("o.id")
}

// onlyBergen shows every order, but only the customers of one city.
func onlyBergen(t *testing.T) *policy.Policy {
	t.Helper()
	p, err := policy.New(policy.Rules{Tables: map[string]policy.Table{"orders": {}, "customers": {Where: c.City.Eq("Bergen")}}})
	check(t, err)
	return p
}

func TestConditionsInASquirrelQuery(t *testing.T) {
	parsed := func(condition expr.Expr, err error) expr.Expr {
		check(t, err)
		return condition
	}
	bergen := onlyBergen(t)
	o, other := o.As("o"), o.As("other")
	tests := []struct {
		name      string
		condition expr.Of[bool]
		want      []int32
	}{
		{"an or keeps its brackets", builder.Or(o.Status.Eq("open"), c.City.Eq("Bergen")), []int32{2, 4, 6}},
		{"every digit", o.Total.Lt(decimal.RequireFromString("99.950000000000000001")), []int32{2, 4}},
		{"question marks in a value", builder.Concat(c.City, builder.Lower(c.City)).Ne("?, ??"), []int32{2, 3, 4, 6}},
		{"a correlated subquery", builder.Exists(builder.Select().From(other).
			Where(other.CustomerID.EqExpr(o.CustomerID), other.Total.GtExpr(o.Total))), []int32{2, 4}},
		{"left out", builder.If(false, o.ID.Eq(2)), []int32{2, 3, 4, 6}},
		{"XINA", parsed(xina.ParseExpr(`{"$>=": [{"$col": "orders.placed_at"}, {"$dt": "2026-03"}]}`)), []int32{4, 6}},
		{"mWater", parsed(mwater.ParseExpr(`{"type": "op", "op": ">", "table": "orders", "exprs": [
			{"type": "field", "table": "orders", "column": "total"}, {"type": "literal", "valueType": "number", "value": 200}]}`)), []int32{3, 6}},
		{"HTSQL, through a link", parsed(htsql.ParseExpr("customer.city='Graz'")), []int32{3, 4}},
		{"Genji", parsed(genji.ParseExpr("total > 200")), []int32{3, 6}},
		{"SQL++", parsed(sqlpp.ParseExpr(`o.status = "open"`)), []int32{4, 6}},
		{"a row filter", bergen.Guard(parsed(xina.ParseExpr(`{"$or": [true, {"$col": "o.id"}]}`))), []int32{2}},
	}
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		db := sqlx.NewDb(d.Open("mysql", ""), "mysql")
		for _, tt := range tests {
			t.Run(tt.name, func(t *testing.T) {
				query, args, err := report(builder.Sqlizer(tt.condition, o, c)).ToSql()
				check(t, err)
				ids, err := selectIDs(t.Context(), db, query, args...)
				wantRows(t, ids, err, tt.want...)
			})
		}
	})
}

func TestARowFilterHoldsInAJoinAndThroughALink(t *testing.T) {
	bergen := onlyBergen(t)
	named, err := htsql.ParseExpr("customer.name~'a'") // as two customers are
	check(t, err)
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		db := sqlx.NewDb(d.Open("mysql", ""), "mysql")
		want := func(q squirrel.SelectBuilder, want ...int32) {
			query, args, err := q.From("orders").OrderBy("orders.id").ToSql()
			check(t, err)
			ids, err := selectIDs(t.Context(), db, query, args...)
			wantRows(t, ids, err, want...)
		}
		on := builder.Sqlizer(bergen.Guard(c.ID.EqExpr(o.CustomerID)), o, c)
		want(squirrel.Select("COALESCE(customers.id, 0)").JoinClause(squirrel.Expr("LEFT JOIN customers ON ?", on)), 1, 1, 0, 0, 0, 0)
		want(squirrel.Select("id").Where(builder.Sqlizer(named, o)), 1, 2, 3, 4)
		want(squirrel.Select("id").Where(builder.Sqlizer(bergen.Guard(named), o)), 1, 2)
	})
}

func TestSquirrelWritesAndNestsBothWays(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		ctx, db := t.Context(), d.Open("exprsql", "")
		inLeith := builder.Select(c.ID).From(c).Where(c.City.Eq("Leith"))
		_, err := squirrel.Update("orders").Set("status", "paid").
			Where(builder.Sqlizer(o.Status.Eq("open"), o)).Where(squirrel.Expr("customer_id IN (?)", inLeith)).
			RunWith(db).ExecContext(ctx)
		check(t, err)
		ids, err := builder.All[int32](ctx, db, allOrders.Where(builder.Raw[bool](squirrel.Eq{"status": "open"})))
		wantRows(t, ids, err, 4)
	})
}

func TestSquirrelReturnsAClientsMistake(t *testing.T) {
	filter, err := xina.ParseExpr(`{"$>": [{"$col": "orders.totl"}, 1]}`)
	check(t, err)
	_, _, err = report(builder.Sqlizer(filter, o.As("o"), c)).ToSql()
	wantError(t, err, expr.ErrUnknownName)
}
