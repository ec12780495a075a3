package scale

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"

	b "github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

func (d desk) all(results ...expr.Term) b.SelectStatement {
	return b.Select(results...).From(d.tickets)
}

func (d desk) inOrder(results ...expr.Term) b.SelectStatement {
	return d.all(results...).OrderBy(d.org.Asc(), d.id.Asc())
}

func (d desk) serialOf(org, id int64) columns.Subquery[int64] {
	return b.Subquery(d.serial, d.all().Where(d.org.Eq(org), d.id.Eq(id)))
}

func (d desk) agentsOf(org int64) columns.Subquery[int64] {
	return b.Subquery(d.agentID, b.Select().From(d.agents).Where(d.agentOrg.Eq(org)))
}

func TestReadsAcrossShards(t *testing.T) {
	c, d := compare(t)
	agents, total := b.Select().From(d.agents), b.Sum(d.cost).As("total")
	dear := b.Named("dear", d.all(d.org, d.cost).Where(d.cost.Gt(decimal.NewFromInt(3))))
	rank := b.RowNumber(b.Window{}.OrderBy(d.cost.Desc())).As("rank")
	ranked, cheapest := d.all(d.id, rank).Where(d.org.Eq(4)).As("ranked"), d.all(d.id).Where(d.org.Eq(4)).OrderBy(d.cost.Asc()).Limit(2).As("cheapest")
	chain := b.Recursive("chain", d.all(d.id).Where(d.org.Eq(4), d.id.Eq(1)), func(last columns.Source) b.SelectStatement {
		return b.Select(d.id).From(last).Join(d.tickets, d.id.EqExpr(b.Add(d.id.From(last), columns.Value(1)))).Where(d.org.Eq(4), d.id.From(last).Lt(3))
	})
	for name, q := range map[string]b.SelectStatement{
		"every column":       d.inOrder(),
		"past 2^53":          d.inOrder(d.serial).Where(d.serial.Eq(9007199254740993)),
		"a list of keys":     d.inOrder(d.org, d.id).Where(d.org.In(1, 4, 5, 6, 7)),
		"a list of rows":     d.inOrder(d.subject).Where(columns.Row(d.org, d.id).In(columns.PairOf[int64, int64](1, 2), columns.PairOf[int64, int64](4, 3))),
		"text by collation":  d.inOrder(d.subject).Where(d.subject.Eq("ECLAIR")),
		"text to escape":     d.inOrder(b.Concat(d.subject, columns.Value("'\\?:v1\x00😀"))).Where(b.Not(b.Contains(d.subject, `_\%`))),
		"an exact search":    d.inOrder(d.subject).Where(b.HasPrefix(d.subject, "P").Exact()),
		"instants":           d.inOrder(d.opened, d.seen).Where(d.seen.Ge(time.Date(2030, 1, 5, 8, 0, 0, 0, time.UTC))),
		"JSON":               d.inOrder(b.JSONExtract(d.extra, b.Key("n"))).Where(b.JSONHas(d.extra, b.Key("n"))),
		"limit and offset":   d.inOrder(d.org, d.id).Limit(3).Offset(2),
		"offset alone":       d.inOrder(d.org, d.id).Offset(5),
		"no rows":            d.inOrder(d.id).Limit(0),
		"aggregates":         d.all(b.CountRows(), total, b.Sum(d.serial), b.Min(d.opened), b.Max(d.subject)),
		"aggregates of none": d.all(b.CountRows(), total, b.Max(d.cost)).Where(d.id.Lt(0)),
		"an average":         d.all(b.Avg(d.cost), b.Avg(d.id)),
		"having":             d.all(d.id, total).GroupBy(d.id).Having(total.Gt(decimal.NewFromInt(1))).OrderBy(total.Desc()),
		"a computed key":     d.all(b.Year(d.opened), b.CountRows()).GroupBy(b.Year(d.opened)).OrderBy(b.Year(d.opened).Asc()),
		"a join in a shard":  d.inOrder(d.id, d.name).LeftJoin(d.agents, d.handled()),
		"a join of shards":   d.all(b.CountRows(), total).Join(d.agents, d.agent.EqExpr(d.agentID)),
		"exists":             d.inOrder(d.id).Where(b.Exists(agents.Where(d.handled()))),
		"a CTE":              b.Select(b.Sum(d.cost.From(dear))).With(dear).From(dear),
		"a union":            b.UnionAll(d.all(d.id), b.Select(d.agentID).From(d.agents)).OrderBy(b.Alias[int64]("id").Desc()).Limit(4),
		"an index hint":      b.Select(b.CountRows()).From(b.ForceIndex(d.tickets, "by_opened")),
		"a shared lock":      d.inOrder(d.id).ForShare(),
		"skipping locks":     d.inOrder(d.id).ForUpdate().SkipLocked(),

		"typed placeholders": b.Select(b.Add(columns.Value(9007199254740992), columns.Value(1)), b.Div(columns.Value(1), columns.Value(3)),
			b.Add(columns.Value(0.1), columns.Value(0.2)), columns.Value([]byte{0xff, 0}), columns.Value("é").Eq("E")),
		"a pattern":                         d.inOrder(d.subject).Where(b.Regexp(b.Collate(d.subject, "exact"), `^\w?p`), b.Like(d.subject, `%r\_%`).Eq(false)),
		"past 2^63":                         d.inOrder(d.id).Where(b.BitNot(d.id).Eq(1<<64 - 2)),
		"a filter over a limit in a shard":  b.Select(d.id.From(cheapest)).From(cheapest).Where(d.id.From(cheapest).Ne(3)),
		"a filter over a window in a shard": b.Select(rank.From(ranked)).From(ranked).Where(d.id.From(ranked).Eq(3)),
		"two subqueries in a shard":         d.inOrder(d.id).Where(d.org.Eq(4), d.serialOf(4, 1).GtExpr(d.serialOf(4, 3)), b.Or(d.id.InSelect(d.agentsOf(4)), d.agent.InSelect(d.agentsOf(4)))),
		"either exists in a shard":          d.inOrder(d.id).Where(d.org.Eq(4), b.Or(b.Exists(agents.Where(d.handled(), d.agentID.Eq(2))), b.Not(b.Exists(agents.Where(d.handled()))))),
		"groups by two in a shard":          d.all(d.id).Where(d.org.Eq(4)).GroupBy(d.id).Having(b.Min(d.serial).BetweenExpr(d.serialOf(4, 3), d.serialOf(4, 1))).OrderBy(d.id.Asc()),
		"a text's subquery in a shard":      b.Select(b.Subquery(d.code, d.all().Where(d.org.Eq(4), d.id.Eq(2))).Eq("a")),
		"a recursion in a shard":            b.Select(b.CountRows()).With(chain).From(chain),
		"a float's order in a shard":        d.all(d.id).Where(d.org.Eq(4)).OrderBy(d.weight.Asc()),
		"a window in a shard":               d.inOrder(b.RowNumber(b.Window{}.OrderBy(d.id.Desc()))).Where(d.org.Eq(4)),
		"a deviation in a shard":            d.all(b.Call[float64]("STDDEV_POP", d.id)).Where(d.org.Eq(4)),
		"a long list in a shard":            d.all(b.CharLength(b.GroupConcat(b.Call[string]("REPEAT", d.subject, columns.Value(900))).OrderBy(d.id.Asc()))).Where(d.org.Eq(4)),
	} {
		if !c.agree(t, name, q) {
			t.Errorf("%s is refused: %v", name, errorOf(q.Query(t.Context(), c.vitess["exprsql"])))
		}
	}
}

