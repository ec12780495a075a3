package driver

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/exprsql/exprsql/expr"
)

// innerStmt is what a wrapped statement must have.
type innerStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

func prepareInner(ctx context.Context, conn innerConn, sql string) (innerStmt, error) {
	prepared, err := conn.PrepareContext(ctx, sql)
	if err != nil {
		return nil, err
	}
	stmt, ok := prepared.(innerStmt)
	if !ok {
		return nil, errors.Join(fmt.Errorf("the inner driver's %T does not take contexts", prepared), prepared.Close())
	}
	return stmt, nil
}

// A stmt is a prepared query. It keeps only the tree: the SQL depends on the
// types of the arguments and on the context of each run.
type stmt struct {
	conn *conn
	tree expr.Statement
}

var _ innerStmt = (*stmt)(nil)

// NumInput leaves counting the arguments to the checker, which knows their names.
func (s *stmt) NumInput() int { return -1 }

func (s *stmt) Close() error { return nil }

func (s *stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return s.conn.query(ctx, s.tree, args)
}

func (s *stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return s.conn.exec(ctx, s.tree, args)
}

func (s *stmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.QueryContext(context.Background(), positional(args))
}

func (s *stmt) Exec(args []driver.Value) (driver.Result, error) {
	return s.ExecContext(context.Background(), positional(args))
}

func positional(args []driver.Value) []driver.NamedValue {
	named := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		named[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return named
}
