// Generate shows what the generated package shop is made of, and checks it against
// a server. Its catalog.json is the source, and `go generate ./shop` remakes it.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"strings"

	"github.com/exprsql/exprsql/examples/internal/demo"
	"github.com/exprsql/exprsql/examples/shop"
)

func main() { demo.Main(run) }

func run(ctx context.Context, w io.Writer, db *sql.DB) error {
	fmt.Fprintf(w, "A row, as Go has it\n\n%+v\n\n", shop.OrdersRow{Status: shop.OrdersStatusPaid})

	ddl, err := shop.Catalog.DDL()
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "The tables\n\n%s;\n\n", strings.Join(ddl, ";\n"))

	if _, err := db.ExecContext(ctx, "ALTER TABLE customers ADD phone VARCHAR(20)"); err != nil {
		return err
	}
	differences, err := shop.Catalog.Drift(ctx, db)
	fmt.Fprintf(w, "The drift after a migration\n\n%v\n", differences)
	return err
}
