package enforce

import (
	"database/sql/driver"
	"errors"
	"io"
)

// FullRows are rows with every optional interface that go-sql-driver's have.
type FullRows interface {
	driver.RowsNextResultSet
	driver.RowsColumnTypeDatabaseTypeName
	driver.RowsColumnTypeNullable
	driver.RowsColumnTypePrecisionScale
	driver.RowsColumnTypeScanType
}

// Rows returns rows that are held to r, and end it when they are closed.
func (r *Run) Rows(rows FullRows) driver.Rows { return heldRows{rows, r} }

type heldRows struct {
	FullRows
	run *Run
}

func (r heldRows) Next(dest []driver.Value) error {
	switch err := r.FullRows.Next(dest); {
	case err == nil:
		return r.run.Row()
	case errors.Is(err, io.EOF):
		return io.EOF
	default:
		return r.run.Explain(err)
	}
}

func (r heldRows) Close() error {
	defer r.run.End()
	return r.run.Explain(r.FullRows.Close())
}
