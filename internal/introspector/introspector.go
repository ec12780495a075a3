// Package introspector lets the command, which runs one query and ends, tell the driver
// how to read the schema for it.
package introspector

import (
	"context"

	"github.com/exprsql/exprsql/schema"
)

// A Func reads a server's schema, or as much of it as is needed.
type Func func(context.Context, schema.Querier) (*schema.Catalog, error)

type key struct{}

// With returns a context in which [Read] calls f.
func With(ctx context.Context, f Func) context.Context { return context.WithValue(ctx, key{}, f) }

// Read reads the whole schema, unless ctx has a [Func].
func Read(ctx context.Context, db schema.Querier) (*schema.Catalog, error) {
	if f, ok := ctx.Value(key{}).(Func); ok {
		return f(ctx, db)
	}
	return schema.Introspect(ctx, db)
}
