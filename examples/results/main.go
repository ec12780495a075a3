// Results reads rows into structs with their relations, counts them, and pages through them.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"io"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/examples/internal/demo"
	"github.com/exprsql/exprsql/examples/shop"
)

func main() { demo.Main(run) }

type customer struct {
	shop.CustomersRow
	Latest []shop.OrdersRow
}

func run(ctx context.Context, w io.Writer, db *sql.DB) error {
	o, c := shop.Orders, shop.Customers

	latest := builder.ToMany(func(c *customer) *[]shop.OrdersRow { return &c.Latest },
		builder.Select().From(o).OrderBy(o.PlacedAt.Desc()).Limit(1))
	customers, err := builder.All(ctx, db, builder.Select().From(c), latest)
	if err != nil {
		return err
	}
	for _, c := range customers {
		for _, order := range c.Latest {
			fmt.Fprintf(w, "%s: order %d, for %s\n", c.Name, order.ID, order.Total)
		}
	}

	byTotal := builder.Select(o.ID).From(o).OrderBy(o.Total.Desc()).Limit(2)
	count, err := byTotal.Count(ctx, db)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "\n%d orders\n", count)
	for page, cursor := 1, ""; page == 1 || cursor != ""; page++ {
		var ids []int32
		if ids, cursor, err = builder.Page[int32](ctx, db, byTotal, cursor); err != nil {
			return err
		}
		fmt.Fprintf(w, "page %d: %v\n", page, ids)
	}
	return nil
}
