package main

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
	"github.com/sirupsen/logrus"

	"github.com/exprsql/exprsql/driver"
)

//go:embed shop.sql
var shopSQL string

// A shop is a database with the sample data in it.
type shop struct {
	dsn      string
	shownDSN string // without the password
}

// withShop calls f with a shop in a scratch database on the server at dsn, or
// on an embedded server if dsn is empty. It leaves nothing behind.
func withShop(ctx context.Context, dsn string, f func(shop) error) (err error) {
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
	if err := execute(ctx, config.FormatDSN(), "CREATE DATABASE "+name+" CHARACTER SET utf8mb4"); err != nil {
		return err
	}
	config.DBName = name
	s := shop{dsn: config.FormatDSN()}
	defer func() { err = errors.Join(err, execute(context.WithoutCancel(ctx), s.dsn, "DROP DATABASE "+name)) }()
	if config.Passwd != "" {
		config.Passwd = "PASSWORD"
	}
	s.shownDSN = config.FormatDSN()

	if err := execute(ctx, s.dsn, shopSQL); err != nil {
		return err
	}
	return f(s)
}

func execute(ctx context.Context, dsn, script string) error {
	db, err := sql.Open("exprsql", dsn)
	if err != nil {
		return err
	}
	defer db.Close()
	for statement := range strings.SplitSeq(strings.TrimSuffix(script, ";\n"), ";\n") {
		if _, err := db.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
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
