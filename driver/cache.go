package driver

import (
	"context"
	"errors"
	"slices"
	"strings"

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

// A statementCache holds the statements that a connection prepared for rendered
// SQL. It closes one only after preparing another, which shows that no rows are
// open; so rows need no wrapper to close their statement.
type statementCache struct {
	recent *simplelru.LRU[string, innerStmt] // nil until the first
	bytes  int
	stale  bool // the session may have changed since they were prepared
}

// notice has the statements prepared anew if sql may change the session. One
// keeps the database and the SQL mode that it was prepared in.
func (c *statementCache) notice(sql string) {
	if c.recent == nil || c.stale {
		return
	}
	sql = strings.TrimSpace(sql)
	verb := sql[:min(len(sql), len("SELECT"))]
	isVerb := func(v string) bool { return strings.EqualFold(v, verb) }
	c.stale = !slices.ContainsFunc(rowVerbs, isVerb) || strings.Contains(strings.TrimSuffix(sql, ";"), ";")
}

// rowVerbs start the statements that surely touch only rows.
var rowVerbs = []string{"SELECT", "INSERT", "UPDATE", "DELETE"}

func (c *statementCache) get(sql string) (innerStmt, bool) {
	if c.recent == nil || c.stale {
		return nil, false
	}
	return c.recent.Get(sql)
}

func (c *statementCache) prepare(ctx context.Context, conn innerConn, sql string) (innerStmt, error) {
	if c.recent == nil {
		c.recent, _ = simplelru.NewLRU(maxStatements, c.evicted) // fails only for a size below 1
	}
	stmt, err := c.prepareWithRoom(ctx, conn, sql)
	if err != nil {
		return nil, err
	}
	if c.stale {
		c.recent.Purge()
		c.stale = false
	}
	c.bytes += len(sql)
	c.recent.Add(sql, stmt)
	for c.bytes > maxStatementBytes && c.recent.Len() > 1 {
		c.recent.RemoveOldest()
	}
	return stmt, nil
}

// prepareWithRoom prepares sql without keeping it. If the server has no room, it
// gives back the statements that it does keep, and tries again.
func (c *statementCache) prepareWithRoom(ctx context.Context, conn innerConn, sql string) (innerStmt, error) {
	stmt, err := prepareInner(ctx, conn, sql)
	refusal, ok := errors.AsType[*mysql.MySQLError](err)
	if !ok || refusal.Number != errTooManyStatements || c.recent == nil || c.recent.Len() == 0 {
		return stmt, err
	}
	c.recent.Purge()
	return prepareInner(ctx, conn, sql)
}

func (c *statementCache) evicted(sql string, stmt innerStmt) {
	c.bytes -= len(sql)
	_ = stmt.Close() // if the connection broke, the next command on it says so
}
