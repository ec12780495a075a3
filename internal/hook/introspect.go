// Package hook lets the command, which runs one query and ends, take part in how the
// driver compiles it. Each hook travels in a context.
package hook

import (
	"context"

	"github.com/exprsql/exprsql/schema"
)

// An Introspector reads a server's schema, or as much of it as is needed.
type Introspector func(context.Context, schema.Querier) (*schema.Catalog, error)

type introspectorKey struct{}

// WithIntrospector returns a context in which [Introspect] calls f.
func WithIntrospector(ctx context.Context, f Introspector) context.Context {
	return context.WithValue(ctx, introspectorKey{}, f)
}

// Introspect reads the whole schema, unless ctx has an [Introspector].
func Introspect(ctx context.Context, db schema.Querier) (*schema.Catalog, error) {
	if f, ok := ctx.Value(introspectorKey{}).(Introspector); ok {
		return f(ctx, db)
	}
	return schema.Introspect(ctx, db)
}
