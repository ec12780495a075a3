package handle

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"runtime"
	"sync"
	"weak"

	"github.com/exprsql/exprsql/internal/cell"
	"github.com/exprsql/exprsql/internal/render"
)

// servers holds, under a weak pointer to a handle, what its server said it is.
var servers sync.Map

// server returns the flavour of the server, or AnyServer if it does not tell.
func (h Handle) server(ctx context.Context) render.Server {
	ask := func() render.Server {
		var version string
		_ = h.Query(ctx, render.Statement{SQL: "SELECT VERSION()"}, func(row []driver.Value) { version = cell.Spell(row[0], cell.Text).Text })
		return render.ServerOf(version)
	}
	switch db := h.origin.(type) {
	case *sql.DB:
		return once(db, ask)
	case *sql.Tx:
		return once(db, ask)
	case *sql.Conn:
		return once(db, ask)
	}
	return ask()
}

// once remembers the answer of ask for as long as db exists.
func once[T any](db *T, ask func() render.Server) render.Server {
	key := weak.Make(db)
	if known, ok := servers.Load(key); ok {
		return known.(render.Server)
	}
	server := ask()
	if server == render.AnyServer {
		return server
	}
	if _, raced := servers.LoadOrStore(key, server); !raced {
		runtime.AddCleanup(db, func(key weak.Pointer[T]) { servers.Delete(key) }, key)
	}
	return server
}
