package expr

import "strconv"

// An Op is an operator.
type Op uint8

// The operators of a [Binary] that apply from left to right.
const (
	And Op = iota + 1
	Or
	Add
	Sub
	Mul
	Div
	Mod
	BitAnd
	BitOr
	ShiftLeft
	ShiftRight

	// The operators of a Binary that compare.

	Eq
	Ne
	Lt
	Le
	Gt
	Ge
	NullSafeEq
	Is // the right operand is NULL, true or false
	Like
	Regexp

	// The operators of a Unary.

	Not
	Neg
	BitNot

	// The operators that only a Search has.

	Contains
	HasPrefix
	HasSuffix
)

var opNames = [...]string{
	And: "and", Or: "or", Add: "+", Sub: "-", Mul: "*", Div: "/", Mod: "%",
	BitAnd: "&", BitOr: "|", ShiftLeft: "<<", ShiftRight: ">>",
	Eq: "=", Ne: "!=", Lt: "<", Le: "<=", Gt: ">", Ge: ">=", NullSafeEq: "<=>",
	Is: "is", Like: "like", Regexp: "regexp",
	Not: "not", Neg: "-", BitNot: "~",
	Contains: "contains", HasPrefix: "starts_with", HasSuffix: "ends_with",
}

// String returns the operator's sign or word, such as "<=" or "and".
func (op Op) String() string {
	if op == 0 || int(op) >= len(opNames) {
		return "Op(" + strconv.Itoa(int(op)) + ")"
	}
	return opNames[op]
}

// IsBinary reports whether op belongs in a [Binary].
func (op Op) IsBinary() bool { return And <= op && op <= Regexp }

// IsComparison reports whether op is a binary operator that compares.
func (op Op) IsComparison() bool { return Eq <= op && op <= Regexp }
