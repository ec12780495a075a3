package main

import (
	"database/sql"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

func printRows(w io.Writer, rows *sql.Rows) error {
	defer rows.Close()
	cells, err := rows.Columns()
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  "+strings.Join(cells, "\t"))

	cells = make([]string, len(cells))
	dest := make([]any, len(cells))
	for i := range cells {
		dest[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		fmt.Fprintln(table, "  "+strings.Join(cells, "\t"))
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return table.Flush()
}
