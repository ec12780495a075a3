// Httpapi is a service in which each of a shop's customers queries its own orders.
//
// It prints a few requests with their answers. With -listen it then serves until
// it is interrupted.
package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/exprsql/exprsql/examples/internal/demo"
)

// tokens stand in for a real service's authentication.
var tokens = map[string]int{"bakery": 1, "cafe": 2, "books": 3}

func main() {
	address := flag.String("listen", "", "serve on `ADDRESS`, such as localhost:8080")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := demo.WithShop(ctx, os.Getenv("EXPRSQL_DSN"), func(s demo.Shop) error {
		if err := run(ctx, os.Stdout, s.DB); err != nil || *address == "" {
			return err
		}
		return serve(ctx, s.DB, *address)
	})
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "httpapi:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, w io.Writer, db *sql.DB) error {
	handler, err := newService(db, tokens, slog.Default())
	if err != nil {
		return err
	}
	show := func(token, target, query string) []byte {
		answer := post(ctx, handler, token, target, query)
		fmt.Fprintf(w, "%s: POST %s %s\n  %d %s\n", token, target, query, answer.Code, answer.Body)
		return answer.Body.Bytes()
	}
	const oneByOne = `{"from": "orders", "limit": 1}`
	var first page
	if err := json.Unmarshal(show("bakery", "/query", oneByOne), &first); err != nil {
		return err
	}
	show("bakery", "/query?cursor="+first.Next, oneByOne)
	show("cafe", "/query", `{"from": "orders", "columns": [{"e": {"$$sum": [{"$col": "orders.total"}]}}]}`)
	show("cafe", "/query", `{"from": "orders", "where": {"$>": [{"$col": "orders.totl"}, 100]}}`)
	return nil
}

// post hands a query to handler, with no network between.
func post(ctx context.Context, handler http.Handler, token, target, query string) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(ctx, http.MethodPost, target, strings.NewReader(query))
	request.Header.Set("Authorization", "Bearer "+token)
	answer := httptest.NewRecorder()
	handler.ServeHTTP(answer, request)
	return answer
}

// serve answers requests until ctx ends.
func serve(ctx context.Context, db *sql.DB, address string) error {
	handler, err := newService(db, tokens, slog.Default())
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return err
	}
	fmt.Printf("Serving until you press Ctrl-C. In another terminal, try:\n\n"+
		"  curl -H 'Authorization: Bearer cafe' -d '{\"from\": \"orders\"}' http://%s/query\n", listener.Addr())
	server := &http.Server{Handler: handler, ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.WithoutCancel(ctx))
	}
}
