package expr

import (
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"reflect"
	"time"

	"github.com/shopspring/decimal"
)

// ValueOf converts a Go value. It takes what database/sql takes as an
// argument, and also:
//
//   - a decimal.Decimal, decimal.NullDecimal or [json.Number], as an exact number;
//   - a [json.RawMessage], as a JSON value;
//   - any unsigned integer, an array of bytes, and a Value.
//
// A nil pointer or nil slice of bytes is NULL, and a [time.Time] an [Instant].
func ValueOf(v any) (Value, error) {
	switch v := v.(type) {
	case nil:
		return Value{}, nil
	case string:
		return TextValue(v), nil
	case *string:
		if v != nil {
			return TextValue(*v), nil
		}
	case int64:
		return IntValue(v), nil
	case int:
		return IntValue(int64(v)), nil
	case Value:
		return v, nil
	case time.Time:
		return InstantValue(v), nil
	case json.Number:
		return ParseNumber(string(v))
	case json.RawMessage:
		if v == nil {
			return Value{}, nil
		}
		return JSONValue(string(v)), nil
	case decimal.Decimal:
		return fromDecimal(v)
	case *decimal.Decimal:
		if v != nil {
			return fromDecimal(*v)
		}
	}
	return fromReflection(reflect.ValueOf(v))
}

func fromDecimal(d decimal.Decimal) (Value, error) {
	// Spelling out an extreme exponent would take gigabytes.
	if exp := d.Exponent(); exp > 1000 || exp < -1000 {
		return Value{}, fmt.Errorf("a decimal cannot hold the exponent %d", exp)
	}
	if scale := int(-d.Exponent()); 0 < scale && scale <= maxScale && d.NumDigits() <= 18 {
		return smallDecimal(d.CoefficientInt64(), scale), nil
	}
	return ParseNumber(d.StringFixed(max(-d.Exponent(), 0)))
}

// smallDecimal returns the decimal that has the given digits, scale of them after the point.
func smallDecimal(digits int64, scale int) Value {
	var buf [maxScale + 22]byte
	at := len(buf)
	for rest, place := uint64(max(digits, -digits)), 0; rest > 0 || place <= scale; rest, place = rest/10, place+1 {
		if place == scale {
			at--
			buf[at] = '.'
		}
		at--
		buf[at] = '0' + byte(rest%10)
	}
	if digits < 0 {
		at--
		buf[at] = '-'
	}
	return Value{typ: Decimal, text: string(buf[at:])}
}

func isValuer(v reflect.Value) bool {
	_, ok := reflect.TypeAssert[driver.Valuer](v)
	return ok
}

func fromReflection(v reflect.Value) (Value, error) {
	t := v.Type()
	if t.Kind() == reflect.Pointer {
		if v.IsNil() {
			return Value{}, nil
		}
		if !isValuer(v) || isValuer(v.Elem()) {
			return ValueOf(v.Elem().Interface())
		}
	}
	if isValuer(v) {
		return fromValuer(v)
	}
	switch {
	case v.CanInt():
		return IntValue(v.Int()), nil
	case v.CanUint():
		return UintValue(v.Uint()), nil
	case v.CanFloat():
		return floatValue(v.Float())
	case t.Kind() == reflect.Bool:
		return BoolValue(v.Bool()), nil
	case t.Kind() == reflect.String:
		return TextValue(v.String()), nil
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		if v.IsNil() {
			return Value{}, nil
		}
		return BytesValue(v.Bytes()), nil
	case t.Kind() == reflect.Array && t.Elem() == reflect.TypeFor[byte]():
		b := make([]byte, t.Len())
		reflect.Copy(reflect.ValueOf(b), v)
		return BytesValue(b), nil
	}
	return Value{}, fmt.Errorf("a %s cannot be a value in a query", t)
}

func fromValuer(v reflect.Value) (_ Value, err error) {
	defer func() { // as the method of a nil pointer does, if it is embedded
		if p := recover(); p != nil {
			err = fmt.Errorf("the Value method of %s panicked: %v", v.Type(), p)
		}
	}()
	valuer, _ := reflect.TypeAssert[driver.Valuer](v)
	value, err := valuer.Value()
	if err != nil {
		return Value{}, err
	}
	if _, again := value.(driver.Valuer); again && !driver.IsValue(value) {
		return Value{}, fmt.Errorf("the Value method of %s returned a %T", v.Type(), value)
	}
	if s, ok := value.(string); ok && holdsDecimal(v.Type()) {
		return ParseNumber(s)
	}
	return ValueOf(value)
}

// holdsDecimal reports whether t wraps a decimal, as decimal.NullDecimal and
// sql.Null do. Their Value methods spell it as a string, which the server
// would read through a float.
func holdsDecimal(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.NumField() > 0 && t.Field(0).Type == reflect.TypeFor[decimal.Decimal]()
}
