// Package plainsql marks the SQL that the library itself sends, so that the driver takes
// it for SQL whatever its language is. The mark gives no leave to pass a policy.
package plainsql

import "context"

type key struct{}

// Context returns ctx with the mark.
func Context(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, true) }

// Marked reports whether ctx has the mark.
func Marked(ctx context.Context) bool { return ctx.Value(key{}) != nil }
