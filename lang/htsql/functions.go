package htsql

import (
	"math"

	"github.com/exprsql/exprsql/expr"
)

type function struct {
	least, most int    // arguments
	server      string // the name that a policy allows it by; empty if it is always allowed
	rule        rule
}

// A rule checks the arguments of a function, which are the right number, and returns its value.
type rule func(*binder, use) *value

// A use is a call whose arguments are bound.
type use struct {
	name
	args []term
	in   term
}

const many = math.MaxInt

var functions = map[string]function{
	"true":  {0, 0, "", always(expr.BoolValue(true))},
	"false": {0, 0, "", always(expr.BoolValue(false))},
	"null":  {0, 0, "", always(expr.Value{})},
	"id":    {0, 0, "", identify},
	"label": {1, 1, "", toLabel},

	"boolean":  {1, 1, "", toBoolean},
	"integer":  {1, 1, "", casting(expr.Int)},
	"decimal":  {1, 1, "", casting(expr.Decimal)},
	"number":   {1, 1, "", casting(expr.Decimal)},
	"float":    {1, 1, "", casting(expr.Float)},
	"text":     {1, 1, "", casting(expr.Text)},
	"date":     {1, 3, "", toDate},
	"time":     {1, 1, "", casting(expr.Time)},
	"datetime": {1, 1, "", casting(expr.DateTime)},

	"is_null": {1, 1, "", isNull},
	"if_null": {2, 2, "IFNULL", ifNull},
	"null_if": {2, 2, "NULLIF", nullIf},
	"if":      {2, many, "IF", ifThen},
	"switch":  {3, many, "", switchOn},

	"count":  {1, 1, "COUNT", aggregating(counting)},
	"exists": {1, 1, "", aggregating(some)},
	"every":  {1, 1, "", aggregating(every)},
	"sum":    {1, 1, "SUM", aggregating(sum)},
	"avg":    {1, 1, "AVG", aggregating(average)},
	"min":    {1, 1, "MIN", aggregating(least)},
	"max":    {1, 1, "MAX", aggregating(greatest)},

	"round": {1, 2, "ROUND", rounding("ROUND")},
	"trunc": {1, 2, "TRUNCATE", rounding("TRUNCATE")},
	"pi":    {0, 0, "PI", always(pi)},
	"sqrt":  native("SQRT", expr.Float, expr.Float),
	"sin":   native("SIN", expr.Float, expr.Float),

	"length":  native("CHAR_LENGTH", expr.Text, expr.Int),
	"upper":   native("UPPER", expr.Text, expr.Text),
	"lower":   native("LOWER", expr.Text, expr.Text),
	"trim":    native("TRIM", expr.Text, expr.Text),
	"ltrim":   native("LTRIM", expr.Text, expr.Text),
	"rtrim":   native("RTRIM", expr.Text, expr.Text),
	"head":    {1, 2, "LEFT", typed(expr.Text, end("LEFT"), expr.Text, expr.Int)},
	"tail":    {1, 2, "RIGHT", typed(expr.Text, end("RIGHT"), expr.Text, expr.Int)},
	"slice":   {3, 3, "SUBSTRING", typed(expr.Text, slice, expr.Text, expr.Int, expr.Int)},
	"replace": {3, 3, "REPLACE", typed(expr.Text, replace, expr.Text, expr.Text, expr.Text)},

	"today": {0, 0, "CURDATE", clock(expr.Date)},
	"now":   {0, 0, "NOW", clock(expr.DateTime)},
	"year":  native("YEAR", expr.DateTime, expr.Int),
	"month": native("MONTH", expr.DateTime, expr.Int),
	"day":   native("DAYOFMONTH", expr.DateTime, expr.Int),
}

var pi, _ = expr.ValueOf(math.Pi) // the server's own shows six places

func always(v expr.Value) rule {
	return func(_ *binder, u use) *value { return constant(u.Pos, v) }
}

// native returns a function of one value that the server has too.
func native(server string, parameter, result expr.Type) function {
	return function{1, 1, server, typed(result, calling(server), parameter)}
}

// typed returns the rule of a function whose parameters each have one type.
func typed(result expr.Type, build maker, parameters ...expr.Type) rule {
	return func(b *binder, u use) *value {
		values := b.valuesOf(u.args)
		for i, v := range values {
			values[i] = b.signed(b.convert(v, parameters[i]))
		}
		return b.compute(u.Pos, result, build, values...)
	}
}
