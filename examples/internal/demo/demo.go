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

func (p Program) on(ctx context.Context, w io.Writer, dsn string) error {
	return WithShop(ctx, dsn, func(s Shop) error { return p(ctx, w, s.DB) })
}

// Main runs p on an embedded server, or in a scratch database on the one that
// EXPRSQL_DSN names.
func Main(p Program) {
	if err := p.on(context.Background(), os.Stdout, os.Getenv("EXPRSQL_DSN")); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// Check tests that p prints some texts, on the embedded server and on those that
// `make test` provides.
func Check(t *testing.T, p Program, texts ...string) {
	t.Helper()
	for _, variable := range []string{"embedded", "EXPRSQL_TEST_MYSQL_DSN", "EXPRSQL_TEST_MARIADB_DSN"} {
		dsn := os.Getenv(variable)
		if dsn == "" && variable != "embedded" {
			continue
		}
		var out strings.Builder
		err := p.on(t.Context(), &out, dsn)
		for _, text := range texts {
			if err != nil || !strings.Contains(out.String(), text) {
				t.Errorf("%s: want %q, got %v and\n%s", variable, text, err, out.String())
				break
			}
		}
	}
}
