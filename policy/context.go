package policy

import (
	"context"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/caller"
)

// With returns a context whose queries are held to p, and still to the policies that
// ctx has. A prepared statement goes by the context of each run.
func With(ctx context.Context, p *Policy) context.Context { return under(ctx, caller.Under(p.inner())) }

// WithLimits returns a context whose queries are held to limits, which may be above
// the defaults. Unlike a policy it hides and forbids nothing.
func WithLimits(ctx context.Context, limits expr.Limits) context.Context {
	return under(ctx, caller.Terms{Limits: limits})
}

func under(ctx context.Context, terms caller.Terms) context.Context {
	c := caller.Of(ctx)
	c.Terms = c.And(terms)
	return caller.With(ctx, c)
}

// WithValue returns a context in which value, such as the id of a tenant, is what the
// parameter with the given name stands for in every row filter. It can be anything that
// a query takes as an argument. A query can neither read it nor set it.
func WithValue[T any](ctx context.Context, name string, value T) context.Context {
	if name == "" {
		return ctx // no parameter has that name
	}
	c := caller.Of(ctx)
	c.Values = &caller.Value{Name: name, Value: value, Next: c.Values}
	return caller.With(ctx, c)
}