// These are where vtgate computes, or rewrites, by itself.
func TestCornersAreMySQLsOrRefused(t *testing.T) {
	c, d := compare(t)
	agents, one := b.Select().From(d.agents), columns.Value[int64](1)
	none, top := d.all(one.As("one"), b.CountRows()).Where(d.id.Lt(0)), d.inOrder(d.org, d.id, d.cost).Limit(4).As("top")
	apart := d.agent.EqExpr(b.Add(d.agentID, one))
	groups := d.all(d.id, b.CountRows().As("n")).GroupBy(d.id).As("g")
	n := d.id.As("n")
	upTo := b.Recursive("up_to", d.all(n).Where(d.org.Eq(4)).OrderBy(d.id.Asc()).Limit(1), func(last columns.Source) b.SelectStatement {
		return b.Select(b.Add(n.From(last), one)).From(last).Where(n.From(last).Lt(4))
	})
	named := b.Select(d.agentID, one.As("one")).From(d.agents).Where(d.agentOrg.Eq(2)).As("named")
	serial, ids := d.serialOf, d.agentsOf
	for name, q := range map[string]b.SelectStatement{
		"exists of one group":          d.all(b.CountRows()).Where(b.Exists(none)),
		"exists of no group":           d.all(b.CountRows()).Where(b.Exists(d.all(b.CountRows()).Limit(0))),
		"exists past the groups":       d.all(b.CountRows()).Where(b.Exists(d.all(d.org).GroupBy(d.org).Offset(3))),
		"not exists across shards":     d.inOrder(d.id).Where(b.Not(b.Exists(agents.Where(apart)))),
		"exists across shards":         d.inOrder(d.id).Where(b.Exists(agents.Where(apart))),
		"exists or else":               d.inOrder(d.id).Where(b.Or(d.id.Eq(3), b.Exists(agents.Where(apart)))),
		"in of none":                   d.inOrder(d.agent.InSelect(b.Subquery(d.agentID, agents.Where(d.agentID.Lt(0))))),
		"in as a value":                d.inOrder(d.agent.InSelect(b.Subquery(d.agentID, agents))),
		"a subquery of none":           d.inOrder(b.Subquery(d.agentID, agents.Where(d.agentID.Lt(0)))),
		"a filter over a limit":        b.Select(b.CountRows()).From(top).Where(d.id.From(top).Eq(1)),
		"a sum over a limit":           b.Select(b.Sum(d.cost.From(top))).From(top),
		"a sort over a limit":          b.Select(d.id.From(top)).From(top).OrderBy(d.cost.From(top).Desc()).Limit(2),
		"groups of groups":             b.Select(b.Max(b.Alias[int64]("n")), b.CountRows()).From(groups),
		"a left join of shards":        d.all(b.CountRows(), b.Count(d.name), b.Sum(d.cost)).LeftJoin(d.agents, apart),
		"missing partners":             d.inOrder(d.org, d.id).LeftJoin(d.agents, apart).Where(d.name.IsNull()),
		"a default for no partner":     d.inOrder(b.Coalesce(d.agentID, columns.Value[int64](-1))).LeftJoin(d.agents, b.And(apart, d.agentOrg.Eq(4))),
		"is null of no partner":        d.inOrder(d.agentID.IsNull()).LeftJoin(d.agents, b.And(apart, d.agentOrg.Eq(4))),
		"a sum of defaults":            d.all(b.Sum(b.Coalesce(d.agentID, columns.Value[int64](100)))).LeftJoin(d.agents, apart),
		"a constant of no partner":     d.inOrder(b.Alias[int64]("one")).LeftJoin(named, d.agent.EqExpr(d.agentID.From(named))),
		"a left join on its left":      d.all(b.CountRows()).LeftJoin(d.agents, b.And(apart, d.id.Eq(2))),
		"a join by text":               d.all(b.CountRows()).Join(d.agents, d.code.EqExpr(b.Substring(d.name, 1, 0))),
		"a join by case":               b.Select(b.CountRows()).From(d.agents).Join(d.tickets, b.Substring(d.name, 3, 1).EqExpr(d.code)),
		"a join by case, turned":       d.all(b.CountRows()).Join(d.agents, b.Substring(d.name, 3, 1).EqExpr(d.code)),
		"a limit on a join":            d.inOrder(d.org, d.id).Join(d.agents, apart).Limit(4).Offset(1),
		"distinct groups":              d.all(b.CountRows().As("n")).Distinct().GroupBy(d.id).OrderBy(b.Alias[int64]("n").Asc()),
		"two distinct counts":          d.all(b.CountDistinct(d.id), b.CountDistinct(d.agent)),
		"a distinct count and a sum":   d.all(b.CountDistinct(d.id), b.Sum(d.cost), b.CountRows()),
		"a distinct count by group":    d.all(d.agent, b.CountDistinct(d.id)).GroupBy(d.agent).OrderBy(d.agent.Asc()),
		"arithmetic on aggregates":     d.all(b.Div(b.Sum(d.cost), b.CountRows()), b.Round(b.Avg(d.cost), 1), b.Mul(b.Avg(d.id), columns.Value(1000000))),
		"a constant beside none":       d.all(b.CountRows(), columns.Value("x"), b.Coalesce(b.Sum(d.id), one)).Where(d.id.Lt(0)),
		"a constant group":             d.all(b.CountRows()).GroupBy(one).Where(d.id.Lt(0)),
		"having on text":               d.all(d.id).GroupBy(d.id).Having(b.Max(d.code).Eq("B")).OrderBy(d.id.Asc()),
		"having on a date":             d.all(d.id).GroupBy(d.id).Having(b.Max(d.opened).Gt(time.Date(2030, 1, 20, 0, 0, 0, 0, time.UTC))).OrderBy(d.id.Asc()),
		"a list":                       d.all(b.CharLength(b.GroupConcat(d.subject).Separator("--"))),
		"a long list":                  d.all(b.CharLength(b.GroupConcat(b.Call[string]("REPEAT", d.subject, columns.Value(900))))),
		"a sorted list":                d.all(b.GroupConcat(d.id).OrderBy(d.id.Desc())),
		"a distinct list":              d.all(b.CharLength(b.GroupConcat(d.id).Distinct())),
		"a JSON list":                  d.all(b.JSONLength(b.JSONArrayAgg(d.id))),
		"bits":                         d.all(b.Call[uint64]("BIT_OR", d.id)),
		"a window by shard":            d.inOrder(b.Over(b.Sum(d.cost), b.PartitionBy(d.org))),
		"a window over shards":         d.inOrder(b.Over(b.Sum(d.cost), b.Window{})),
		"a count over shards":          d.inOrder(b.Over(b.CountRows(), b.PartitionBy(d.id))),
		"a window in a derived table":  b.Select(b.Max(b.Alias[int64]("n"))).From(d.all(b.RowNumber(b.Window{}.OrderBy(d.id.Asc())).As("n")).As("s")),
		"a window to sort by":          d.all(d.org, d.id).OrderBy(b.RowNumber(b.Window{}.OrderBy(d.id.Asc(), d.org.Asc())).Asc()),
		"a union of two types":         b.Union(d.all(d.id), d.all(d.cost)).OrderBy(b.Alias[int64]("id").Asc()),
		"a union with text":            b.UnionAll(d.all(d.serial), d.all(d.subject).Where(d.org.Eq(2))).OrderBy(b.Alias[int64]("serial").Asc()),
		"a filter on a recursion":      b.Select(n.From(upTo)).With(upTo).From(upTo).Where(n.From(upTo).Gt(2)).OrderBy(n.From(upTo).Asc()),
		"either of two subqueries":     d.inOrder(d.id).Where(b.Or(d.serial.EqExpr(serial(4, 1)), d.serial.EqExpr(serial(2, 1)))),
		"exists elsewhere, or else":    d.inOrder(d.id).Where(b.Or(d.id.Eq(3), b.Exists(agents.Where(d.agentID.Lt(0))))),
		"exists for a derived table":   b.Select(b.CountRows()).From(groups).Where(b.Or(d.id.From(groups).Eq(3), b.Exists(agents.Where(d.agentID.EqExpr(d.id.From(groups)))))),
		"a count over a count":         d.inOrder(d.id).Where(d.id.GeExpr(b.Subquery(b.CountRows(), agents.Where(b.Subquery(b.CountRows(), d.all().Where(d.org.Eq(1))).Gt(5))))),
		"a subquery or else in a join": d.all(b.CountRows()).Join(d.agents, b.And(apart, b.Or(d.agentID.InSelect(ids(2)), b.And(d.agentID.Ne(2), d.agentOrg.Ne(4))))),
		"between two subqueries":       d.inOrder(d.id).Where(d.org.Eq(4), d.serial.BetweenExpr(serial(2, 1), serial(4, 1))),
		"in either of two selects":     d.inOrder(d.id).Where(b.Or(d.id.InSelect(ids(2)), d.agent.InSelect(ids(1)))),
		"either exists":                d.inOrder(d.id).Where(d.org.Eq(4), b.Or(b.Exists(agents.Where(d.handled(), d.agentID.Eq(2))), b.Exists(agents.Where(d.agentOrg.Eq(2), apart)))),
		"a subquery in one of two":     d.inOrder(d.id).Where(d.org.Eq(4), b.Or(d.serial.EqExpr(serial(4, 1)), b.Exists(agents.Where(d.handled(), d.agentID.InSelect(ids(2)))))),
		"two subqueries for groups":    d.all(d.id).GroupBy(d.id).Having(b.Min(d.serial).BetweenExpr(serial(2, 1), serial(4, 1))).OrderBy(d.id.Asc()),
		"two subqueries for a join":    d.inOrder(d.id).Join(d.agents, b.And(d.handled(), d.serial.BetweenExpr(serial(2, 1), serial(4, 1)))),
		"a key as text":                d.inOrder(d.id).Where(columns.Typed[string](d.org).Eq("4.0")),
		"a key as a decimal":           d.inOrder(d.id).Where(columns.Typed[decimal.Decimal](d.org).Eq(decimal.RequireFromString("4.0"))),
		"a key as a boolean":           d.inOrder(d.id).Where(columns.Typed[bool](d.org).Eq(true)),
		"a key or null":                d.inOrder(d.id).Where(b.Not(d.org.InExpr(one, b.Null[int64]()))),
	} {
		c.agree(t, name, q)
	}
}

func TestWhatVitessCannotRunIsUnsupported(t *testing.T) {
	db := sharded(t)
	d := deskOf(t, db)
	ids, agents := d.all(d.id), b.Select(d.agentID).From(d.agents)
	for name, q := range map[string]b.SelectStatement{
		"a deviation":           d.all(b.Call[float64]("STDDEV_POP", d.cost)),
		"a window":              d.all(b.RowNumber(b.Window{}.OrderBy(d.id.Asc()))),
		"a rollup":              d.all(d.id, b.CountRows()).GroupBy(d.id).WithRollup(),
		"a correlated subquery": d.all(b.Subquery(b.CountRows(), b.Select().From(d.agents).Where(d.agentID.EqExpr(d.agent)))),
		"a lateral join":        ids.CrossJoin(agents.Where(d.handled()).Lateral("a")),
		"an intersection":       b.Intersect(ids, agents),
		"a lock on one table":   ids.Join(d.agents, d.handled()).ForUpdate(d.tickets),
	} {
		if _, err := spell(q.Query(t.Context(), db)); !isRefusal(err) || serverSays(err) == "" {
			t.Errorf("%s: got %v, want a refusal with the server's error in it", name, err)
		}
	}
}
