package demo

import (
	"context"
	"crypto/rand"
	"database/sql"
	_ "embed"
	"errors"
	"io"
	"net"
	"strings"

	sqle "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/server"
	gms "github.com/dolthub/go-mysql-server/sql"
	"github.com/go-sql-driver/mysql"
	"github.com/sirupsen/logrus"

	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/examples/shop"
)

//go:embed rows.sql
var rowsSQL string

// A Shop is a database with the sample data in it.
type Shop struct {
	DB       *sql.DB
	ShownDSN string // without the password
}

// WithShop calls f with a shop in a scratch database on the server at dsn, or
// on an embedded server if dsn is empty. It leaves nothing behind.
func WithShop(ctx context.Context, dsn string, f func(Shop) error) (err error) {
	name := "shop_" + strings.ToLower(rand.Text()[:8])
	if dsn == "" {
		embedded, err := startEmbedded(ctx)
		if err != nil {
			return err
		}
		defer embedded.Close() //nolint:errcheck // it holds nothing to save
		dsn, name = "root@tcp("+embedded.Listener.Addr().String()+")/", "shop"
	}
	config, _, err := driver.ParseDSN(dsn)
	if err != nil {
		return err
	}
	config.DBName = ""
	root, err := sql.Open("exprsql", config.FormatDSN())
	if err != nil {
		return err
	}
	defer root.Close()
	if _, err := root.ExecContext(ctx, "CREATE DATABASE "+name+" CHARACTER SET utf8mb4"); err != nil {
		return err
	}
	defer func() {
		_, dropping := root.ExecContext(context.WithoutCancel(ctx), "DROP DATABASE "+name)
		err = errors.Join(err, dropping)
	}()

	config.DBName = name
	inner, err := mysql.NewConnector(config)
	if err != nil {
		return err
	}
	connector, err := driver.NewConnector(inner, driver.Options{Catalog: shop.Catalog})
	if err != nil {
		return err
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	if err := stock(ctx, db); err != nil {
		return err
	}
	if config.Passwd != "" {
		config.Passwd = "PASSWORD"
	}
	return f(Shop{db, config.FormatDSN()})
}

func stock(ctx context.Context, db *sql.DB) error {
	_, err := shop.Catalog.Apply(ctx, db)
	for statement := range strings.SplitSeq(strings.TrimSuffix(rowsSQL, ";\n"), ";\n") {
		if err == nil {
			_, err = db.ExecContext(ctx, statement)
		}
	}
	return err
}

// startEmbedded serves an empty go-mysql-server on a free port of this machine.
func startEmbedded(ctx context.Context) (*server.Server, error) {
	logrus.SetOutput(io.Discard)
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	provider := memory.NewDBProvider()
	config := server.Config{Protocol: "tcp", Address: listener.Addr().String(), Listener: listener}
	s, err := server.NewServer(config, sqle.NewDefault(provider), gms.NewContext, memory.NewSessionBuilder(provider), nil)
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	go s.Start() //nolint:errcheck // it returns only once it is closed
	return s, nil
}
