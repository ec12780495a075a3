package driver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	maxKills    = 8 // at once, each on a connection of its own
	killTimeout = 5 * time.Second
)

// whichServer tells one run of one server from any other, in which a session's id
// is somebody else's. The high bits of UUID_SHORT are the time that it started.
const whichServer = "SELECT CONCAT_WS(' ', @@version, @@version_comment, @@hostname, @@port, @@server_id, UUID_SHORT() >> 24)"

// isVitess reports whether the answer to whichServer is vtgate's. That leaves VERSION() and
// CONNECTION_ID() to a shard, while its KILL takes ids of its own, which no SQL tells.
// Its @@version can be configured, but the comment names its build.
func isVitess(server string) bool {
	return strings.Contains(server, "Vitess") || strings.Contains(server, "(Git revision ")
}

// A session is the server's end of a connection. The zero value cannot be killed.
type session struct {
	id     uint64
	server string
}

// sessionOf returns the zero session if the server will not say which it is.
func sessionOf(ctx context.Context, conn innerConn) session {
	server, err := ask[string](ctx, conn, whichServer)
	if err != nil || isVitess(server) {
		return session{}
	}
	id, err := ask[uint64](ctx, conn, "SELECT CONNECTION_ID()") // alone, as proxies know it
	if err != nil {
		return session{}
	}
	return session{id, server}
}

// ask returns the one value of a query.
func ask[T string | uint64](ctx context.Context, conn innerConn, query string) (T, error) {
	var value sql.Null[T]
	rows, err := conn.QueryContext(ctx, query, nil)
	if err != nil {
		return value.V, err
	}
	row := make([]driver.Value, max(1, len(rows.Columns())))
	if err = rows.Next(row); err == nil {
		err = value.Scan(row[0])
	}
	return value.V, errors.Join(err, rows.Close())
}

// A killer ends sessions. It does not use the pool, which they may have exhausted.
type killer struct {
	inner   driver.Connector
	slots   chan struct{}
	running sync.RWMutex // read-locked by each kill
}

// start kills s in the background. Nobody is left to hear of a failure.
func (k *killer) start(s session) {
	k.running.RLock()
	go func() {
		defer k.running.RUnlock()
		ctx, cancel := context.WithTimeout(context.Background(), killTimeout)
		defer cancel()
		select {
		case k.slots <- struct{}{}:
			_ = k.kill(ctx, s)
			<-k.slots
		case <-ctx.Done():
		}
	}()
}

// kill ends the session and not just its statement, since KILL QUERY is lost on
// a statement that the server has yet to start.
func (k *killer) kill(ctx context.Context, s session) error {
	conn, err := connect(ctx, k.inner)
	if err != nil {
		return err
	}
	server, err := ask[string](ctx, conn, whichServer)
	if err == nil && server == s.server {
		_, err = conn.ExecContext(ctx, "KILL CONNECTION "+strconv.FormatUint(s.id, 10), nil)
	}
	return errors.Join(err, conn.Close())
}
