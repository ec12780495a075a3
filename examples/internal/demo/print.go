package demo

import (
	"database/sql"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// PrintRows prints rows as a table, and closes them.
func PrintRows(w io.Writer, rows *sql.Rows) error {
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return err
	}
	cells := slices.Clone(names)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  "+strings.Join(cells, "\t"))

	values, dest := make([]sql.NullString, len(cells)), make([]any, len(cells))
	for i := range values {
		dest[i] = &values[i]
	}
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		for i, v := range values {
			cells[i] = v.String
		}
		fmt.Fprintln(table, "  "+strings.Join(cells, "\t"))
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return table.Flush()
}
