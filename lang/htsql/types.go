package htsql

import (
	"slices"
	"strings"

	"github.com/exprsql/exprsql/expr"
)

// nativeType returns the type that a column of type t has in an expression.
func nativeType(t expr.Type) expr.Type {
	switch t {
	case expr.Instant, expr.Timestamp, expr.LocalDateTime:
		return expr.DateTime
	case expr.LocalDate:
		return expr.Date
	case expr.LocalTime:
		return expr.Time
	}
	return t
}

func typeName(t expr.Type) string {
	if t == expr.Uint {
		return expr.Int.String()
	}
	return t.String()
}

func isNumber(t expr.Type) bool  { return expr.Int <= t && t <= expr.Float }
func isInteger(t expr.Type) bool { return t == expr.Int || t == expr.Uint }

// widens reports whether a value of one type can stand where another is needed.
func widens(from, to expr.Type) bool {
	return from == to || isNumber(from) && isNumber(to) && (from < to || isInteger(from)) || from == expr.Date && to == expr.DateTime
}

// convert returns v where a value of a type is needed.
func (b *binder) convert(v *value, to expr.Type) *value {
	switch {
	case v.quoted && to != expr.Text && !b.spend(v.Pos, len(v.constant.String())):
		return null(v.Pos)
	case v.quoted:
		return b.readAs(v.Pos, v.constant.String(), to)
	case v.typ == expr.Null:
		return v.as(to)
	case !widens(v.typ, to):
		return b.failf(v.Pos, "want a value of type %s, not %s", typeName(to), typeName(v.typ))
	}
	return v
}

// number returns v where any number will do.
func (b *binder) number(v *value) *value {
	switch {
	case v.quoted:
		return b.convert(v, expr.Decimal)
	case v.typ == expr.Null:
		return v.as(expr.Int)
	case !isNumber(v.typ):
		return b.failf(v.Pos, "want a number, not a value of type %s", typeName(v.typ))
	}
	return v
}

// unify converts values to the one type that they all can have, and returns that too.
func (b *binder) unify(pos expr.Pos, values []*value) ([]*value, expr.Type) {
	typ := expr.Null
	for _, v := range values {
		switch {
		case v.isUntyped():
		case typ == expr.Null || widens(typ, v.typ):
			typ = max(typ, v.typ)
		case !widens(v.typ, typ):
			b.failf(pos, "values of type %s and %s cannot be mixed", typeName(typ), typeName(v.typ))
		}
	}
	if typ == expr.Null && slices.ContainsFunc(values, func(v *value) bool { return v.quoted }) {
		typ = expr.Text
	}
	converted := make([]*value, len(values))
	for i, v := range values {
		converted[i] = b.convert(v, typ)
	}
	return converted, typ
}

// readAs returns the constant of a type that text spells.
func (b *binder) readAs(pos expr.Pos, text string, typ expr.Type) *value {
	switch {
	case typ == expr.Bool:
		if truth := truthOf(text); truth != (expr.Value{}) {
			return constant(pos, truth)
		}
	case isNumber(typ):
		if number, err := expr.ParseNumber(strings.TrimSpace(text)); err == nil && (!isInteger(typ) || isInteger(number.Type())) {
			return constant(pos, number)
		}
	case typ >= expr.Date:
		if v := readMoment(pos, strings.TrimSpace(text), typ); v != nil {
			return v
		}
	default:
		return constant(pos, expr.TextValue(text)).as(typ)
	}
	return b.failf(pos, "%.80q is not a valid %s", text, typeName(typ))
}

// truthOf returns the boolean that text spells, or NULL.
func truthOf(text string) expr.Value {
	if text != "true" && text != "false" {
		return expr.Value{}
	}
	return expr.BoolValue(text == "true")
}

// held returns v, but a column in the form that the server holds it in.
func (v *value) held() *value {
	if v.stored != nil {
		return v.stored
	}
	return v
}

// asStored returns the operands of a comparison. If one is a column that had to be converted, it
// converts the others instead where it can, so that the column's index still serves.
func asStored(values []*value) []*value {
	at := slices.IndexFunc(values, func(v *value) bool { return v.stored != nil })
	if at < 0 {
		return values
	}
	stored := slices.Clone(values)
	for i, v := range values {
		switch typ := values[at].stored.typ; {
		case v.held().typ == typ || typ == expr.Timestamp && v.stored == nil:
			stored[i] = v.held()
		case typ == expr.Instant && v.constant.Type() == expr.Instant:
			stored[i] = constant(v.Pos, v.constant)
		case typ == expr.LocalDate && v.typ == expr.Date && v.constant.Type() == expr.Instant:
			stored[i] = constant(v.Pos, expr.LocalDateValue(v.constant.Time()))
		default:
			return values
		}
	}
	return stored
}

func (b *binder) valuesOf(terms []term) []*value {
	values := make([]*value, len(terms))
	for i, t := range terms {
		values[i] = b.valueOf(t)
	}
	return values
}
