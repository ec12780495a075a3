package ecosystem

import (
	"testing"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/examples/shop"
	"github.com/exprsql/exprsql/integration/mysqltest"
)

func TestSqlxScansGeneratedRows(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		db := sqlx.NewDb(d.Open("exprsql", "parseTime=true"), "exprsql")
		var order shop.OrdersRow
		check(t, db.GetContext(t.Context(), &order, `{"from": "orders", "where": {"$=": [{"$col": "orders.id"}, {"$param": 1}]}}`, 4))
		placed := time.Date(2026, 3, 1, 9, 0, 0, 0, time.UTC)
		if order.Status != shop.OrdersStatusOpen || order.Total.String() != "99.95" || !order.PlacedAt.Equal(placed) {
			t.Errorf("got %+v", order)
		}
	})
}

func TestSqlxKeepsItsNamedQueriesAndLists(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		ctx, db := t.Context(), sqlx.NewDb(d.Open("exprsql", ""), "exprsql")
		_, err := db.NamedExecContext(ctx, "INSERT INTO customers (id, name, city) VALUES (:id, :name, :city)",
			[]shop.CustomersRow{{ID: 4, Name: "Quay Cycles", City: "Cork"}, {ID: 5, Name: "Mill Tea", City: "Graz"}})
		check(t, err)
		query, args, err := sqlx.In("SELECT id FROM customers WHERE city IN (?) ORDER BY id", []string{"Cork", "Graz"})
		check(t, err)
		ids, err := selectIDs(ctx, db, db.Rebind(query), args...)
		wantRows(t, ids, err, 2, 4, 5)
	})
}

// Trashing takes several statements, which the builder has to keep together on each kind of handle.
func TestSqlxHandlesRunWritesOfSeveralStatements(t *testing.T) {
	shelf := shop.StoreShelf
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		ctx, db := t.Context(), sqlx.NewDb(d.Open("exprsql", ""), "exprsql")
		trash := func(on builder.DB, code string) {
			_, err := builder.Insert(shelf, builder.Record{shelf.Code.Set(code)}).Exec(ctx, on)
			check(t, err)
			_, err = builder.Trash(shelf).Where(shelf.Code.Eq(code)).Exec(ctx, on)
			check(t, err)
		}
		trash(db, "pool")

		conn, err := db.Connx(ctx)
		check(t, err)
		trash(conn, "conn")
		check(t, conn.Close())

		for code, end := range map[string]func(*sqlx.Tx) error{"commit": (*sqlx.Tx).Commit, "rollback": (*sqlx.Tx).Rollback} {
			tx, err := db.BeginTxx(ctx, nil)
			check(t, err)
			trash(tx, code)
			check(t, end(tx))
		}

		var codes []string
		err = db.SelectContext(ctx, &codes, "SELECT code FROM store_shelf_trash ORDER BY code")
		wantRows(t, codes, err, "commit", "conn", "pool")
	})
}
