package documents

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file is a model of the values of both languages, written from their rules and
// sharing nothing with the lowering.

// A datum is nil, missing, a bool, an int64, a float64, a string, a []datum or a map[string]datum.
type datum = any

type missing struct{}

// A failure is what evaluating panics with where the language has an error.
type failure struct{}

func unknown(d datum) bool { return d == nil || isMissing(d) }

func isMissing(d datum) bool { _, ok := d.(missing); return ok }

// decode reads JSON, in which a number is an integer if it is spelled as one that fits.
func decode(text string) datum {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var d datum
	if err := decoder.Decode(&d); err != nil {
		return "not JSON: " + text
	}
	return numbered(d)
}

func numbered(d datum) datum {
	switch d := d.(type) {
	case json.Number:
		if n, err := d.Int64(); err == nil {
			return n
		}
		f, _ := d.Float64()
		return f
	case []datum:
		for i := range d {
			d[i] = numbered(d[i])
		}
	case map[string]datum:
		for key := range d {
			d[key] = numbered(d[key])
		}
	}
	return d
}

// spell writes d as JSON with sorted keys, and each double as double says.
func spell(d datum, double func(float64) string) string {
	var parts []string
	switch d := d.(type) {
	case missing:
		return "null"
	case float64:
		return double(d + 0)
	case []datum:
		for _, item := range d {
			parts = append(parts, spell(item, double))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]datum:
		for _, key := range slices.Sorted(maps.Keys(d)) {
			parts = append(parts, spell(key, double)+": "+spell(d[key], double))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	text, _ := json.Marshal(d)
	return string(text)
}

// show spells d so that a double differs from an integer.
func show(d datum) string {
	return spell(d, func(f float64) string { return strconv.FormatFloat(f, 'e', -1, 64) })
}

func double(d datum) (float64, bool) {
	if n, ok := d.(int64); ok {
		return float64(n), true
	}
	f, ok := d.(float64)
	return f, ok
}

func both[T any](a, b datum) (x, y T, ok bool) {
	x, okX := a.(T)
	y, okY := b.(T)
	return x, y, okX && okY
}

// What order gives besides -1, 0 and 1.
const unlike, undecided = 2, 3

func order(a, b datum) int {
	x, isNumber := double(a)
	y, alsoNumber := double(b)
	if m, n, ok := both[int64](a, b); ok {
		return cmp.Compare(m, n)
	} else if isNumber && alsoNumber {
		return cmp.Compare(x, y)
	} else if s, t, ok := both[string](a, b); ok {
		return strings.Compare(s, t)
	} else if p, q, ok := both[bool](a, b); ok {
		return strings.Compare(show(p), show(q))
	} else if l, r, ok := both[[]datum](a, b); ok {
		return slices.CompareFunc(l, r, order)
	} else if l, r, ok := both[map[string]datum](a, b); ok {
		return order(entries(l), entries(r))
	} else if unknown(a) || unknown(b) {
		return undecided
	}
	return unlike
}

func entries(object map[string]datum) (list []datum) {
	for _, key := range slices.Sorted(maps.Keys(object)) {
		list = append(list, key, object[key])
	}
	return list
}

var comparisons = map[string][]int{"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}

func member(v datum, list []datum) bool {
	return slices.ContainsFunc(list, func(item datum) bool { return order(v, item) == 0 })
}

// calculate applies + - * / or %, where the quotient of integers is one. If their result is
// past 64 bits it gives that of doubles, and reports the overflow.
func calculate(op string, a, b datum) (result datum, overflow bool) {
	x, isNumber := double(a)
	y, alsoNumber := double(b)
	if !isNumber || !alsoNumber || y == 0 && (op == "/" || op == "%") {
		return nil, false
	}
	m, n, integers := both[int64](a, b)
	if integers {
		exact := map[string]func(z, x, y *big.Int) *big.Int{"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo, "%": (*big.Int).Rem}
		if z := exact[op](new(big.Int), big.NewInt(m), big.NewInt(n)); z.IsInt64() {
			return z.Int64(), false
		}
	}
	return finite(map[string]float64{"+": x + y, "-": x - y, "*": x * y, "/": x / y, "%": math.Mod(x, y)}[op]), integers
}

func finite(f float64) float64 {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		panic(failure{})
	}
	return f
}

// like matches a pattern that has no backslash.
func like(flags string, a, b datum) datum {
	text, pattern, ok := both[string](a, b)
	if !ok {
		return nil
	}
	wildcards := strings.NewReplacer("%", ".*", "_", ".")
	return regexp.MustCompile("(?s" + flags + ")^" + wildcards.Replace(regexp.QuoteMeta(pattern)) + "$").MatchString(text)
}

func concatenate(a, b datum) datum {
	if s, t, ok := both[string](a, b); ok {
		return s + t
	}
	return nil
}
