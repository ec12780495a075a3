// Package caller carries, in a context, what holds for all of a caller's
// statements, whether they come as text or from the builder.
package caller

import (
	"context"
	"time"
)

// A Caller is the circumstances of a statement.
type Caller struct {
	Now  time.Time // replaces the server's clock, unless zero
	User *int64    // who writes, for a XINA database that keeps that; may be nil
}

type key struct{}

// Of returns what ctx says, or the zero Caller.
func Of(ctx context.Context) Caller {
	c, _ := ctx.Value(key{}).(Caller)
	return c
}

// With returns a context that says c.
func With(ctx context.Context, c Caller) context.Context { return context.WithValue(ctx, key{}, c) }
