package main

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/output"
	"github.com/exprsql/exprsql/internal/plainsql"
)

func queryCommand() *cobra.Command {
	var flags queryFlags
	cmd := &cobra.Command{
		Use:   "query (QUERY | -f FILE | -)",
		Short: "Run a query and print its rows",
		Long: `Run a query and print its rows as they arrive.

The query is a XINA select, action or expression, or plain SQL. An expression gives
one column, with a row for each row of the table that it names. A write gives the
number of rows that it affected.`,
		Example: `  exprsql query '{"from": "orders", "order": [{"e": {"$alias": "total"}, "order": "desc"}], "limit": 5}'
  exprsql query '{"$$sum": [{"$col": "orders.total"}]}' --where '{"$=": [{"$alias": "status"}, "paid"]}'
  exprsql query '{"from": "orders", "where": {"$in": [{"$alias": "id"}, {"$param": "ids"}]}}' --named 'ids=[1, 4]'
  exprsql query -f report.json --catalog catalog.json --format csv > report.csv
  exprsql query 'SELECT id FROM orders WHERE total > ?' --arg 100`,
		RunE: func(cmd *cobra.Command, operands []string) error {
			if flags.serverDSN() == "" {
				return errors.New("there is no server to ask: give --dsn or set EXPRSQL_DSN")
			}
			ctx, r, err := flags.compile(cmd, operands, output.Formats)
			if err != nil {
				return err
			}
			if r.compiled.Echo {
				fmt.Fprintln(cmd.ErrOrStderr(), output.Inert(r.compiled.SQL))
			}
			p := printer{w: bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10), format: flags.format, terminal: isTerminal(cmd.OutOrStdout())}
			if p.format == "" && !p.terminal {
				p.format = "json"
			}
			err = p.run(ctx, r)
			if err != nil && strings.HasPrefix(err.Error(), "sql: expected") {
				return err // database/sql counted the arguments of plain SQL, and ran nothing
			}
			if flushed := p.w.Flush(); err == nil {
				err = flushed
			}
			if errors.Is(err, expr.ErrLimit) { // the rows or the time that a policy allows
				return failure{err}
			}
			return fromServer(err)
		},
	}
	flags.addTo(cmd, "the `FORMAT`: table, json, jsonl or csv (default table on a terminal, else json)")
	return cmd
}

type printer struct {
	w        *bufio.Writer
	format   string
	terminal bool
}

// run runs r and prints each of its results.
func (p printer) run(ctx context.Context, r request) error {
	db := sql.OpenDB(r.connector)
	defer db.Close()
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()

	// After a fault, closing the connection must not wait for the remaining rows.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	printed, err := p.results(ctx, conn, r)
	if err == nil && !printed {
		_, err = p.results(plainsql.Context(ctx), conn, request{text: "SELECT GREATEST(ROW_COUNT(), 0) AS rows_affected"})
	}
	return err
}

// results prints what r returns. If it fails, the rows stay open until ctx ends.
func (p printer) results(ctx context.Context, conn *sql.Conn, r request) (printed bool, err error) {
	rows, err := conn.QueryContext(ctx, r.text, r.args...)
	if err != nil {
		return false, err
	}
	for more := true; more; more = !r.compiled.Echo && rows.NextResultSet() {
		if names, _ := rows.Columns(); len(names) == 0 {
			continue // a write
		}
		if err := output.Result(p.w, p.format, p.terminal, rows, r.compiled.Columns); err != nil {
			return true, err
		}
		printed = true
	}
	return printed, errors.Join(rows.Err(), rows.Close())
}
