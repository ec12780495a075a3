package building

import (
	"database/sql"
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	. "github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/integration/mysqltest"
	"github.com/exprsql/exprsql/internal/fixture"
	"github.com/exprsql/exprsql/internal/fixture/shop"
	"github.com/exprsql/exprsql/schema"
)

type read struct {
	name string
	q    SelectStatement
	want string
}

// wantReads runs each read. One that starts with "MySQL: " must be refused on MariaDB.
func wantReads(t *testing.T, reads []read) {
	t.Helper()
	inEveryMode(t, func(t *testing.T, tx *sql.Tx, server mysqltest.Server) {
		for _, read := range reads {
			t.Run(read.name, func(t *testing.T) {
				wantRoundTrip(t, read.q.Tree())
				want, only := strings.CutPrefix(read.want, "MySQL: ")
				rows, err := read.q.Query(t.Context(), tx)
				if only && server == mysqltest.MariaDB {
					wantFault(t, err, expr.ErrUnsupported, "MariaDB cannot")
				} else if got := spell(rows, err); got != want {
					query, _, _ := read.q.ToSql()
					t.Errorf("%s\n got %s\nwant %s", query, got, want)
				}
			})
		}
	})
}

var (
	orderIDs    = Select(o.ID).From(o).OrderBy(o.ID.Asc())
	customerIDs = Select(c.ID).From(c).OrderBy(c.ID.Asc())
	first       = Alias[int32]("id").Asc()
)

func TestJoins(t *testing.T) {
	by := c.As("by")
	latest := Select(o.Total).From(o).Where(o.CustomerID.EqExpr(c.ID)).OrderBy(o.ID.Desc()).Limit(1).Lateral("latest")
	wantReads(t, []read{
		{"self", Select(c.Name, by.Name).From(c).Join(by, c.ReferrerID.EqExpr(by.ID)).Where(c.ID.Lt(4)).OrderBy(c.ID.Asc()), "Bo,Ada; Cy,Bo"},
		{"right", Select(c.ID, o.ID).From(c).RightJoin(o, o.CustomerID.EqExpr(c.ID)).Where(o.ID.Ge(3)).OrderBy(o.ID.Asc()), "2,3; null,4; 1,5"},
		{"right keeps the order of all columns", Select().From(shop.Countries).RightJoin(a, a.Country.EqExpr(shop.Countries.Code)).Where(a.ID.Eq(4)), "null,null,4,Nowhere,null"},
		{"right after left", Select(CountRows()).From(c).LeftJoin(a, a.ID.EqExpr(c.HomeID)).RightJoin(o, o.CustomerID.EqExpr(c.ID)), "5"},
		{"straight", Select(CountRows()).From(o).StraightJoin(c, o.CustomerID.EqExpr(c.ID)), "4"},
		{"natural", Select().From(i).NaturalJoin(r).Where(r.Reason.IsNull()), "1,POT,1,2,null"},
		{"natural left", Select(CountRows()).From(i).NaturalLeftJoin(r), "5"},
		{"lateral", Select(c.ID, o.Total.From(latest)).From(c).CrossJoin(latest).OrderBy(c.ID.Asc()), "MySQL: 1,0.10; 2,30.00"},
		{"the columns of one source", Select(ColumnsOf(a), c.Name).From(c).Join(a, a.ID.EqExpr(c.WorkID)), "2,Lima,pe,Ada"},
	})
}

