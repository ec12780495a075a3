package documents

import (
	"math"
	"slices"
	"strconv"
)

func truthy(d datum) bool {
	return !slices.Contains([]string{"null", "false", "0", "0e+00", `""`, "[]", "{}"}, show(d))
}

func genjiCompare(op string, a, b datum) datum {
	if order(a, b) == undecided {
		return nil
	}
	return slices.Contains(comparisons[op], order(a, b))
}

func genjiText(f float64) string {
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

func truncate(f float64) int64 {
	if f < -(1<<63) || f >= 1<<63 {
		panic(failure{})
	}
	return int64(f)
}

func genjiDouble(d datum) datum {
	if text, ok := d.(string); ok {
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			return f
		}
	} else if f, ok := double(d); ok {
		return f
	} else if d == nil {
		return nil
	}
	panic(failure{})
}

func genjiInteger(d datum) datum {
	switch d := d.(type) {
	case nil, int64:
		return d
	case bool:
		return map[bool]int64{true: 1}[d]
	case string:
		if n, err := strconv.ParseInt(d, 10, 64); err == nil {
			return n
		}
	}
	return truncate(genjiDouble(d).(float64))
}

func genjiBits(apply func(m, n int64) int64) func(a, b datum) datum {
	return func(a, b datum) datum {
		_, isNumber := double(a)
		_, alsoNumber := double(b)
		if m, n, ok := both[int64](a, b); ok {
			return apply(m, n)
		} else if isNumber && alsoNumber {
			return float64(apply(genjiInteger(a).(int64), genjiInteger(b).(int64)))
		}
		return nil
	}
}

func genjiIn(a, b datum) datum {
	if a == nil || b == nil {
		return nil
	}
	list, _ := b.([]datum)
	return member(a, list)
}

func genjiField(d datum, key string) datum {
	object, _ := d.(map[string]datum)
	return object[key]
}

func genjiItem(d datum, i int) datum {
	if list, _ := d.([]datum); i < len(list) {
		return list[i]
	}
	return nil
}

func genjiForms() []form {
	forms := []form{
		{"(%s AND %s)", func(r row, x ...term) datum { return truthy(x[0](r)) && truthy(x[1](r)) }},
		{"(%s OR %s)", func(r row, x ...term) datum { return truthy(x[0](r)) || truthy(x[1](r)) }},
		unary("(NOT %s)", func(a datum) datum { return !truthy(a) }),
		binary("(%s || %s)", concatenate),
		binary("(%s LIKE %s)", func(a, b datum) datum { return like("i", a, b) }),
		binary("(%s IN (%s))", func(a, b datum) datum {
			if _, ok := b.([]datum); !ok && b != nil {
				b = []datum{b}
			}
			return genjiIn(a, b)
		}),
		{"(%s IN w)", func(r row, x ...term) datum { return genjiIn(x[0](r), r["w"]) }},
		binary("(%s IS %s)", func(a, b datum) datum { return a == nil && b == nil || order(a, b) == 0 }),
		binary("(%s IS NOT %s)", func(a, b datum) datum { return (a == nil) != (b == nil) || genjiCompare("!=", a, b) == true }),
		binary("(%s & %s)", genjiBits(func(m, n int64) int64 { return m & n })),
		binary("(%s ^ %s)", genjiBits(func(m, n int64) int64 { return m ^ n })),
		binary("[%s, %s]", func(a, b datum) datum { return []datum{a, b} }),
		binary("{a: %s, k: %s}", func(a, b datum) datum { return map[string]datum{"a": a, "k": b} }),
		{"(%s NOT IN (%s, %s))", func(r row, x ...term) datum { return not(genjiIn(x[0](r), []datum{x[1](r), x[2](r)})) }},
		{"(%s BETWEEN %s AND %s)", func(r row, x ...term) datum {
			if low, high, ok := both[bool](genjiCompare(">=", x[0](r), x[1](r)), genjiCompare("<=", x[0](r), x[2](r))); ok {
				return low && high
			}
			return nil
		}},
		unary("CAST(%s AS INTEGER)", genjiInteger),
		unary("CAST(%s AS DOUBLE)", genjiDouble),
		unary("CAST(%s AS TEXT)", func(a datum) datum {
			if _, ok := a.(string); ok || a == nil {
				return a
			}
			return spell(a, genjiText)
		}),
		unary("math.floor(%s)", func(a datum) datum {
			if f, ok := a.(float64); ok {
				return math.Floor(f)
			} else if _, ok := a.(int64); !ok {
				panic(failure{})
			}
			return a
		}),
	}
	for _, op := range []string{"+", "-", "*", "/", "%"} {
		forms = append(forms, infix(op, func(a, b datum) datum { result, _ := calculate(op, a, b); return result }))
	}
	for _, op := range []string{"=", "!=", "<", ">="} {
		forms = append(forms, infix(op, func(a, b datum) datum { return genjiCompare(op, a, b) }))
	}
	return forms
}

var genjiPaths = []form{
	{"v.k", func(r row, _ ...term) datum { return genjiField(r["v"], "k") }},
	{"v[0]", func(r row, _ ...term) datum { return genjiItem(r["v"], 0) }},
	{"w[1].k", func(r row, _ ...term) datum { return genjiField(genjiItem(r["w"], 1), "k") }},
	{`w["é"]`, func(r row, _ ...term) datum { return genjiField(r["w"], "é") }},
}

func not(d datum) datum {
	if b, ok := d.(bool); ok {
		return !b
	} else if isMissing(d) {
		return d
	}
	return nil
}
