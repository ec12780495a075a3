package builder

import (
	"database/sql/driver"
	"slices"
	"strings"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// absent is the condition that is left out. Where it cannot be, it is true.
var absent = columns.Value(true)

// If is condition if wanted, and otherwise no condition at all: [And], [Or],
// [Not], [Is], Where and Having then act as if it had not been given.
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
	if isAbsent(tree(condition)) {
		return absent
	}
	return binary[bool](expr.Is, condition, columns.Value(truth))
}

// Has tests whether a SET, as `exprsql gen` types it, has all of members. NULL has none.
func Has[Set driver.Valuer](x expr.Of[Set], members Set) columns.Expr[bool] {
	names, err := expr.ValueOf(members)
	if err != nil {
		return columns.Typed[bool](&expr.Bad{Err: err})
	}
	// By name, since outside its column a SET is only text.
	tests := []expr.Of[bool]{columns.Typed[Set](x).IsNotNull()}
	for name := range strings.FieldsFuncSeq(names.String(), func(r rune) bool { return r == ',' }) {
		tests = append(tests, Call[int64]("FIND_IN_SET", columns.Value(name), x).Gt(0))
	}
	return And(tests...)
}

var absentTree = absent.Tree()

func isAbsent(condition expr.Expr) bool { return condition == absentTree }

// appendConditions is appendTrees, but leaves out those that are absent.
func appendConditions(list []expr.Expr, conditions []expr.Of[bool]) []expr.Expr {
	return slices.DeleteFunc(appendTrees(list, conditions), isAbsent)
}

// addConditions adds to those of a clause: its first, and all of them if there are several, which it returns.
func addConditions(first *expr.Expr, all []expr.Expr, conditions []expr.Of[bool]) []expr.Expr {
	var list []expr.Expr // a new one, as other statements may share the old
	for i, condition := range conditions {
		switch x := tree(condition); {
		case isAbsent(x):
		case *first == nil:
			*first = x
		case list != nil:
			list = append(list, x)
		default:
			if list = append(make([]expr.Expr, 0, max(len(all), 1)+len(conditions)-i), all...); len(list) == 0 {
				list = append(list, *first)
			}
			list = append(list, x)
		}
	}
	if list == nil {
		return all
	}
	return list
}
