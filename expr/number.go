package expr

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The most digits that a DECIMAL holds on every server, in all and after the point.
const (
	maxPrecision = 65
	maxScale     = 30
)

// ParseNumber reads a number and keeps every digit. As in SQL, the spelling
// gives the type: 2 is an integer, 2.0 a [Decimal] and 2e0 a [Float]. An
// integer past 64 bits is a Decimal. More than 65 digits, or 30 after the
// point, are an error.
func ParseNumber(s string) (Value, error) {
	rest, negative := strings.CutPrefix(s, "-")
	if !negative {
		rest = strings.TrimPrefix(rest, "+")
	}
	whole, rest := cutDigits(rest)
	var fraction string
	if after, ok := strings.CutPrefix(rest, "."); ok {
		fraction, rest = cutDigits(after)
	}
	switch {
	case whole == "" && fraction == "", rest != "" && !isExponent(rest):
		return Value{}, fmt.Errorf("%.80q is not a number", s)
	case rest != "":
		f, err := strconv.ParseFloat(s, 64)
		if err != nil {
			return Value{}, fmt.Errorf("%.80s is too large for a float", s)
		}
		return floatValue(f)
	}

	if fraction != "" && len(s) <= maxScale && !negative && len(s) == len(whole)+1+len(fraction) && (len(whole) == 1 || whole > "1") {
		return Value{typ: Decimal, text: s}, nil // as it would be spelled
	}
	whole = strings.TrimLeft(whole, "0")
	if fraction == "" {
		if v, ok := integer(whole, negative); ok {
			return v, nil
		}
	}
	for len(fraction) > maxScale && fraction[len(fraction)-1] == '0' {
		fraction = fraction[:len(fraction)-1]
	}
	if len(fraction) > maxScale || len(whole)+len(fraction) > maxPrecision {
		return Value{}, fmt.Errorf("%.80s has more digits than a decimal holds (%d, and %d after the point); "+
			"write it with an exponent to make it a float", s, maxPrecision, maxScale)
	}
	return decimalValue(negative, whole, fraction), nil
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && '0' <= s[i] && s[i] <= '9' {
		i++
	}
	return s[:i], s[i:]
}

func isExponent(s string) bool {
	if s[0] != 'e' && s[0] != 'E' {
		return false
	}
	s = s[1:]
	if s != "" && (s[0] == '+' || s[0] == '-') {
		s = s[1:]
	}
	digits, rest := cutDigits(s)
	return digits != "" && rest == ""
}

// integer returns the value of digits, if 64 bits hold it.
func integer(digits string, negative bool) (Value, bool) {
	if digits == "" {
		return IntValue(0), true
	}
	n, err := strconv.ParseUint(digits, 10, 64)
	if negative {
		return Value{typ: Int, bits: -n}, err == nil && n <= 1<<63
	}
	return UintValue(n), err == nil
}

func decimalValue(negative bool, whole, fraction string) Value {
	negative = negative && (whole != "" || strings.Trim(fraction, "0") != "")
	if whole == "" {
		whole = "0"
	}
	if fraction != "" {
		whole += "." + fraction
	}
	if negative {
		whole = "-" + whole
	}
	return Value{typ: Decimal, text: whole}
}

func floatValue(f float64) (Value, error) {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return Value{}, fmt.Errorf("the server has no number %v", f)
	}
	return Value{typ: Float, bits: math.Float64bits(f)}, nil
}
