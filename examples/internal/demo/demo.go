// Package demo gives the examples a small shop to work on.
package demo

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

// A Program is an example.
type Program func(ctx context.Context, w io.Writer, db *sql.DB) error

// Main runs p on an embedded server, or in a scratch database on the one that
// EXPRSQL_DSN names.
func Main(p Program) {
	ctx := context.Background()
	if err := WithShop(ctx, os.Getenv("EXPRSQL_DSN"), func(s Shop) error { return p(ctx, os.Stdout, s.DB) }); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// Each runs test on a new shop, on the embedded server and on those that `make test` provides.
func Each(t *testing.T, test func(t *testing.T, db *sql.DB)) {
	t.Helper()
	for _, variable := range []string{"embedded", "EXPRSQL_TEST_MYSQL_DSN", "EXPRSQL_TEST_MARIADB_DSN"} {
		dsn := os.Getenv(variable)
		if dsn == "" && variable != "embedded" {
			continue
		}
		t.Run(variable, func(t *testing.T) {
			err := WithShop(t.Context(), dsn, func(s Shop) error {
				test(t, s.DB)
				return nil
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
}

// Check tests that p prints some texts, on [Each] server.
func Check(t *testing.T, p Program, texts ...string) {
	t.Helper()
	Each(t, func(t *testing.T, db *sql.DB) {
		var out strings.Builder
		err := p(t.Context(), &out, db)
		for _, text := range texts {
			if err != nil || !strings.Contains(out.String(), text) {
				t.Fatalf("want %q, got %v and\n%s", text, err, out.String())
			}
		}
	})
}
