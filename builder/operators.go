package builder

import (
	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// Integer is the Go types of whole numbers.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Number is the Go types of numbers. Arithmetic takes any two of them, and the
// server computes with the wider. The result has the Go type of the first
// operand, which only decides what it can be compared with.
type Number interface {
	Integer | ~float32 | ~float64 | decimal.Decimal
}

func unary[T any](op expr.Op, x expr.Term) columns.Expr[T] {
	return columns.Typed[T](&expr.Unary{Op: op, X: tree(x)})
}

func binary[T any](op expr.Op, x, y expr.Term) columns.Expr[T] {
	return columns.Typed[T](&expr.Binary{Op: op, Operands: []expr.Expr{tree(x), tree(y)}})
}

// Add is x + y.
func Add[X, Y Number](x expr.Of[X], y expr.Of[Y]) columns.Expr[X] { return binary[X](expr.Add, x, y) }

// Sub is x - y.
func Sub[X, Y Number](x expr.Of[X], y expr.Of[Y]) columns.Expr[X] { return binary[X](expr.Sub, x, y) }

// Mul is x * y.
func Mul[X, Y Number](x expr.Of[X], y expr.Of[Y]) columns.Expr[X] { return binary[X](expr.Mul, x, y) }

// Div is x / y, which keeps the fraction even of integers, and is NULL if y is 0.
func Div[X, Y Number](x expr.Of[X], y expr.Of[Y]) columns.Expr[decimal.Decimal] {
	return binary[decimal.Decimal](expr.Div, x, y)
}

// IntDiv is x / y without its fraction, and is NULL if y is 0.
func IntDiv[X, Y Number](x expr.Of[X], y expr.Of[Y]) columns.Expr[int64] {
	return Call[int64]("DIV", x, y)
}

// Mod is x % y, which has the sign of x, and is NULL if y is 0.
func Mod[X, Y Number](x expr.Of[X], y expr.Of[Y]) columns.Expr[X] { return binary[X](expr.Mod, x, y) }

// Neg is -x.
func Neg[X Number](x expr.Of[X]) columns.Expr[X] { return unary[X](expr.Neg, x) }

// BitAnd is x & y.
func BitAnd[X, Y Integer](x expr.Of[X], y expr.Of[Y]) columns.Expr[uint64] {
	return binary[uint64](expr.BitAnd, x, y)
}

// BitOr is x | y.
func BitOr[X, Y Integer](x expr.Of[X], y expr.Of[Y]) columns.Expr[uint64] {
	return binary[uint64](expr.BitOr, x, y)
}

// BitXor is x ^ y.
func BitXor[X, Y Integer](x expr.Of[X], y expr.Of[Y]) columns.Expr[uint64] {
	return Call[uint64]("XOR", x, y)
}

// BitNot is ~x.
func BitNot[X Integer](x expr.Of[X]) columns.Expr[uint64] { return unary[uint64](expr.BitNot, x) }

// ShiftLeft is x << y.
func ShiftLeft[X, Y Integer](x expr.Of[X], y expr.Of[Y]) columns.Expr[uint64] {
	return binary[uint64](expr.ShiftLeft, x, y)
}

// ShiftRight is x >> y.
func ShiftRight[X, Y Integer](x expr.Of[X], y expr.Of[Y]) columns.Expr[uint64] {
	return binary[uint64](expr.ShiftRight, x, y)
}