func TestCompounds(t *testing.T) {
	buyers, paid := Select(o.CustomerID.As("id")).From(o), Select(o.CustomerID).From(o).Where(o.Status.Eq("paid"))
	wantReads(t, []read{
		{"union all", UnionAll(paid, Select(c.ID).From(c)).OrderBy(Alias[int32]("customer_id").Desc()).Limit(4), "4; 3; 2; 2"},
		{"distinct over union all", UnionAll(buyers, paid).Distinct().OrderBy(first), "null; 1; 2"},
		{"intersect", Intersect(buyers, paid, customerIDs).OrderBy(first), "1; 2"},
		{"intersect all", IntersectAll(buyers, paid).OrderBy(first), "1; 1; 2"},
		{"except", Except(buyers, paid), "null"},
		{"except all", ExceptAll(buyers, paid).OrderBy(first), "null; 1"},
		{"brackets hold", Intersect(Union(buyers, customerIDs), Select(c.ID).From(c).Where(c.ID.Gt(3))), "4"},
		{"each branch keeps its limit", Union(orderIDs.Limit(1), Select(o.ID).From(o).OrderBy(o.ID.Desc()).Limit(2)).OrderBy(first), "1; 4; 5"},
		{"under in", customerIDs.Where(c.ID.InSelect(Subquery(Alias[int32]("id"), Except(customerIDs, buyers)))), "3; 4"},
		{"one row, under in", customerIDs.Where(c.ID.InSelect(Subquery(Alias[int32]("id"), Except(orderIDs.Where(o.ID.Eq(4)), buyers)))), "4"},
		{"a null, under not in", customerIDs.Where(Not(c.ID.InSelect(Subquery(Alias[int32]("id"), Except(buyers, buyers.Where(o.ID.In(3, 4))))))), "2; 3; 4"},
		{"an order that is not kept", Intersect(buyers, paid.OrderBy(RowNumber(Window{}).Asc())).OrderBy(first), "1; 2"},
		{"under exists", Select(Exists(Except(paid, buyers)), Exists(Intersect(Union(buyers, customerIDs), customerIDs.Where(c.ID.Gt(3))))), "0,1"},
	})
}

func TestCTEs(t *testing.T) {
	spent := Sum(o.Total).As("spent")
	totals := Named("orders", Select(o.CustomerID, spent).From(o).GroupBy(o.CustomerID)) // it shadows the table that it reads
	other := totals.As("other")
	big := Named("big", Select(spent.From(totals)).From(totals).Where(spent.From(totals).Gt(dec("6"))))

	path, depth := c.Name.As("path"), columns.Value[int64](0).As("depth")
	chain := Recursive("chain", Select(c.ID, path, depth).From(c).Where(c.ID.Eq(1)), func(up columns.Source) SelectStatement {
		return Select(c.ID, Concat(path.From(up), columns.Value(strings.Repeat(">", 20)), c.Name), Add(depth.From(up), columns.Value(1))).
			From(c).Join(up, c.ReferrerID.EqExpr(c.ID.From(up)))
	})
	n := p.Stock.As("n")
	counting := func(next func(n columns.Expr[int32]) expr.Term, below int32) CTE {
		return Recursive("counting", Select(n).From(p).Where(p.SKU.Eq("pot")), func(up columns.Source) SelectStatement {
			return Select(next(n.From(up))).From(up).Where(n.From(up).Lt(below))
		})
	}
	greatest := func(cte CTE) SelectStatement { return Select(Max(n.From(cte)), CountRows()).With(cte).From(cte) }
	halves := counting(func(n columns.Expr[int32]) expr.Term { return Mul(n, columns.Value(dec("1.5"))) }, 6)

	wantReads(t, []read{
		{"read twice", Select(CountRows()).With(totals).From(totals).Join(other, spent.From(totals).LtExpr(spent.From(other))), "3"},
		{"one reads another", Select(Sum(spent.From(big))).With(totals, big).From(big), "70.10"},
		{"in a subquery", customerIDs.Where(c.ID.InSelect(Subquery(o.CustomerID.From(totals), Select().With(totals).From(totals)))), "1; 2"},
		{"in a union", UnionAll(Select(CountRows()).From(totals), Select(CountRows()).With(big).From(big)).With(totals), "3; 2"},
		{"text grows", Select(CharLength(path.From(chain)), depth.From(chain)).With(chain).From(chain).Where(c.ID.From(chain).Eq(3)), "47,2"},
		{"integers grow", greatest(counting(func(n columns.Expr[int32]) expr.Term { return Mul(n, n) }, math.MaxInt32)), "1853020188851841,6"},
		{"integers become decimals", Select(CastDecimal(Max(n.From(halves)), 4, 2)).With(halves).From(halves), "6.75"},
		{"a cycle ends", greatest(counting(func(n columns.Expr[int32]) expr.Term { return Mod(Add(n, columns.Value(1)), columns.Value(5)) }, 9).Distinct()), "4,5"},
	})

	inShop(t, func(t *testing.T, db *sql.DB, _ *mysqltest.Database) {
		upTo := func(last int32) CTE {
			return counting(func(n columns.Expr[int32]) expr.Term { return Add(n, columns.Value(1)) }, last)
		}
		want(t, spell(greatest(upTo(1000)).Query(t.Context(), db)), nil, "1000,998")
		if got := spell(greatest(upTo(1500)).Query(t.Context(), db)); !strings.HasPrefix(got, "error") || !strings.Contains(got, "max_recursi") {
			t.Errorf("too many steps gave %s", got)
		}
		if got := spell(greatest(upTo(1500).Distinct()).Query(t.Context(), db)); got != "1500,1498" && !strings.Contains(got, "max_recursi") {
			t.Errorf("many distinct steps gave %s, and not every row or an error", got)
		}
	})
}

