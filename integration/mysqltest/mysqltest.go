// Package mysqltest gives tests a fresh database on a real MySQL or MariaDB.
//
//	func TestMain(m *testing.M) { os.Exit(mysqltest.Run(m)) }
//
//	func TestOrders(t *testing.T) {
//		mysqltest.Each(t, func(t *testing.T, d *mysqltest.Database) {
//			d.Exec("CREATE TABLE orders (id INT PRIMARY KEY)")
//			db := d.Open("exprsql", "")
//			…
//		})
//	}
//
// Each server is started once, in a container, when the first test asks for it.
// If EXPRSQL_TEST_MYSQL_DSN or EXPRSQL_TEST_MARIADB_DSN is set, that server is
// used instead; its user must be able to create databases. With neither Docker
// nor a DSN a test is skipped, or fails if CI is "true".
package mysqltest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/go-sql-driver/mysql"
)

// started holds the servers of this process.
var started struct {
	sync.Mutex
	servers map[Server]*startup
}

type startup struct {
	instance *Instance
	err      error
}

func shared(server Server) (*Instance, error) {
	started.Lock()
	defer started.Unlock()
	if started.servers == nil {
		started.servers = map[Server]*startup{}
	}
	s := started.servers[server]
	if s == nil {
		s = &startup{}
		s.instance, s.err = Start(context.Background(), server)
		started.servers[server] = s
	}
	return s.instance, s.err
}

// Run runs the tests, stops the containers that they started, and returns the
// exit status. Call it from TestMain.
func Run(m *testing.M) int {
	status := m.Run()
	started.Lock()
	defer started.Unlock()
	for server, s := range started.servers {
		if s.err != nil {
			continue
		}
		if err := s.instance.Stop(context.Background()); err != nil {
			fmt.Fprintf(os.Stderr, "mysqltest: stopping %s: %v\n", server, err)
			status = 1
		}
	}
	return status
}

// Each runs f as a subtest for each server, with a database of its own.
func Each(t *testing.T, f func(t *testing.T, d *Database)) {
	t.Helper()
	for _, server := range []Server{MySQL, MariaDB} {
		t.Run(string(server), func(t *testing.T) { f(t, New(t, server)) })
	}
}

// A Database belongs to one test, and is dropped when that ends.
type Database struct {
	Server Server
	DSN    string

	tb    testing.TB
	admin *sql.DB
}

// New creates an empty database on the given server.
func New(tb testing.TB, server Server) *Database {
	tb.Helper()
	instance, err := shared(server)
	if errors.Is(err, ErrNoDocker) && os.Getenv("CI") != "true" {
		tb.Skip(err)
	}
	if err != nil {
		tb.Fatal(err)
	}
	config, err := mysql.ParseDSN(instance.DSN)
	if err != nil {
		tb.Fatalf("%s is not a valid DSN", server.Variable())
	}
	name := "test_" + strings.ToLower(rand.Text())
	root := &Database{DSN: instance.DSN, tb: tb}
	root.Exec("CREATE DATABASE " + name + " CHARACTER SET utf8mb4")
	tb.Cleanup(func() { root.Exec("DROP DATABASE " + name) })
	config.DBName = name
	return &Database{Server: server, DSN: config.FormatDSN(), tb: tb}
}

// Open opens the database with a registered driver, such as "exprsql" or
// "mysql", and further DSN options, such as "parseTime=true" or "". The handle
// is closed when the test ends.
func (d *Database) Open(driverName, options string) *sql.DB {
	d.tb.Helper()
	dsn := d.DSN
	if options != "" && strings.Contains(dsn[strings.LastIndexByte(dsn, '/')+1:], "?") {
		dsn += "&" + options
	} else if options != "" {
		dsn += "?" + options
	}
	db, err := sql.Open(driverName, dsn)
	if err != nil {
		d.tb.Fatal(err)
	}
	d.tb.Cleanup(func() {
		if err := db.Close(); err != nil {
			d.tb.Error(err)
		}
	})
	return db
}

// Exec runs a script of SQL statements, and ends the test if one fails.
func (d *Database) Exec(script string) {
	d.tb.Helper()
	if d.admin == nil {
		d.admin = d.Open("mysql", "multiStatements=true")
	}
	if _, err := d.admin.ExecContext(context.Background(), script); err != nil {
		d.tb.Fatal(err)
	}
}
