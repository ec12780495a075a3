package builder

import (
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// absent is the condition that is left out. Where it cannot be, it is true.
var absent = columns.Value(true)

// If is condition if wanted, and otherwise no condition at all: [And], [Or],
// [Not], Where and Having then act as if it had not been given.
//
//	q.Where(builder.If(name != "", builder.Contains(c.Name, name)))
func If(wanted bool, condition expr.Of[bool]) columns.Expr[bool] {
	if !wanted {
		return absent
	}
	return columns.Typed[bool](condition)
}

// Optional is test(*p), or if p is nil no condition at all, as with [If].
//
//	q.Where(builder.Optional(request.Status, o.Status.Eq))
func Optional[T any](p *T, test func(T) columns.Expr[bool]) columns.Expr[bool] {
	switch {
	case p == nil:
		return absent
	case test == nil:
		return columns.Expr[bool]{}
	}
	return test(*p)
}

// And holds if all the conditions do. With none it is true.
func And(conditions ...expr.Of[bool]) columns.Expr[bool] { return logic(expr.And, conditions) }

// Or holds if any of the conditions does. With none it is false.
func Or(conditions ...expr.Of[bool]) columns.Expr[bool] { return logic(expr.Or, conditions) }

func logic(op expr.Op, conditions []expr.Of[bool]) columns.Expr[bool] {
	if operands := appendConditions(nil, conditions); len(operands) > 0 {
		return columns.Typed[bool](joined(op, operands))
	}
	return columns.Value(op == expr.And)
}

// Not negates a condition. That of NULL is NULL.
func Not(condition expr.Of[bool]) columns.Expr[bool] {
	if isAbsent(tree(condition)) {
		return absent
	}
	return unary[bool](expr.Not, condition)
}

// Is tests whether a condition is true, or whether it is false. NULL is neither.
func Is(condition expr.Of[bool], truth bool) columns.Expr[bool] {
	return binary[bool](expr.Is, condition, columns.Value(truth))
}

// Has tests whether a SET, as `exprsql gen` types it, has all of members.
func Has[Set ~uint64](x expr.Of[Set], members Set) columns.Expr[bool] {
	return BitAnd(x, columns.Value(uint64(members))).Eq(uint64(members))
}

func isAbsent(condition expr.Expr) bool { return condition == absent.Tree() }

// appendConditions is appendTrees, but leaves out those that are absent.
func appendConditions(list []expr.Expr, conditions []expr.Of[bool]) []expr.Expr {
	return slices.DeleteFunc(appendTrees(list, conditions), isAbsent)
}
