// Package unlinked marks the reading of some tables for a query that follows no link,
// so that the tables that their foreign keys refer to need not be read with them.
package unlinked

import "context"

type key struct{}

// Context returns ctx with the mark.
func Context(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, true) }

// Marked reports whether ctx has the mark.
func Marked(ctx context.Context) bool { return ctx.Value(key{}) != nil }
