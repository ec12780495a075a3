package driver

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/go-sql-driver/mysql"
	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Bounds on the statements that one connection keeps prepared. The server's own
// bound, 16,382 by default, is shared by all its connections.
const (
	maxStatements     = 32
	maxStatementBytes = 256 << 10
)

const errTooManyStatements = 1461

// innerStmt is what a wrapped statement must have.
type innerStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

// A statementCache holds the statements that a connection prepared for rendered
// SQL. It closes one only after preparing another, which shows that no rows are
// open; so rows need no wrapper to close their statement.
type statementCache struct {
	recent *simplelru.LRU[string, innerStmt] // nil until the first
	bytes  int
}

func (c *statementCache) get(sql string) (innerStmt, bool) {
	if c.recent == nil {
		return nil, false
	}
	return c.recent.Get(sql)
}

func (c *statementCache) prepare(ctx context.Context, conn innerConn, sql string) (innerStmt, error) {
	if c.recent == nil {
		c.recent, _ = simplelru.NewLRU(maxStatements, c.evicted) // fails only for a size below 1
	}
	prepared, err := conn.PrepareContext(ctx, sql)
	if refusal, ok := errors.AsType[*mysql.MySQLError](err); ok && refusal.Number == errTooManyStatements && c.recent.Len() > 0 {
		c.recent.Purge()
		prepared, err = conn.PrepareContext(ctx, sql)
	}
	if err != nil {
		return nil, err
	}
	stmt, ok := prepared.(innerStmt)
	if !ok {
		return nil, errors.Join(fmt.Errorf("the inner driver's %T does not take contexts", prepared), prepared.Close())
	}
	c.bytes += len(sql)
	c.recent.Add(sql, stmt)
	for c.bytes > maxStatementBytes && c.recent.Len() > 1 {
		c.recent.RemoveOldest()
	}
	return stmt, nil
}

func (c *statementCache) evicted(sql string, stmt innerStmt) {
	c.bytes -= len(sql)
	_ = stmt.Close() // if the connection broke, the next command on it says so
}
