// Quickstart runs a typed query and a JSON query on a small shop.
//
// It starts an embedded server, or uses a scratch database on the one that
// EXPRSQL_DSN names. With -serve it keeps the shop up until it is interrupted.
package main

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/examples/internal/demo"
	"github.com/exprsql/exprsql/examples/shop"
	"github.com/exprsql/exprsql/lang/xina"
)

func main() {
	serve := flag.Bool("serve", false, "keep the shop up, to try the exprsql command on it")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := demo.WithShop(ctx, os.Getenv("EXPRSQL_DSN"), func(s demo.Shop) error {
		if err := run(ctx, os.Stdout, s.DB); err != nil || !*serve {
			return err
		}
		fmt.Printf("\nThe shop is up until you press Ctrl-C. In another terminal, try:\n\n"+
			"  export EXPRSQL_DSN='%s'\n  go run ./cmd/exprsql query '{\"from\": \"orders\"}'\n", s.ShownDSN)
		<-ctx.Done()
		return nil
	})
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "quickstart:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, w io.Writer, db *sql.DB) error {
	if err := typedQuery(ctx, w, db); err != nil {
		return err
	}
	return jsonQuery(ctx, w, db)
}

// typedQuery builds a report in Go, with a client's filter as one more condition.
func typedQuery(ctx context.Context, w io.Writer, db *sql.DB) error {
	filter, err := xina.ParseExpr(`{"$>=": [{"$col": "orders.placed_at"}, {"$dt": "2026-01-01"}]}`)
	if err != nil {
		return err
	}

	o, c := shop.Orders, shop.Customers
	spent := builder.Sum(o.Total).As("spent")
	q := builder.Select(c.Name, spent).
		From(o).Join(c, o.CustomerID.EqExpr(c.ID)).
		Where(o.Status.Eq("paid"), filter). // o.Status.Eq(3) does not compile
		GroupBy(c.Name).OrderBy(spent.Desc()).Limit(10)

	query, args, err := q.ToSql()
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "A typed query, with a client's filter\n\n  %s\n  %v\n\n", query, args)
	rows, err := q.Query(ctx, db)
	if err != nil {
		return err
	}
	return demo.PrintRows(w, rows)
}

// jsonQuery sends JSON as query text.
func jsonQuery(ctx context.Context, w io.Writer, db *sql.DB) error {
	const query = `{"from": "orders", "where": {"$>": [{"$col": "orders.total"}, {"$param": "min"}]}}`
	least := sql.Named("min", 100)

	connector, err := driver.ConnectorOf(ctx, db)
	if err != nil {
		return err
	}
	compiled, err := connector.Compile(ctx, query, least)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "\nA JSON query through database/sql\n\n  %s\n\n  %s\n  %v\n\n", query, compiled.SQL, compiled.Args)
	rows, err := db.QueryContext(ctx, query, least)
	if err != nil {
		return err
	}
	return demo.PrintRows(w, rows)
}
