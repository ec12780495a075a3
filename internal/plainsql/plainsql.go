// Package plainsql marks the SQL that the library itself sends, so that the driver takes
// it for SQL whatever its language is. The mark gives no leave to pass a policy.
package plainsql

import "context"

// A Mark tells where SQL comes from.
type Mark uint8

// The marks.
const (
	None   Mark = iota
	Own         // written in the library
	Built       // rendered for package builder; it leaves the session as it is
	Reused      // likewise, from a plan that was kept
)

type key struct{}

// Context returns ctx with the mark [Own].
func Context(ctx context.Context) context.Context { return With(ctx, Own) }

// With returns ctx with a mark.
func With(ctx context.Context, mark Mark) context.Context { return context.WithValue(ctx, key{}, mark) }

// Of returns the mark of ctx.
func Of(ctx context.Context) Mark {
	mark, _ := ctx.Value(key{}).(Mark)
	return mark
}
