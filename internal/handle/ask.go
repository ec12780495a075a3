package handle

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"runtime"
	"sync"
	"weak"

	"github.com/exprsql/exprsql/internal/caller"
	"github.com/exprsql/exprsql/internal/cell"
	"github.com/exprsql/exprsql/internal/render"
)

// Under a weak pointer to a handle: what its server said it is, and what its driver
// holds statements to.
var servers, terms sync.Map

// Server returns the flavour of the server, or the assumed one if there is no answer, as with a mock.
func (h Handle) Server(ctx context.Context) render.Server {
	server, _ := remember(&servers, h.origin, func() (render.Server, error) {
		var version string
		err := h.Query(ctx, render.Statement{SQL: "SELECT VERSION()"}, func(row []driver.Value) { version = cell.Spell(row[0], cell.Text).Text })
		return render.ServerOf(version), err
	})
	return cmp.Or(server, h.assumed)
}

// Terms returns those of the connector behind db, if that is exprsql's.
func Terms(ctx context.Context, db DB) (caller.Terms, error) {
	if !caller.MustAsk() {
		return caller.Terms{}, nil
	}
	return remember(&terms, db, func() (caller.Terms, error) { return caller.Ask(ctx, db.ExecContext) })
}

// remember keeps the answer of ask for as long as db exists, if that is one of database/sql's.
func remember[A any](known *sync.Map, db DB, ask func() (A, error)) (A, error) {
	switch db := db.(type) {
	case *sql.DB:
		return once(known, db, ask)
	case *sql.Tx:
		return once(known, db, ask)
	case *sql.Conn:
		return once(known, db, ask)
	}
	return ask()
}

func once[T, A any](known *sync.Map, db *T, ask func() (A, error)) (A, error) {
	key := weak.Make(db)
	if answer, ok := known.Load(key); ok {
		return answer.(A), nil
	}
	answer, err := ask()
	if err != nil {
		return answer, err
	}
	if _, raced := known.LoadOrStore(key, answer); !raced {
		runtime.AddCleanup(db, func(key weak.Pointer[T]) { known.Delete(key) }, key)
	}
	return answer, nil
}
