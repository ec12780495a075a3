// Writes inserts, updates and deletes in a transaction, and shows two mistakes.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/examples/internal/demo"
	"github.com/exprsql/exprsql/examples/shop"
)

func main() { demo.Main(run) }

func run(ctx context.Context, w io.Writer, db *sql.DB) error {
	o, c := shop.Orders, shop.Customers
	order := shop.OrdersRow{CustomerID: 1, Total: decimal.New(995, -2), PlacedAt: time.Now()}

	result, err := builder.Insert(o, order).Omit(o.Status).Exec(ctx, db) // the status gets its default
	if err != nil {
		return err
	}
	id, err := result.LastInsertId()
	if err != nil {
		return err
	}
	if _, err := builder.Insert(o, slices.Repeat([]shop.OrdersRow{order}, 2000)...).Omit(o.Status).Exec(ctx, db); err != nil {
		return err
	}
	fmt.Fprintf(w, "inserted order %d, and 2000 more\n", id)

	err = builder.InTx(ctx, db, builder.TxOptions{Retries: 3}, func(tx *sql.Tx) error {
		moved := shop.CustomersRow{ID: 1, Name: "Harbour Bakery", City: "Oslo"}
		if _, err := builder.Insert(c, moved).OnDuplicateUpdate(c.City).Exec(ctx, tx); err != nil {
			return err
		}
		if _, err := builder.Update(o).Set(o.Status.Set("paid")).Where(o.ID.Eq(int32(id))).Exec(ctx, tx); err != nil {
			return err
		}
		_, err := builder.Delete(o).Where(o.ID.Gt(int32(id))).Exec(ctx, tx)
		return err
	})

	order.Total = decimal.New(9995, -3)
	_, tooFine := builder.Insert(o, order).Omit(o.Status).Exec(ctx, db)
	_, tooWide := builder.Delete(o).Where(o.ID.NotIn()).Exec(ctx, db)
	fmt.Fprintf(w, "refused: %v\nrefused: %v\n", tooFine, tooWide)
	return err
}
