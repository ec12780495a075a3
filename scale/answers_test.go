package scale

import (
	"database/sql"
	"maps"
	"slices"
	"testing"

	"github.com/shopspring/decimal"

	b "github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A value is an expression of any type. The Go type only lets it into every function.
type value = columns.Expr[float64]

func loose(x expr.Term) value { return columns.Typed[float64](x) }

// values are of each type that vtgate has a way of its own to compare or to add.
func (d desk) values() map[string]value {
	n := b.Key("n")
	return map[string]value{
		"integer":        loose(d.serial),
		"unsigned":       loose(b.BitNot(d.serial)),
		"decimal":        loose(d.cost),
		"quotient":       loose(b.Div(d.cost, columns.Value(3))),
		"float":          loose(d.weight),
		"double":         loose(b.Mul(d.cost, columns.Value(1e30))),
		"boolean":        loose(d.cost.Gt(decimal.NewFromInt(3))),
		"text":           loose(d.subject),
		"padded text":    loose(d.code),
		"computed text":  loose(b.Concat(d.subject, columns.Value("!"))),
		"collated text":  loose(b.Collate(d.subject, "utf8mb4_sv_0900_ai_ci")),
		"exact text":     loose(b.Collate(d.subject, "exact")),
		"bytes":          loose(b.Cast[[]byte](d.subject)),
		"enum":           loose(d.state),
		"datetime":       loose(d.opened),
		"timestamp":      loose(d.seen),
		"date":           loose(b.Date(d.opened)),
		"time":           loose(b.Call[string]("TIMEDIFF", d.opened, d.seen)),
		"JSON":           loose(b.JSONExtract(d.extra, n)),
		"text from JSON": loose(b.JSONValue[string](d.extra, n)),
	}
}

// uses are the ways in which vtgate combines the rows of shards. None shows which of
// several equal values a server has kept.
func (d desk) uses(x value) map[string]b.SelectStatement {
	place := b.Add(b.Mul(d.org, columns.Value(10)), d.id).As("place")
	of := func(results ...expr.Term) b.SelectStatement { return b.Select(results...).From(d.tickets) }
	count := func(s b.SelectStatement) b.SelectStatement { return b.Select(b.CountRows()).From(s.As("s")) }
	other := d.tickets.As("other")
	named := x.As("x")
	inner := of(place, named).As("s")
	second := of(place, named).Where(d.org.Eq(4)).As("second")
	at := func(org, id int64) value {
		return b.Subquery(x, b.Select().From(d.tickets).Where(d.org.Eq(org), d.id.Eq(id))).Expr
	}
	first, step := of(d.id, named).Where(d.org.Eq(1)).As("first"), columns.Value[int64](0).As("step")
	alike := b.Recursive("alike", of(named, step).Where(d.org.Eq(1)), func(last columns.Source) b.SelectStatement {
		return b.Select(x, b.Add(step.From(last), columns.Value[int64](1))).From(last).
			Join(d.tickets, x.EqExpr(named.From(last))).Where(d.org.Eq(4), d.id.Eq(2), step.From(last).Lt(1))
	})
	return map[string]b.SelectStatement{
		"two subqueries":         b.Select(at(1, 1).EqExpr(at(4, 1)), at(1, 1).EqExpr(at(4, 2)), at(1, 2).LtExpr(at(4, 2))),
		"two, as a condition":    of(place).Where(d.org.Eq(2), b.Or(at(1, 1).EqExpr(at(4, 1)), at(1, 2).LtExpr(at(4, 2)))),
		"two, without a table":   b.Select(b.Subquery(at(1, 1), b.Select()).EqExpr(b.Subquery(at(4, 1), b.Select()))),
		"beside a subquery":      of(x.EqExpr(at(4, 2)), x.LtExpr(at(4, 2))).Where(d.org.Eq(1)).OrderBy(place.Asc()),
		"beside, turned":         of(x.GtExpr(at(1, 2)), x.EqExpr(at(1, 1))).Where(d.org.Eq(4)).OrderBy(place.Asc()),
		"a subquery in a select": of(place).Where(d.org.Eq(2), at(1, 2).InSelect(b.Subquery(x, b.Select().From(d.tickets).Where(d.org.Eq(4))))),
		"compared in a result":   of(x.GtExpr(named.From(first)), x.BetweenExpr(named.From(first), x)).Join(first, d.id.EqExpr(d.id.From(first))).Where(d.org.Eq(4)).OrderBy(place.Asc()),
		"compared, turned":       b.Select(x.GtExpr(named.From(first))).From(first).Join(d.tickets, d.id.EqExpr(d.id.From(first))).Where(d.org.Eq(4)).OrderBy(place.Asc()),
		"rows in a select":       of(place).Where(columns.Row(d.id, x).InSelect(b.Subquery(columns.Row(d.id, x), b.Select().From(d.tickets).Where(d.org.Eq(1))))).OrderBy(place.Asc()),
		"in another shard":       of(place).Where(d.org.Eq(1), x.InSelect(b.Subquery(x, b.Select().From(d.tickets).Where(d.org.Eq(4))))).OrderBy(place.Asc()),
		"equal in another shard": of(place).Where(d.org.Eq(4), x.EqExpr(at(1, 2))).OrderBy(place.Asc()),
		"exists in another":      b.Select(b.CountRows()).From(first).Where(b.Exists(of().Where(d.org.Eq(4), x.EqExpr(named.From(first))))),
		"a subquery's product":   b.Select(b.Mul(at(1, 2), columns.Value(1))),
		"a recursion":            b.Select(b.CountRows()).With(alike).From(alike),
		"sorted":                 of(place).OrderBy(x.Asc(), place.Asc()),
		"sorted, shown":          of(named).OrderBy(named.Asc(), d.org.Asc(), d.id.Asc()).Limit(3).Offset(1),
		"sorted, derived":        b.Select(place.From(inner)).From(inner).OrderBy(named.From(inner).Asc(), place.From(inner).Asc()),
		"grouped":                of(b.Min(place), b.CountRows()).GroupBy(x).OrderBy(b.Min(place).Asc()),
		"grouped, sorted":        of(b.Min(place)).GroupBy(x).OrderBy(x.Desc()),
		"distinct":               count(of(named).Distinct()),
		"union":                  count(b.Union(of(named).Where(d.org.Eq(1)), of(named).Where(d.org.Eq(4)))),
		"count distinct":         of(b.CountDistinct(x)),
		"min and max":            of(b.Min(x), b.Max(x)),
		"sorted by max":          of(d.id).GroupBy(d.id).OrderBy(b.Max(x).Asc(), d.id.Asc()),
		"sum":                    of(b.Sum(x)),
		"sum distinct":           of(b.Call[float64]("SUM_DISTINCT", x)),
		"average":                of(b.Avg(x)),
		"equal to max":           of(place).Where(x.EqExpr(b.Subquery(b.Max(x), b.Select().From(d.tickets)))).OrderBy(place.Asc()),
		"in a select":            of(place).Where(x.InSelect(b.Subquery(x, b.Select().From(d.tickets).Where(d.org.Eq(4))))).OrderBy(place.Asc()),
		"not in a select":        of(place).Where(b.Not(x.InSelect(b.Subquery(x, b.Select().From(d.tickets).Where(d.org.Eq(2)))))).OrderBy(place.Asc()),
		"joined":                 of(b.CountRows()).Join(second, x.EqExpr(named.From(second))),
		"through a join":         of(named).Join(other, d.id.EqExpr(d.agent.From(other))).OrderBy(named.Asc(), d.org.Asc(), d.id.Asc()),
	}
}

// A comparison asks MySQL and Vitess the same.
type comparison struct {
	mysql  *sql.DB
	vitess map[string]*sql.DB // by keyspace and driver
}

func compare(t *testing.T) (comparison, desk) {
	c := comparison{copyOn(t, mysqld(t)), map[string]*sql.DB{
		"exprsql":             sharded(t),
		"plain, interpolated": open(t, "mysql", vtgate(t)+"desk?interpolateParams=true"),
		"unsharded":           copyOn(t, vtgate(t)),
	}}
	return c, deskOf(t, c.mysql)
}

// agree fails the test unless Vitess gives MySQL's answer or refuses. It reports which.
func (c comparison) agree(t *testing.T, name string, q b.SelectStatement) (answered bool) {
	t.Helper()
	want, err := spell(q.Query(t.Context(), c.mysql))
	if err != nil {
		t.Errorf("%s on MySQL: %v", name, err)
		return false
	}
	answered = true
	for mode, db := range c.vitess {
		got, err := spell(q.Query(t.Context(), db))
		if answered = answered && err == nil; !isRefusal(err) && (err != nil || got != want) {
			t.Errorf("%s, %s\n got %s, %v\nwant %s", name, mode, got, err, want)
		}
	}
	return answered
}

func TestAnswersAcrossShardsAreMySQLsOrRefused(t *testing.T) {
	c, d := compare(t)
	values, asked, answered := d.values(), 0, 0
	for _, kind := range slices.Sorted(maps.Keys(values)) {
		uses := d.uses(values[kind])
		for _, use := range slices.Sorted(maps.Keys(uses)) {
			if asked++; c.agree(t, kind+": "+use, uses[use]) {
				answered++
			}
		}
	}
	t.Logf("Vitess answered %d of %d", answered, asked)
}
