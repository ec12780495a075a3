package faults

import (
	"context"
	"database/sql"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// A querier is a *sql.DB, *sql.Conn or *sql.Tx.
type querier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// number returns the one value of a query.
func number(t *testing.T, db querier, query string) (n int) {
	t.Helper()
	if err := db.QueryRowContext(t.Context(), query).Scan(&n); err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return n
}

func wantNumber(t *testing.T, db querier, query string, want int) {
	t.Helper()
	if got := number(t, db, query); got != want {
		t.Errorf("%s gives %d, want %d", query, got, want)
	}
}

// eventually reports whether holds comes true. Its deadline only ends a test that has failed.
func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

var clientFrame = regexp.MustCompile(`database/sql|go-sql-driver/mysql|exprsql/exprsql/(driver|builder|internal)`)

func wantNoClientGoroutines(t *testing.T) {
	t.Helper()
	var left []string
	buffer := make([]byte, 1<<20)
	if !eventually(func() bool {
		stacks := strings.Split(string(buffer[:runtime.Stack(buffer, true)]), "\n\n")
		left = slices.DeleteFunc(stacks, func(stack string) bool { return !clientFrame.MatchString(stack) })
		return len(left) == 0
	}) {
		t.Errorf("goroutines are left:\n%s", strings.Join(left, "\n\n"))
	}
}

func errorOf[T any](_ T, err error) error { return err }