func TestWindows(t *testing.T) {
	byTotal, byID := Window{}.OrderBy(o.Total.Desc()), Window{}.OrderBy(o.ID.Asc())
	each := func(terms ...expr.Term) SelectStatement { return Select(terms...).From(o).OrderBy(o.ID.Asc()) }
	place := RowNumber(PartitionBy(o.CustomerID).OrderBy(o.Total.Desc())).As("place")
	ranked := Select(o.ID, place).From(o).As("ranked")
	wantReads(t, []read{
		{"ranks", each(Rank(byTotal), DenseRank(byTotal), Ntile(2, byID)), "3,2,1; 1,1,1; 1,1,1; 4,3,2; 5,4,2"},
		{"shares", each(Cast[int](Mul(PercentRank(byTotal), columns.Value(100))), Cast[int](Mul(CumeDist(byTotal), columns.Value(100)))).Limit(2), "50,60; 0,40"},
		{"no order", each(Over(Max(o.ID), Window{}), Over(CountRows(), PartitionBy(o.Status))).Limit(2), "5,3; 5,1"},
		{"neighbours", each(Lag(o.ID, 1, byID), Lead(o.ID, 2, byID)).Limit(2), "null,3; 1,4"},
		{"ends", each(FirstValue(o.ID, byID), LastValue(o.ID, byID.Rows(CurrentRow(), Unbounded())), NthValue(o.ID, 2, byID)).Limit(2), "1,5,null; 1,5,2"},
		{"running sum", each(Over(Sum(o.Total), byID.Rows(Preceding(1), Following(0)))), "10.00; 40.00; 60.00; 35.50; 5.60"},
		{"range", each(Over(CountRows(), Window{}.OrderBy(o.Total.Asc()).Range(Preceding(5), CurrentRow()))), "2; 2; 2; 1; 1"},
		{"range of days", each(Over(CountRows(), Window{}.OrderBy(o.PlacedAt.Asc()).Range(Days.Of(Preceding(9)), CurrentRow()))), "MySQL: 1; 2; 2; 1; 1"},
		{"over groups", Select(o.Status, Over(Sum(Sum(o.Total)), Window{}.OrderBy(Sum(o.Total).Asc()))).From(o).GroupBy(o.Status).OrderBy(o.Status.Asc()), "new,35.50; paid,75.60; gone,5.50"},
		{"as a sort key", Select(o.ID).From(o).OrderBy(place.Desc(), o.ID.Asc()).Limit(2), "5; 1"},
		{"best of each", Select(o.ID.From(ranked)).From(ranked).Where(place.From(ranked).Eq(1)).OrderBy(first), "2; 3; 4"},
		{"rollup", Select(o.CustomerID, Sum(o.Total)).From(o).Where(o.CustomerID.Gt(0)).GroupBy(o.CustomerID).WithRollup().OrderBy(Sum(o.Total).Desc()), "null,70.10; 1,40.10; 2,30.00"},
	})
}

