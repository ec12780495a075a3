package bench

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"testing"

	sq "github.com/Masterminds/squirrel"
	"github.com/shopspring/decimal"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mysqldialect"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/integration/mysqltest"
	"github.com/exprsql/exprsql/internal/fixture"
	"github.com/exprsql/exprsql/lang/xina"
	"github.com/exprsql/exprsql/schema"
)

// The workload is a join with a filter, an order and a limit: the latest paid
// orders of the customers in one country, from an id that changes every time.

func TestMain(m *testing.M) { os.Exit(mysqltest.Run(m)) }

var (
	catalog = fixture.Must(schema.New(schema.Definition{System: []schema.SystemTable{
		{Name: "customers", Parameters: []schema.Field{
			{Name: "id", Type: "bigint", Key: true}, {Name: "name", Type: "varchar(40)"}, {Name: "country", Type: "char(2)"},
		}},
		{Name: "orders", Parameters: []schema.Field{
			{Name: "id", Type: "bigint", Key: true}, {Name: "customer_id", Type: "bigint"},
			{Name: "status", Type: "varchar(10)"}, {Name: "total", Type: "decimal(10,2)"},
		}},
	}}))

	c, o      = columns.TableOf(catalog, "customers").As("c"), columns.TableOf(catalog, "orders").As("o")
	cID       = columns.Of[int64](c, "id")
	cName     = columns.Of[string](c, "name")
	cCountry  = columns.Of[string](c, "country")
	oID       = columns.Of[int64](o, "id")
	oCustomer = columns.Of[int64](o, "customer_id")
	oStatus   = columns.Of[string](o, "status")
	oTotal    = columns.Of[decimal.Decimal](o, "total")
)

func withBuilder(after int64) builder.SelectStatement {
	return builder.Select(oID, oTotal, cName).
		From(o).Join(c, oCustomer.EqExpr(cID)).
		Where(oStatus.Eq("paid"), cCountry.Eq("NO"), oID.Gt(after)).
		OrderBy(oID.Desc()).Limit(20)
}

func withJSON(after int64) string {
	return fmt.Sprintf(`{"columns":[{"e":{"$col":"o.id"}},{"e":{"$col":"o.total"}},{"e":{"$col":"c.name"}}],
"from":{"type":"join","op":"inner","s1":{"type":"table","table":"orders","alias":"o"},"s2":{"type":"table","table":"customers","alias":"c"},
"constraint":{"type":"on","e":{"$=":[{"$col":"o.customer_id"},{"$col":"c.id"}]}}},
"where":{"$and":[{"$=":[{"$col":"o.status"},"paid"]},{"$=":[{"$col":"c.country"},"NO"]},{"$>":[{"$col":"o.id"},%d]}]},
"order":[{"e":{"$col":"o.id"},"order":"desc"}],"limit":20}`, after)
}

func withSquirrel(after int64) sq.SelectBuilder {
	return sq.Select("o.id", "o.total", "c.name").
		From("orders AS o").Join("customers AS c ON o.customer_id = c.id").
		Where(sq.Eq{"o.status": "paid", "c.country": "NO"}).Where(sq.Gt{"o.id": after}).
		OrderBy("o.id DESC").Limit(20)
}

func withBun(db *bun.DB, after int64) *bun.SelectQuery {
	return db.NewSelect().Column("o.id", "o.total", "c.name").
		TableExpr("orders AS o").Join("JOIN customers AS c ON o.customer_id = c.id").
		Where("o.status = ?", "paid").Where("c.country = ?", "NO").Where("o.id > ?", after).
		Order("o.id DESC").Limit(20)
}

