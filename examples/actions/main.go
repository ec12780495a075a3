// Actions writes to a XINA database with JSON and with Go, and shows what it keeps.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"io"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/examples/internal/demo"
	"github.com/exprsql/exprsql/examples/shop"
)

func main() { demo.Main(run) }

func run(ctx context.Context, w io.Writer, db *sql.DB) error {
	ctx = driver.WithUser(ctx, 7)
	for _, action := range []string{
		`{"action": "insert", "database": "store.shelf", "records": [{"code": "A1", "boxes": "12"}, {"code": "Z9"}]}`,
		`{"action": "update", "database": "store.shelf", "records": {"type": "key", "key": {"code": "A1"}}, "set": {"boxes": 11}}`,
	} {
		if _, err := db.ExecContext(ctx, action); err != nil {
			return err
		}
	}

	shelf, trash := shop.StoreShelf, shop.StoreShelfTrash
	for _, statement := range []builder.ChangeStatement{
		builder.Tag(shelf, "stocked").Where(shelf.Boxes.Gt(0)),
		builder.Trash(shelf).Where(shelf.Boxes.Eq(0)),
	} {
		if _, err := statement.Exec(ctx, db); err != nil {
			return err
		}
	}

	for _, q := range []builder.SelectStatement{
		builder.Select(shelf.Code, shelf.Boxes, shelf.Tags, shelf.UpdateBy).From(shelf),
		builder.Select(trash.Code, trash.TrashBy).From(trash),
	} {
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