func TestRowComparisons(t *testing.T) {
	key, pair := columns.Row(i.OrderID, i.SKU), columns.PairOf[int32, string]
	items := Select(key).From(i).OrderBy(key.Asc())
	three := columns.Row(o.Status, columns.Row(o.PlacedAt, o.Total))
	wantReads(t, []read{
		{"greater", items.Where(key.Gt(pair(1, "cup"))), "1,POT; 2,cup; 3,tin"},
		{"at most", items.Where(key.Le(pair(2, "cup")), key.Ne(pair(1, "cup"))), "1,POT; 2,cup"},
		{"between", items.Where(key.Between(pair(1, "d"), pair(3, "a"))), "1,POT; 2,cup"},
		{"in", items.Where(key.In(pair(1, "pot"), pair(2, "pot"))), "1,POT"},
		{"in nothing", items.Where(key.In()), ""},
		{"in a select", items.Where(key.InSelect(Subquery(columns.Row(r.OrderID, r.SKU), Select().From(r).OrderBy(r.SKU.Asc()).Limit(2)))), "1,cup"},
		{"three of mixed types", orderIDs.Where(three.In(columns.PairOf(shop.OrdersStatusPaid, columns.PairOf(day(2, 10), dec("30"))))), "3"},
		{"null is unknown", Select(columns.Row(o.CustomerID, o.ID).Lt(columns.PairOf[int32, int32](9, 9))).From(o).Where(o.ID.Eq(4)), "null"},
	})
}

