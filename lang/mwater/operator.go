package mwater

import (
	"math"
	"slices"

	"github.com/exprsql/exprsql/expr"
)

// An operator is what an op names.
type operator struct {
	least, most int    // operands; any that are left out up to the least are missing
	optional    int    // how many of the last can be missing without its being so
	function    string // what a policy calls it; empty if it is always allowed
	aggregate   bool

	// One of these lowers it.
	apply func(call) value
	pick  *pick
}

const many = math.MaxInt

// A call is an operator with its operands, which are lowered.
type call struct {
	*lowerer
	*operation
	args  []value
	place *place
}

var operators = map[string]*operator{
	"and": {most: many, optional: many, apply: logic(expr.And)},
	"or":  {most: many, optional: many, apply: logic(expr.Or)},
	"not": unary("", not),

	"=": binary("", compare(expr.Eq)), "<>": binary("", compare(expr.Ne)),
	"<": binary("", compare(expr.Lt)), "<=": binary("", compare(expr.Le)),
	">": binary("", compare(expr.Gt)), ">=": binary("", compare(expr.Ge)),
	"between":     {least: 3, most: 3, optional: 2, apply: between},
	"= false":     unary("", isFalse),
	"is null":     unary("", isNull),
	"is not null": unary("", isNotNull),
	"~*":          binary("", matches),
	"to text":     unary("", toText),

	"= any":      binary("", equalsAny),
	"contains":   binary("", contains),
	"intersects": binary("", intersects),
	"length":     unary("JSON_LENGTH", length),

	"+":       {most: many, optional: many, apply: add},
	"*":       {most: many, optional: many, apply: multiply},
	"-":       binary("", subtract),
	"/":       binary("", divide),
	"round":   unary("ROUND", round),
	"floor":   unary("FLOOR", toInteger),
	"ceiling": unary("CEILING", toInteger),

	"today": unary("", during(days(0, 1))), "yesterday": unary("", during(days(-1, 0))),
	"last7days": unary("", during(days(-7, 1))), "last30days": unary("", during(days(-30, 1))),
	"last365days": unary("", during(days(-365, 1))),
	"thismonth":   unary("", during(month(0))), "lastmonth": unary("", during(month(-1))),
	"thisyear": unary("", during(year(0))), "lastyear": unary("", during(year(-1))),
	"days difference": binary("DATEDIFF", daysDifference),
	"days since":      unary("DATEDIFF", daysSince),

	"distance":  binary("ST_DISTANCE_SPHERE", distance),
	"latitude":  unary("ST_Y", coordinate),
	"longitude": unary("ST_X", coordinate),

	"count":          {most: 1, function: "COUNT", aggregate: true, apply: count},
	"count where":    overRows(1, "COUNT", countWhere),
	"count distinct": overRows(1, "COUNT_DISTINCT", countDistinct),
	"percent where":  {least: 2, most: 2, optional: 1, function: "COUNT", aggregate: true, apply: percentWhere},
	"sum":            overRows(1, "SUM", sum), "sum where": overRows(2, "SUM", sum),
	"min": overRows(1, "MIN", extreme), "min where": overRows(2, "MIN", extreme),
	"max": overRows(1, "MAX", extreme), "max where": overRows(2, "MAX", extreme),
	"avg":   overRows(1, "AVG", average),
	"stdev": overRows(1, "STDDEV_SAMP", deviation), "stdevp": overRows(1, "STDDEV_POP", deviation),

	"last": picking(1, "LAST_VALUE", pick{}), "last where": picking(2, "LAST_VALUE", pick{}),
	"first": picking(1, "FIRST_VALUE", pick{first: true}), "first where": picking(2, "FIRST_VALUE", pick{first: true}),
	"previous": picking(1, "NTH_VALUE", pick{skip: 1}),
}

func unary(function string, apply func(call) value) *operator {
	return &operator{least: 1, most: 1, function: function, apply: apply}
}

func binary(function string, apply func(call) value) *operator {
	return &operator{least: 2, most: 2, function: function, apply: apply}
}

func overRows(operands int, function string, apply func(call) value) *operator {
	return &operator{least: operands, most: operands, function: function, aggregate: true, apply: apply}
}

func picking(operands int, function string, p pick) *operator {
	return &operator{least: operands, most: operands, optional: operands - 1, function: function, aggregate: true, pick: &p}
}

func (l *lowerer) operation(p *place, n *operation) value {
	if l.allow(n.Pos, n.operator.function); n.operator.aggregate {
		v := l.aggregate(p, n)
		v.status = Aggregate
		return v
	}
	return l.apply(call{lowerer: l, operation: n, place: p}, p, n.operator.apply)
}

// apply lowers the operands of c in a place, and has do finish it unless it is missing.
func (l *lowerer) apply(c call, at *place, do func(call) value) value {
	parts := siblings{lowerer: l, place: at}
	for _, operand := range c.operands {
		c.args = append(c.args, parts.lower(operand))
	}
	needed := c.args[:max(len(c.args)-c.operator.optional, 0)]
	if l.err != nil || slices.ContainsFunc(needed, value.missing) {
		return parts.result(value{})
	}
	return parts.result(do(c))
}

// present converts those of the operands that are not missing.
func (c call) present(convert func(value) expr.Expr) (operands []expr.Expr) {
	for _, arg := range c.args {
		if !arg.missing() {
			operands = append(operands, convert(arg))
		}
	}
	return operands
}