func TestAllReturnTheSameRows(t *testing.T) {
	mysqltest.Each(t, func(t *testing.T, d *mysqltest.Database) {
		d.Exec(`CREATE TABLE customers (id BIGINT PRIMARY KEY, name VARCHAR(40), country CHAR(2));
			CREATE TABLE orders (id BIGINT PRIMARY KEY, customer_id BIGINT, status VARCHAR(10), total DECIMAL(10,2));
			INSERT INTO customers VALUES (1, 'north', 'NO'), (2, 'south', 'IT');
			INSERT INTO orders VALUES (1, 1, 'paid', 1), (2, 1, 'paid', 2), (3, 2, 'paid', 3), (4, 1, 'open', 4), (5, 1, 'paid', 5)`)
		ctx, db := t.Context(), d.Open("exprsql", "")
		for name, query := range map[string]func() (*sql.Rows, error){
			"builder":  func() (*sql.Rows, error) { return withBuilder(1).Query(ctx, db) },
			"json":     func() (*sql.Rows, error) { return db.QueryContext(ctx, withJSON(1)) },
			"squirrel": func() (*sql.Rows, error) { return withSquirrel(1).RunWith(db).QueryContext(ctx) },
			"bun":      func() (*sql.Rows, error) { return withBun(bun.NewDB(db, mysqldialect.New()), 1).Rows(ctx) },
		} {
			if got, want := read(fixture.Must(query())), "5 5.00 north; 2 2.00 north; "; got != want {
				t.Errorf("%s: got %q, want %q", name, got, want)
			}
		}
	})
}

func read(rows *sql.Rows) (text string) {
	defer rows.Close()
	for rows.Next() {
		var id, total, name string
		fixture.Must(0, rows.Scan(&id, &total, &name))
		text += id + " " + total + " " + name + "; "
	}
	return fixture.Must(text, rows.Err())
}

var (
	sink        any
	emptySelect = sq.Select()
)

// BenchmarkBuild times getting SQL and arguments. "tree" is the part of "builder"
// that no cache of plans could save, and "layout" is squirrel's part of it.
func BenchmarkBuild(b *testing.B) {
	log.SetOutput(io.Discard) // bun says that there is no server to ask for its version
	bunDB := bun.NewDB(sql.OpenDB(fixture.Must(driver.NewConnector(nil, driver.Options{}))), mysqldialect.New())
	run(b, "builder", func(i int64) error { _, _, err := withBuilder(i).ToSql(); return err })
	run(b, "tree", func(i int64) error { sink = withBuilder(i).Tree(); return nil })
	run(b, "layout", func(int64) error {
		_, _, err := emptySelect.Column("o.id, o.total, c.name").From("orders AS o JOIN customers AS c ON o.customer_id = c.id").
			Where("o.status = ? AND c.country = ? AND o.id > ?").OrderByClause("o.id DESC").Suffix("LIMIT ?").ToSql()
		return err
	})
	run(b, "squirrel", func(i int64) error { _, _, err := withSquirrel(i).ToSql(); return err })
	run(b, "bun", func(i int64) error { _, err := withBun(bunDB, i).AppendQuery(bunDB.QueryGen(), nil); return err })
}

// BenchmarkJSON times getting SQL and arguments from text. "parse" is the part
// of "compile" that no cache of plans could save.
func BenchmarkJSON(b *testing.B) {
	connector := fixture.Must(driver.NewConnector(nil, driver.Options{Catalog: catalog}))
	texts, data := make([]string, 1024), make([][]byte, 1024)
	for i := range texts {
		texts[i] = withJSON(int64(i))
		data[i] = []byte(texts[i])
	}
	run(b, "compile", func(i int64) error { _, err := connector.Compile(b.Context(), texts[i%1024]); return err })
	run(b, "parse", func(i int64) error { _, err := xina.Parse(texts[i%1024]); return err })
	run(b, "unmarshal", func(i int64) error { var v any; return json.Unmarshal(data[i%1024], &v) })
}

func run(b *testing.B, name string, f func(i int64) error) {
	b.Helper()
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for i := int64(0); b.Loop(); i++ {
			if err := f(i); err != nil {
				b.Fatal(err)
			}
		}
	})
}
