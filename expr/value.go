package expr

import (
	"math"
	"strconv"
	"time"
)

// A Value is a constant. The zero Value is NULL. Two values are == if they
// have the same type and, for decimals, the same digits: 1.5 is not 1.50.
type Value struct {
	typ   Type
	nanos int32  // of an Instant, past its millisecond
	bits  uint64 // of a Bool, Int, Uint, Float or Instant
	text  string // of every other type
}

// BoolValue returns true or false.
func BoolValue(b bool) Value {
	if b {
		return Value{typ: Bool, bits: 1}
	}
	return Value{typ: Bool}
}

// IntValue returns an integer.
func IntValue(n int64) Value { return Value{typ: Int, bits: uint64(n)} }

// UintValue returns an integer, whose type is [Uint] only if [Int] cannot hold it.
func UintValue(n uint64) Value {
	if n <= math.MaxInt64 {
		return Value{typ: Int, bits: n}
	}
	return Value{typ: Uint, bits: n}
}

// TextValue returns a text.
func TextValue(s string) Value { return Value{typ: Text, text: s} }

// BytesValue returns a copy of b.
func BytesValue(b []byte) Value { return Value{typ: Bytes, text: string(b)} }

// JSONValue returns the JSON value that text spells.
func JSONValue(text string) Value { return Value{typ: JSON, text: text} }

// InstantValue returns the instant t.
func InstantValue(t time.Time) Value {
	return Value{typ: Instant, bits: uint64(t.UnixMilli()), nanos: int32(t.Nanosecond() % 1e6)}
}

// LocalDateTimeValue returns what calendar and clock show at t, to the millisecond.
func LocalDateTimeValue(t time.Time) Value {
	return Value{typ: LocalDateTime, text: t.Format("2006-01-02T15:04:05.000")}
}

// LocalDateValue returns what the calendar shows at t.
func LocalDateValue(t time.Time) Value { return Value{typ: LocalDate, text: t.Format(time.DateOnly)} }

// LocalTimeValue returns what the clock shows at t, to the millisecond.
func LocalTimeValue(t time.Time) Value { return Value{typ: LocalTime, text: t.Format("15:04:05.000")} }

// Type returns the value's type.
func (v Value) Type() Type { return v.typ }

// Int returns an [Int], a [Bool] as 0 or 1, or the milliseconds of an [Instant].
func (v Value) Int() int64 { return int64(v.bits) }

// Uint returns a [Uint].
func (v Value) Uint() uint64 { return v.bits }

// Float returns a [Float].
func (v Value) Float() float64 { return math.Float64frombits(v.bits) }

// Time returns an [Instant], in UTC.
func (v Value) Time() time.Time {
	return time.Unix(v.Int()/1000, v.Int()%1000*1e6+int64(v.nanos)).UTC()
}

// String returns the value as plain text, without quotes. [ParseNumber] reads
// a number back as the same Value.
func (v Value) String() string {
	switch v.typ {
	case Null:
		return "null"
	case Bool:
		return strconv.FormatBool(v.bits != 0)
	case Int:
		return strconv.FormatInt(v.Int(), 10)
	case Uint:
		return strconv.FormatUint(v.bits, 10)
	case Float:
		return strconv.FormatFloat(v.Float(), 'e', -1, 64)
	case Instant:
		return v.Time().Format(time.RFC3339Nano)
	default:
		return v.text
	}
}
