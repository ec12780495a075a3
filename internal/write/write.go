// Package write runs a checked write: it finds the statements of SQL that the
// write takes, and has them take effect together or not at all.
package write

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/render"
)

// A Conn is a way to a server.
type Conn interface {
	// Render has draft spell a statement for the server.
	Render(ctx context.Context, draft Draft) (render.Statement, error)
	Exec(ctx context.Context, s render.Statement) (sql.Result, error)
	// Query calls each for every row, whose values last only as long as the call.
	Query(ctx context.Context, s render.Statement, each func(row []driver.Value)) error
	// Atomically calls f with a Conn that stays on one session, and undoes what f
	// did there if it fails.
	Atomically(ctx context.Context, f func(Conn) error) error
}

// A Draft is a statement that has yet to be spelled for a server.
type Draft func(render.Server) (render.Statement, error)

// A Result tells what a write did. It is an [sql.Result].
type Result struct {
	affected int64
	inserted sql.Result // of the insert, if the write is that of one new record
}

// RowsAffected returns the number of rows that were written or removed.
func (r Result) RowsAffected() (int64, error) { return r.affected, nil }

// LastInsertId returns the id that the server gave the one record of an insert.
// Those of several records need not follow each other, so they are not guessed.
func (r Result) LastInsertId() (int64, error) { //nolint:revive // database/sql's spelling
	if r.inserted == nil {
		return 0, errors.New("only the insert of one record, which fails on a duplicate, has a last insert id")
	}
	return r.inserted.LastInsertId()
}

// Run runs q, which writes.
func Run(ctx context.Context, conn Conn, q *ir.Query) (Result, error) {
	r := &run{ctx: ctx, conn: conn, Write: q.Write, needs: q.Needs}
	if r.isOneStatement() {
		err := r.all()
		return r.result, err
	}
	err := conn.Atomically(ctx, func(session Conn) error {
		r.conn = session
		return r.all()
	})
	return r.result, err
}

// A run is one execution of a write.
type run struct {
	*ir.Write
	ctx    context.Context
	conn   Conn
	needs  ir.Needs
	log    journal
	result Result

	packetSize int // 0 until it is needed
}

func (r *run) isOneStatement() bool {
	switch {
	case r.Table.Log != nil:
		return false
	case r.Insert == nil:
		return r.Removal != expr.Trash && r.Removal != expr.Restore
	case r.Removal != 0 || r.OnDuplicate >= expr.DeleteDuplicate:
		return false
	}
	records := r.Insert.Records
	return len(records) == 0 || r.wayOf(records[0]) != oneByOne && r.sameWay(records) == len(records) && fitting(records, r.width(), smallPacket) == len(records)
}

func (r *run) all() (err error) {
	switch {
	case r.Insert != nil:
		r.result.affected, err = r.insertAll()
	case r.Removal != 0:
		r.result.affected, err = r.remove(r.Change, r.Removal)
	default:
		r.result.affected, err = r.update(r.Change)
	}
	if err != nil {
		return err
	}
	return r.flushLog()
}

func (r *run) exec(draft Draft) (result sql.Result, affected int64, err error) {
	s, err := r.conn.Render(r.ctx, draft)
	if err != nil {
		return nil, 0, err
	}
	if result, err = r.conn.Exec(r.ctx, s); err != nil {
		return nil, 0, err
	}
	affected, err = result.RowsAffected()
	return result, affected, err
}

func (r *run) execInsert(insert *ir.Insert) (sql.Result, int64, error) {
	return r.exec(func(server render.Server) (render.Statement, error) { return render.Insert(insert, r.needs, server) })
}

func (r *run) execChange(change *ir.Change) (int64, error) {
	_, affected, err := r.exec(func(server render.Server) (render.Statement, error) { return render.Change(change, r.needs, server) })
	return affected, err
}

func (r *run) query(rows *ir.Select, each func([]driver.Value)) error {
	s, err := r.conn.Render(r.ctx, func(server render.Server) (render.Statement, error) { return render.Select(rows, r.needs, server) })
	if err != nil {
		return err
	}
	return r.conn.Query(r.ctx, s, each)
}
