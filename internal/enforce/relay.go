package enforce

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"reflect"
)

// Relay is [Run.Rows] for the rows of any driver. Only database/sql can make such
// rows, so these come from a handle whose one query reads the given ones. They are
// closed when ctx ends, which is that of the caller. Any names replace the server's.
func (r *Run) Relay(ctx context.Context, rows *sql.Rows, names []string) (*sql.Rows, error) {
	if r == nil {
		return rows, nil
	}
	relay := &relay{rows: rows, run: r, names: names}
	relay.db = sql.OpenDB(relay)
	relayed, err := relay.db.QueryContext(ctx, "")
	if err != nil {
		return nil, r.Explain(cmp.Or(err, heldRows{relayedRows{relay}, r}.Close()))
	}
	return relayed, nil
}

// A relay is a driver, its connector and its one connection.
type relay struct {
	db    *sql.DB
	rows  *sql.Rows
	run   *Run
	names []string
	types []*sql.ColumnType
	dest  []any
}

func (r *relay) Open(string) (driver.Conn, error)             { return r, nil }
func (r *relay) Connect(context.Context) (driver.Conn, error) { return r, nil }
func (r *relay) Driver() driver.Driver                        { return r }
func (*relay) Prepare(string) (driver.Stmt, error)            { return nil, errors.ErrUnsupported }
func (*relay) Begin() (driver.Tx, error)                      { return nil, errors.ErrUnsupported }
func (*relay) Close() error                                   { return nil }

func (r *relay) QueryContext(context.Context, string, []driver.NamedValue) (_ driver.Rows, err error) {
	r.types, err = r.rows.ColumnTypes()
	r.dest = make([]any, len(r.types))
	return r.run.Rows(relayedRows{r}), err
}

type relayedRows struct{ *relay }

func (r relayedRows) Columns() []string {
	names := make([]string, len(r.types))
	for i, t := range r.types {
		names[i] = t.Name()
	}
	copy(names, r.names)
	return names
}

func (r relayedRows) Next(dest []driver.Value) error {
	if !r.rows.Next() {
		return cmp.Or(r.rows.Err(), io.EOF)
	}
	for i := range dest {
		r.dest[i] = (*any)(&dest[i])
	}
	return r.rows.Scan(r.dest...)
}

func (r relayedRows) Close() error {
	go r.db.Close() // which waits for the connection, as database/sql holds that now
	return r.rows.Close()
}

func (relayedRows) HasNextResultSet() bool                    { return false }
func (relayedRows) NextResultSet() error                      { return io.EOF }
func (r relayedRows) ColumnTypeDatabaseTypeName(i int) string { return r.types[i].DatabaseTypeName() }
func (r relayedRows) ColumnTypeScanType(i int) reflect.Type   { return r.types[i].ScanType() }

func (r relayedRows) ColumnTypeNullable(i int) (nullable, known bool) { return r.types[i].Nullable() }

func (r relayedRows) ColumnTypePrecisionScale(i int) (precision, scale int64, known bool) {
	return r.types[i].DecimalSize()
}
