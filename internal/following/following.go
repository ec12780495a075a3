// Package following tells the reading of some tables which foreign keys a query can follow,
// so that the tables that the others refer to need not be read with them.
package following

import "context"

// A Filter reports whether a query can name a foreign key by one of its columns. One that is
// within a primary key is followed in any case, since locators go by it. A nil Filter follows none.
type Filter func(column string) bool

type key struct{}

// Only returns ctx with a filter.
func Only(ctx context.Context, f Filter) context.Context { return context.WithValue(ctx, key{}, f) }

// Of returns the filter of ctx, which unless it has one follows every key.
func Of(ctx context.Context) Filter {
	if f, ok := ctx.Value(key{}).(Filter); ok {
		return f
	}
	return func(string) bool { return true }
}
