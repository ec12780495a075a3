// Package policy says what a query from a stranger may see, do and cost.
//
//	clients, err := policy.Load("policy.json")
//	…
//	ctx = policy.WithValue(policy.With(ctx, clients), "tenant", tenantID)
//	rows, err := db.QueryContext(ctx, body)
//
// A policy binds query text in every language, and statements of package builder on
// any handle. It is set in a context with [With], on a connector with the driver's
// options, or on a part of a statement with [Policy.Guard]. All that are set hold.
//
// Under a policy, an [*expr.Error] is the client's fault and is safe to show. Any other
// error is not the client's, and belongs in the service's log.
package policy
