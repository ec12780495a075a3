package ecosystem

import (
	"context"
	"database/sql"
	"testing"

	"github.com/XSAM/otelsql"
	"github.com/jmoiron/sqlx"
	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/integration/mysqltest"
	"github.com/exprsql/exprsql/policy"
)

// An opener opens a handle of one connection.
type opener func(driver.Options) *sqlx.DB

// eachStack runs test with sqlx over the driver, and with otelsql between the two.
func eachStack(t *testing.T, test func(t *testing.T, d *mysqltest.Database, open opener)) {
	t.Helper()
	stacks := map[string]func(*driver.Connector) *sql.DB{
		"sqlx":         func(c *driver.Connector) *sql.DB { return sql.OpenDB(c) },
		"sqlx+otelsql": func(c *driver.Connector) *sql.DB { return otelsql.OpenDB(c) },
	}
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		for name, wrap := range stacks {
			t.Run(name, func(t *testing.T) {
				test(t, d, func(options driver.Options) *sqlx.DB {
					db := sqlx.NewDb(wrap(newConnector(t, d, options)), "mysql")
					db.SetMaxOpenConns(1)
					t.Cleanup(func() { check(t, db.Close()) })
					return db
				})
			})
		}
	})
}

func selectIDs(ctx context.Context, db *sqlx.DB, query string, args ...any) (ids []int32, err error) {
	err = db.SelectContext(ctx, &ids, query, args...)
	return ids, err
}

func TestArgumentsPassThroughWrappers(t *testing.T) {
	const among = `{"columns": [{"e": {"$col": "orders.id"}}], "from": "orders", "order": [{"e": {"$col": "orders.id"}}],
		"where": {"$and": [{"$in": [{"$col": "orders.id"}, {"$param": "ids"}]}, {"$>": [{"$col": "orders.total"}, {"$param": "min"}]}]}}`
	args := []any{sql.Named("ids", []int{1, 2, 3}), sql.Named("min", decimal.RequireFromString("184.199999999999999999"))}
	eachStack(t, func(t *testing.T, _ *mysqltest.Database, open opener) {
		ctx, db := t.Context(), open(driver.Options{})
		ids, err := selectIDs(ctx, db, among, args...)
		wantRows(t, ids, err, 1, 3)

		stmt, err := db.PreparexContext(ctx, among)
		check(t, err)
		defer stmt.Close()
		err = stmt.SelectContext(ctx, &ids, args...)
		wantRows(t, ids, err, 1, 3)

		ids, err = selectIDs(driver.WithLanguage(ctx, driver.HTSQL), db, "/orders{id}?customer.city='Graz'")
		wantRows(t, ids, err, 3, 4)
	})
}

func TestPoliciesHoldBehindWrappers(t *testing.T) {
	eachStack(t, func(t *testing.T, _ *mysqltest.Database, open opener) {
		holds := func(ctx context.Context, t *testing.T, db *sqlx.DB) {
			ctx = policy.WithValue(ctx, "customer", 2)
			ids, err := selectIDs(ctx, db, largeOrders, 100)
			wantRows(t, ids, err, 3)
			ids, err = builder.All[int32](ctx, db, allOrders)
			wantRows(t, ids, err, 3, 4)

			_, err = selectIDs(ctx, db, "SELECT id FROM orders WHERE id > ?", 0)
			wantError(t, err, expr.ErrDenied)
			_, err = db.PreparexContext(ctx, "SELECT id FROM orders")
			wantError(t, err, expr.ErrDenied)
			_, err = builder.Delete(o).AllRows().Exec(ctx, db)
			wantError(t, err, expr.ErrDenied)

			tx, err := db.BeginTxx(ctx, nil)
			check(t, err)
			ids, err = builder.All[int32](ctx, tx, allOrders)
			wantRows(t, ids, err, 3, 4)
			check(t, tx.Rollback())
		}
		t.Run("on the connector", func(t *testing.T) { holds(t.Context(), t, open(driver.Options{Policy: ownOrders(t)})) })
		t.Run("in the context", func(t *testing.T) { holds(policy.With(t.Context(), ownOrders(t)), t, open(driver.Options{})) })
	})
}

func TestCancellingKillsBehindWrappers(t *testing.T) {
	eachStack(t, func(t *testing.T, d *mysqltest.Database, open opener) {
		db := open(driver.Options{})
		checkKilled(t, d, func(ctx context.Context) error {
			_, err := selectIDs(ctx, db, `{"from": "orders", "lock": {"type": "update"}}`)
			return err
		})
		checkKilled(t, d, func(ctx context.Context) error {
			_, err := builder.All[int32](ctx, db, allOrders.ForUpdate())
			return err
		})
		ids, err := selectIDs(t.Context(), db, largeOrders, 200)
		wantRows(t, ids, err, 3, 6)
	})
}

func TestCachesAndHookWorkBehindWrappers(t *testing.T) {
	eachStack(t, func(t *testing.T, _ *mysqltest.Database, open opener) {
		var seen journal
		db := open(driver.Options{Policy: ownOrders(t), Hook: seen.hook})
		connector, err := driver.ConnectorOf(t.Context(), db.DB)
		if err != nil {
			t.Fatal(err)
		}
		both := func(customer int, large int32, all ...int32) {
			ctx := policy.WithValue(t.Context(), "customer", customer)
			ids, err := selectIDs(ctx, db, largeOrders, 100+customer)
			wantRows(t, ids, err, large)
			ids, err = builder.All[int32](ctx, db, allOrders)
			wantRows(t, ids, err, all...)
		}
		both(1, 1, 1, 2)
		both(2, 3, 3, 4)
		seen.take()
		before := connector.Statements()

		both(3, 6, 5, 6)
		if after := connector.Statements(); after.Hits != before.Hits+2 || after.Misses != before.Misses {
			t.Errorf("two repeated statements took the cache from %+v to %+v", before, after)
		}
		events := seen.take()
		if len(events) != 2 || events[0].Language != driver.XINA || events[1].Language != driver.Builder ||
			!events[0].CacheHit || !events[1].CacheHit || events[0].Rows != 1 || events[1].Rows != 2 {
			t.Errorf("want an event for each statement, from a kept plan; got %+v", events)
		}
	})
}
