package builder

import (
	"encoding/json"
	"reflect"
	"time"

	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// Castable is the Go types that the server can convert a value to.
type Castable interface {
	Number | ~bool | ~string | ~[]byte | time.Time
}

// Cast has the server convert x to the type that a T is: a [time.Time] is a
// DATETIME, a [columns.Duration] a TIME, a [json.RawMessage] JSON, and a decimal
// has 30 places. A fraction is rounded to an integer. JSON is converted as the
// value that it holds, and its null is NULL.
func Cast[T Castable](x expr.Term) columns.Expr[T] { return cast[T](x, typeOf(reflect.TypeFor[T]())) }

// CastDecimal converts x to a decimal of precision digits, scale of them after the point.
func CastDecimal(x expr.Term, precision, scale int) columns.Expr[decimal.Decimal] {
	return columns.Typed[decimal.Decimal](&expr.Cast{X: tree(x), To: expr.Decimal, Precision: precision, Scale: scale})
}

// CastDate converts x to a DATE.
func CastDate(x expr.Term) columns.Expr[time.Time] { return cast[time.Time](x, expr.Date) }

func cast[T any](x expr.Term, to expr.Type) columns.Expr[T] {
	return columns.Typed[T](&expr.Cast{X: tree(x), To: to})
}

var serverTypes = map[reflect.Type]expr.Type{
	reflect.TypeFor[time.Time]():        expr.DateTime,
	reflect.TypeFor[columns.Duration](): expr.Time,
	reflect.TypeFor[json.RawMessage]():  expr.JSON,
	reflect.TypeFor[decimal.Decimal]():  expr.Decimal,
}

func typeOf(t reflect.Type) expr.Type {
	switch zero := reflect.Zero(t); {
	case serverTypes[t] != expr.Null:
		return serverTypes[t]
	case zero.CanInt():
		return expr.Int
	case zero.CanUint():
		return expr.Uint
	case zero.CanFloat():
		return expr.Float
	case t.Kind() == reflect.Bool:
		return expr.Bool
	case t.Kind() == reflect.String:
		return expr.Text
	}
	return expr.Bytes
}
