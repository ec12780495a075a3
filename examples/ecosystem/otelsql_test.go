package ecosystem

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/XSAM/otelsql"
	"github.com/jmoiron/sqlx"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/integration/mysqltest"
)

func traced() (otelsql.Option, *tracetest.SpanRecorder) {
	spans := tracetest.NewSpanRecorder()
	return otelsql.WithTracerProvider(sdk.NewTracerProvider(sdk.WithSpanProcessor(spans))), spans
}

// lastQuery returns the latest span of a query.
func lastQuery(t *testing.T, spans *tracetest.SpanRecorder) sdk.ReadOnlySpan {
	t.Helper()
	for _, span := range slices.Backward(spans.Ended()) {
		if span.Name() == string(otelsql.MethodConnQuery) {
			return span
		}
	}
	t.Fatal("no query has a span")
	return nil
}

func hasText(span sdk.ReadOnlySpan, text string) bool {
	return slices.ContainsFunc(span.Attributes(), func(a attribute.KeyValue) bool { return a.Value.AsString() == text })
}

func TestOtelsqlTracesQueries(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		var hooked trace.SpanContext
		var sent string
		hook := func(ctx context.Context, e driver.Event) { hooked, sent = trace.SpanContextFromContext(ctx), e.SQL }
		tracing, spans := traced()
		ctx, db := t.Context(), sqlx.NewDb(otelsql.OpenDB(newConnector(t, d, driver.Options{Hook: hook}), tracing), "mysql")
		defer db.Close()

		ids, err := selectIDs(ctx, db, largeOrders, 200)
		wantRows(t, ids, err, 3, 6)
		if span := lastQuery(t, spans); !hasText(span, largeOrders) || !hooked.Equal(span.SpanContext()) || !strings.HasPrefix(sent, "SELECT") {
			t.Errorf("want the JSON in a span, and its SQL in the hook under that span; got %v and %q", span.Attributes(), sent)
		}

		ids, err = builder.All[int32](ctx, db, allOrders.Limit(1))
		wantRows(t, ids, err, 1)
		if span := lastQuery(t, spans); !hasText(span, sent) {
			t.Errorf("want the builder's %q in a span, got %v", sent, span.Attributes())
		}

		_, err = selectIDs(ctx, db, `{"from": "ordres"}`)
		wantError(t, err, expr.ErrUnknownName)
		if status := lastQuery(t, spans).Status(); status.Code != codes.Error {
			t.Errorf("a refused query has the status %v", status)
		}
	})
}

// Here otelsql makes the connector itself, so only ConnectorOf leads to it.
func TestOtelsqlOpensByNameAndReloads(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		opened, err := otelsql.Open("exprsql", d.DSN)
		check(t, err)
		ctx, db := t.Context(), sqlx.NewDb(opened, "mysql")
		defer db.Close()

		_, err = selectIDs(ctx, db, `{"from": "vans"}`)
		wantError(t, err, expr.ErrUnknownName)
		d.Exec("CREATE TABLE vans (id INT PRIMARY KEY); INSERT INTO vans VALUES (8)")
		connector, err := driver.ConnectorOf(t.Context(), opened)
		if err != nil {
			t.Fatal(err)
		}
		check(t, connector.Reload(ctx))
		ids, err := selectIDs(ctx, db, `{"from": "vans"}`)
		wantRows(t, ids, err, 8)

		other, err := otelsql.Open("mysql", d.DSN)
		check(t, err)
		defer other.Close()
		if _, err := driver.ConnectorOf(t.Context(), other); err == nil {
			t.Error("a handle of go-sql-driver has a connector")
		}
	})
}

func TestOtelsqlCommentsSuitOnlySQL(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		tracing, _ := traced()
		opened, err := otelsql.Open("exprsql", d.DSN, tracing,
			otelsql.WithSQLCommenter(true), otelsql.WithTextMapPropagator(propagation.TraceContext{}))
		check(t, err)
		ctx, db := t.Context(), sqlx.NewDb(opened, "mysql")
		defer db.Close()

		ids, err := builder.All[int32](ctx, db, allOrders.Limit(2))
		wantRows(t, ids, err, 1, 2)
		_, err = selectIDs(ctx, db, largeOrders, 200)
		wantError(t, err, expr.ErrSyntax)
	})
}
