// Reads runs a few reports: with a window, with a CTE, and with optional conditions.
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

func run(ctx context.Context, w io.Writer, db *sql.DB) error {
	o, c := shop.Orders, shop.Customers

	rank := builder.Rank(builder.PartitionBy(o.CustomerID).OrderBy(o.Total.Desc()))
	ranked := builder.Select(o.CustomerID, builder.DateFormat(o.PlacedAt, "%Y-%m").As("month"), o.Total, rank.As("rank")).
		From(o).OrderBy(o.ID.Asc())

	spent := builder.Sum(o.Total).As("spent")
	totals := builder.Named("totals", builder.Select(o.CustomerID, spent).From(o).GroupBy(o.CustomerID))
	best := builder.Select(c.Name, spent.From(totals)).With(totals).
		From(totals).Join(c, c.ID.EqExpr(o.CustomerID.From(totals))).
		OrderBy(spent.From(totals).Desc()).Limit(2)

	// What a search form sent: some text, and no city.
	text, city := "er", (*string)(nil)
	found := builder.Select(c.Name).From(c).
		Where(builder.If(text != "", builder.Contains(c.Name, text)), builder.Optional(city, c.City.Eq))

	for _, q := range []builder.SelectStatement{ranked, best, found} {
		rows, err := q.Query(ctx, db)
		if err != nil {
			return err
		}
		if err := demo.PrintRows(w, rows); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	return nil
}
