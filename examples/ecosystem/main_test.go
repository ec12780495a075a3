package ecosystem

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/examples/shop"
	"github.com/exprsql/exprsql/integration/mysqltest"
	"github.com/exprsql/exprsql/policy"
)

func TestMain(m *testing.M) { os.Exit(mysqltest.Run(m)) }

var o, c = shop.Orders, shop.Customers

// largeOrders is a query in XINA JSON for the ids of the orders over its argument.
const largeOrders = `{"columns": [{"e": {"$col": "orders.id"}}], "from": "orders",
	"where": {"$>": [{"$col": "orders.total"}, {"$param": 1}]}, "order": [{"e": {"$col": "orders.id"}}]}`

var allOrders = builder.Select(o.ID).From(o).OrderBy(o.ID.Asc())

// eachShop runs test on each server, with the rows that the other examples have.
func eachShop(t *testing.T, test func(t *testing.T, d *mysqltest.Database)) {
	t.Helper()
	rows, err := os.ReadFile("../internal/demo/rows.sql")
	check(t, err)
	mysqltest.Each(t, func(t *testing.T, d *mysqltest.Database) {
		_, err := shop.Catalog.Apply(t.Context(), d.Open("mysql", ""))
		check(t, err)
		d.Exec(string(rows))
		test(t, d)
	})
}

func newConnector(t *testing.T, d *mysqltest.Database, options driver.Options) *driver.Connector {
	t.Helper()
	config, err := mysql.ParseDSN(d.DSN)
	check(t, err)
	config.ParseTime = true
	inner, err := mysql.NewConnector(config)
	check(t, err)
	connector, err := driver.NewConnector(inner, options)
	check(t, err)
	return connector
}

// ownOrders shows a customer its orders, and lets it add some.
func ownOrders(t *testing.T) *policy.Policy {
	t.Helper()
	own := o.CustomerID.EqExpr(builder.Param[int32]("customer"))
	p, err := policy.New(policy.Rules{
		Tables:  map[string]policy.Table{"orders": {Where: own, Write: policy.Insert}},
		Timeout: time.Minute,
	})
	check(t, err)
	return p
}

// A journal keeps the events of a hook.
type journal struct {
	mu     sync.Mutex
	events []driver.Event
}

func (j *journal) hook(_ context.Context, e driver.Event) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.events = append(j.events, e)
}

// take returns the events since it was last called.
func (j *journal) take() (events []driver.Event) {
	j.mu.Lock()
	defer j.mu.Unlock()
	events, j.events = j.events, nil
	return events
}

// checkKilled gives up on a call while it waits for a lock on the orders, and checks
// that the server stops waiting too.
func checkKilled(t *testing.T, d *mysqltest.Database, call func(context.Context) error) {
	t.Helper()
	admin := d.Open("mysql", "")
	holder, err := admin.BeginTx(t.Context(), nil)
	check(t, err)
	defer func() { check(t, holder.Rollback()) }()
	_, err = holder.ExecContext(t.Context(), "UPDATE orders SET total = total + 1")
	check(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- call(ctx) }()
	awaitWaiting(t, admin, 1)
	cancel()
	wantError(t, <-done, context.Canceled)
	awaitWaiting(t, admin, 0)
}

func awaitWaiting(t *testing.T, admin *sql.DB, want int) {
	t.Helper()
	const waiting = `SELECT COUNT(*) FROM information_schema.processlist
		WHERE db = DATABASE() AND id <> CONNECTION_ID() AND command IN ('Query', 'Execute') AND info LIKE '%orders%UPDATE%'`
	for got, end := -1, time.Now().Add(20*time.Second); got != want; time.Sleep(10 * time.Millisecond) {
		check(t, admin.QueryRowContext(t.Context(), waiting).Scan(&got))
		if time.Now().After(end) {
			t.Fatalf("%d statements wait for the lock, want %d", got, want)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got the error %v, want %v", err, want)
	}
}

func wantRows[T comparable](t *testing.T, got []T, err error, want ...T) {
	t.Helper()
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}