func TestJSON(t *testing.T) {
	each := func(terms ...expr.Term) SelectStatement { return Select(terms...).From(p).OrderBy(p.SKU.Asc()) }
	price, tags := JSONValue[decimal.Decimal](p.Facts, Key("unit-price")), Key("tags")
	changed := JSONRemove(JSONAppend(JSONSet(p.Facts, Key(`say "hi".\`), JSON(map[string]int{"x": 1})), tags, p.SKU), "$.sale")
	wantReads(t, []read{
		{"a key that needs quotes", each(p.SKU).Where(price.Gt(dec("3"))), "pot"},
		{"values", each(JSONValue[string](p.Facts, tags.Index(1)), JSONValue[bool](p.Facts, "$.sale"), JSONValue[int](p.Facts, Key("unit-price")), JSONValue[float64](p.Facts, "$.n")),
			"b,1,3,null; null,0,12,null; null,null,null,null"},
		{"tests", each(JSONHas(p.Facts, "$.n"), JSONContains(JSONExtract(p.Facts, tags), "a"), JSONLength(p.Facts)).Limit(2), "1,1,4; 0,0,3"},
		{"changes", each(JSONValue[int](changed, Key(`say "hi".\`).Key("x")), JSONValue[string](changed, "$.tags[2]"), JSONHas(changed, "$.sale")).Limit(1), "1,cup,0"},
		{"patch", each(JSONLength(JSONMergePatch(p.Facts, JSON(map[string]any{"tags": nil})))).Limit(1), "3"},
		{"constructors", each(JSONObject(p.SKU, JSONArray(p.Stock, p.Stock.Gt(1)).As("n")).Eq(json.RawMessage(`{"n": [10, true], "sku": "cup"}`))).Limit(1), "1"},
		{"aggregates", Select(JSONLength(JSONArrayAgg(p.SKU)), JSONValue[int](JSONObjectAgg(p.SKU, p.Stock), "$.pot")).From(p), "3,3"},
	})
}

func TestDatesAndCasts(t *testing.T) {
	one := func(terms ...expr.Term) SelectStatement { return Select(terms...).From(o).Where(o.ID.Eq(1)) }
	text := columns.Value[string]
	wantReads(t, []read{
		{"a month on", one(AddDate(o.PlacedAt, 1, Months), AddDateExpr(o.PlacedAt, Neg(o.ID), Hours)), "2031-02-28T12:00:00.250Z,2031-01-31T11:00:00.250Z"},
		{"compared", orderIDs.Where(AddDate(o.PlacedAt, 9, Days).Eq(day(2, 10))), "2"},
		{"a value moved", orderIDs.Where(o.PlacedAt.GeExpr(AddDate(columns.Value(day(3, 8)), -1, Weeks))), "5"},
		{"difference", one(DateDiff(o.PlacedAt, columns.Value(day(2, 3)), Days)), "2"},
		{"parts", one(Date(o.PlacedAt), Year(o.PlacedAt), Month(o.PlacedAt), Day(o.PlacedAt), Hour(o.PlacedAt), DateFormat(o.PlacedAt, "%Y-%m")), "2031-01-31,2031,1,31,12,2031-01"},
		{"now", Select(Abs(DateDiff(Now(), columns.Value(time.Now()), Hours))), "0"},
		{"numbers", one(Cast[int64](text("12.5")), Cast[uint8](o.Total), Cast[float64](text("1e3")), CastDecimal(o.ID, 3, 1), Cast[bool](o.Total), Cast[string](o.Total)), "13,10,1000,1.0,1,10.00"},
		{"compared", orderIDs.Where(Cast[bool](o.Total).Eq(true), Not(Not(columns.Typed[bool](o.ID))).Eq(true), Cast[shop.OrdersStatus](o.ID).NeExpr(o.Status)), "1; 2; 3; 4; 5"},
		{"times", one(Cast[time.Time](text("2031-05-09T14:20:00.5Z")), CastDate(o.PlacedAt), Cast[columns.Duration](o.PlacedAt)), "2031-05-09T14:20:00.500Z,2031-01-31,12:00:00.250"},
		{"JSON and bytes", one(JSONLength(Cast[json.RawMessage](text("[1, 2]"))), Cast[json.RawMessage](o.ID), Cast[[]byte](o.ID).Eq([]byte("1"))), "2,1,1"},
		{"arithmetic", one(IntDiv(o.Total, columns.Value(3)), BitXor(o.ID, columns.Value(3)), Round(Div(o.Total, columns.Value(3)), 1), Floor(Neg(o.Total)), Ceil(o.Total)), "3,2,3.3,-10,10"},
		{"choice", one(Greatest(o.ID, o.CustomerID, columns.Value[int32](7)), Least(o.ID, Neg(o.ID)), NullIf(o.ID, 1)), "7,-1,null"},
		{"text", one(Upper(Substring(o.Status, 2, 2)), Lower(Trim(text(" A "))), Call[string]("REGEXP_REPLACE", o.Status, text("[ai]+"), text("-"))), "AI,a,p-d"},
		{"shapes", Select(Call[float64]("ST_DISTANCE", Call[[]byte]("ST_GEOMFROMTEXT", text("POINT(0 0)")), Call[[]byte]("ST_GEOMFROMTEXT", text("POINT(3 4)")))), "5"},
	})
}

func TestTextSearch(t *testing.T) {
	skus := Select(p.SKU).From(p).OrderBy(p.SKU.Asc())
	mug := Match("coffee mug", p.Title)
	wantReads(t, []read{
		{"wildcards are text", customerIDs.Where(Or(Contains(c.Name, `5%_\`), Contains(c.Name, "A_a"), HasPrefix(c.Name, "%"))), "4"},
		{"ends", customerIDs.Where(Or(HasPrefix(c.Name, "b"), HasSuffix(c.Name, "Y").Exact(), HasSuffix(c.Name, `\`))), "2; 4"},
		{"by relevance", Select(p.SKU).From(p).Where(mug).OrderBy(mug.Score().Desc()), "cup; tin"},
		{"boolean mode", skus.Where(Match("+blue -tea*", p.Title).InBooleanMode()), "cup"},
		{"expansion", skus.Where(Match("teapot", p.Title).WithQueryExpansion()), "cup; pot"},
		{"in a group", skus.GroupBy(p.SKU).Having(mug), "cup; tin"},
	})
}

func TestEmptyAndOptionalConditions(t *testing.T) {
	var none []expr.Of[bool]
	var noName *string
	wantReads(t, []read{
		{"in nothing", orderIDs.Where(o.CustomerID.In()), ""},
		{"not in nothing", orderIDs.Where(o.CustomerID.NotIn()), "1; 2; 3; 4; 5"},
		{"and and or of nothing", Select(And(), Or(), Or(And(Or()), And(And()))), "1,0,1"},
		{"no filters", orderIDs.Where(none...).Having(none...), "1; 2; 3; 4; 5"},
		{"a nil pointer is null", customerIDs.Where(columns.Typed[*string](c.Email).Eq(noName)), "2; 4"},
		{"is null, and false", customerIDs.Where(Or(c.HomeID.IsNull(), c.Active.Eq(false))), "3"},
		{"an or within an and", orderIDs.Where(And(o.Status.Eq("paid"), Or(o.ID.Eq(1), o.ID.Eq(2)))), "1"},
		{"left out", customerIDs.Where(Optional(noName, c.Name.Eq), Not(If(false, c.Active)), Or(If(false, c.Active), c.ID.Gt(2))), "3; 4"},
		{"put in", customerIDs.Where(Optional(new("Bo"), c.Name.Ne), If(true, c.Active)), "1; 4"},
		{"a negative negated", Select(Neg(columns.Value(-7))), "7"},
		{"values in a column and a condition", Select(Subquery(CountRows(), Select().From(o).Where(o.ID.Gt(3)))).From(c).Where(c.ID.Eq(1)), "2"},
	})
}

func TestIndexHints(t *testing.T) {
	inShop(t, func(t *testing.T, db *sql.DB, _ *mysqltest.Database) {
		plan := func(source columns.Source) string {
			q := Select(c.Email).From(source).Where(HasPrefix(c.Name, "A"))
			wantRoundTrip(t, q.Tree())
			query, args, _ := q.ToSql()
			return spell(db.QueryContext(t.Context(), "EXPLAIN "+query, args...))
		}
		for _, tt := range []struct {
			source columns.Source
			used   bool
		}{{ForceIndex(c, "by_name"), true}, {UseIndex(c, "BY_NAME", "primary"), true}, {IgnoreIndex(c, "by_name"), false}, {UseIndex(c), false}} {
			if got := plan(tt.source); strings.Contains(got, "by_name") != tt.used || strings.HasPrefix(got, "error") {
				t.Errorf("want the index used: %v; got %s", tt.used, got)
			}
		}
	})
}

func TestLocks(t *testing.T) {
	inShop(t, func(t *testing.T, db *sql.DB, d *mysqltest.Database) {
		ctx := t.Context()
		holder, other := fixture.Must(db.BeginTx(ctx, nil)), fixture.Must(db.BeginTx(ctx, nil))
		defer func() { _, _ = holder.Rollback(), other.Rollback() }()
		run := func(tx *sql.Tx, q SelectStatement) string {
			wantRoundTrip(t, q.Tree())
			return spell(q.Query(ctx, tx))
		}
		want(t, run(holder, orderIDs.Where(o.ID.Eq(1)).ForUpdate())+run(holder, orderIDs.Where(o.ID.Eq(2)).ForShare()), nil, "12")
		want(t, run(other, orderIDs.Where(o.ID.Eq(2)).ForShare().NoWait()), nil, "2")
		if got := run(other, orderIDs.Where(o.ID.Eq(1)).ForShare().NoWait()); !strings.HasPrefix(got, "error: Error") {
			t.Errorf("a locked row gave %s", got)
		}
		want(t, run(other, orderIDs.Where(o.Total.Gt(dec("0")), o.Status.Ne("gone")).ForUpdate().SkipLocked().Limit(1)), nil, "3")

		buyer := Select(c.Name).From(o).Join(c, c.ID.EqExpr(o.CustomerID)).Where(o.ID.Eq(1)).ForUpdate(c).NoWait()
		if d.Server == mysqltest.MySQL {
			want(t, run(other, buyer), nil, "Ada")
		} else {
			wantFault(t, errorOf(buyer.Query(ctx, other)), expr.ErrUnsupported, "MariaDB cannot lock")
		}
	})
}

func TestRendersForTheServerThatIsConnected(t *testing.T) {
	var catalogs []*schema.Catalog
	var handles []*sql.DB
	for _, server := range []mysqltest.Server{mysqltest.MySQL, mysqltest.MariaDB} {
		d := mysqltest.New(t, server)
		d.Exec("CREATE TABLE t (n INT); INSERT INTO t VALUES (1)")
		db := d.Open("mysql", "")
		catalogs, handles = append(catalogs, fixture.Must(schema.Introspect(t.Context(), db))), append(handles, db)
	}
	for _, catalog := range catalogs {
		for _, db := range handles {
			got, err := All[int](t.Context(), db, Select().From(columns.TableOf(catalog, "t")).ForShare().NoWait())
			want(t, got, err, "[1]")
		}
	}
}
