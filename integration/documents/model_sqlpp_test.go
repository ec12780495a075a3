package documents

import (
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// propagating makes f MISSING if an operand is, and else NULL if one is.
func propagating(f func(a, b datum) datum) func(a, b datum) datum {
	return func(a, b datum) datum {
		switch {
		case isMissing(a) || isMissing(b):
			return missing{}
		case a == nil || b == nil:
			return nil
		}
		return f(a, b)
	}
}

func strict(text string, f func(datum) datum) form {
	return unary(text, func(a datum) datum { return propagating(func(a, _ datum) datum { return f(a) })(a, true) })
}

func sqlppCompare(op string) func(a, b datum) datum {
	return propagating(func(a, b datum) datum {
		container := strings.ContainsAny(show(a)[:1], "[{")
		switch outcome, equality := order(a, b), op == "=" || op == "!="; {
		case !equality && (container || outcome == unlike), outcome == undecided:
			return nil
		case outcome == unlike:
			return op == "!="
		default:
			return slices.Contains(comparisons[op], outcome)
		}
	})
}

func sqlppCalculate(op string) func(a, b datum) datum {
	return propagating(func(a, b datum) datum {
		result, overflow := calculate(op, a, b)
		if overflow {
			panic(failure{})
		}
		return result
	})
}

// connect is AND or OR: decisive settles it, and else the unknown that is strong wins over the other.
func connect(decisive bool, strong, weak datum) func(row, ...term) datum {
	return func(r row, x ...term) datum {
		var seen []datum
		for _, operand := range x {
			if seen = append(seen, not(not(operand(r)))); slices.Contains(seen, datum(decisive)) {
				return decisive
			}
		}
		for _, d := range []datum{strong, weak} {
			if slices.Contains(seen, d) {
				return d
			}
		}
		return !decisive
	}
}

func sqlppField(key string) func(datum) datum {
	return func(d datum) datum {
		object, ok := d.(map[string]datum)
		if !ok {
			panic(failure{})
		} else if item, ok := object[key]; ok {
			return item
		}
		return missing{}
	}
}

func sqlppItem(a, b datum) datum {
	list, ok := a.([]datum)
	i, isNumber := double(b)
	if !ok || !isNumber || i != math.Floor(i) {
		panic(failure{})
	} else if i < 0 || i >= float64(len(list)) {
		return missing{}
	}
	return list[int(i)]
}

// ranging evaluates the last term with e bound to each element of the first, and has f sum that up.
func ranging(ofUnknown func(datum) datum, f func(results []datum) datum) func(row, ...term) datum {
	return func(r row, x ...term) datum {
		over := x[0](r)
		elements, ok := over.([]datum)
		if unknown(over) {
			return ofUnknown(over)
		} else if !ok {
			panic(failure{})
		}
		results, inner := []datum{}, maps.Clone(r)
		for _, inner["e"] = range elements {
			results = append(results, x[1](inner))
		}
		return f(results)
	}
}

func isTrue(d datum) bool { return show(d) == "true" }

func sqlppForms() []form {
	same, none := func(d datum) datum { return d }, func(datum) datum { return []datum{} }
	forms := []form{
		{"(%s AND %s)", connect(false, missing{}, nil)},
		{"(%s OR %s OR %s)", connect(true, nil, missing{})},
		unary("(NOT %s)", not),
		unary("(%s IS NOT MISSING)", func(a datum) datum { return !isMissing(a) }),
		unary("(%s IS UNKNOWN)", func(a datum) datum { return unknown(a) }),
		unary("(%s IS NULL)", func(a datum) datum { return map[bool]datum{true: a, false: a == nil}[isMissing(a)] }),
		strict("(- %s)", func(a datum) datum { return sqlppCalculate("*")(a, int64(-1)) }),
		strict("(%s).k", sqlppField("k")),
		strict("(%s).`é`", sqlppField("é")),
		strict("is_number(%s)", func(a datum) datum { _, ok := double(a); return ok }),
		strict("length(%s)", func(a datum) datum {
			if text, ok := a.(string); ok {
				return int64(utf8.RuneCountInString(text))
			}
			return nil
		}),
		binary("(%s)[%s]", propagating(sqlppItem)),
		binary("(%s || %s)", propagating(concatenate)),
		binary("(%s LIKE %s)", propagating(func(a, b datum) datum { return like("", a, b) })),
		binary("(%s DIV %s)", sqlppCalculate("/")),
		binary("(%s / %s)", func(a, b datum) datum { return sqlppCalculate("/")(sqlppCalculate("*")(a, 1.0), b) }),
		binary("(%s IN %s)", propagating(func(a, b datum) datum {
			if list, ok := b.([]datum); ok {
				return member(a, list)
			}
			return nil
		})),
		binary("if_missing(%s, %s)", func(a, b datum) datum {
			list := []datum{a, b, nil}
			return list[slices.IndexFunc(list, func(d datum) bool { return !isMissing(d) })]
		}),
		binary("[%s, %s]", func(a, b datum) datum { return []datum{a, b} }),
		binary(`{"a": %s, "k": %s }`, func(a, b datum) datum {
			object := map[string]datum{"a": a, "k": b}
			maps.DeleteFunc(object, func(_ string, d datum) bool { return isMissing(d) })
			return object
		}),
		{"CASE WHEN %s THEN %s ELSE %s END", func(r row, x ...term) datum { return x[map[bool]int{true: 1, false: 2}[isTrue(x[0](r))]](r) }},
		{"(SOME e IN %s SATISFIES %s)", ranging(same, func(results []datum) datum { return slices.ContainsFunc(results, isTrue) })},
		{"(EVERY e IN %s SATISFIES %s)", ranging(same, func(results []datum) datum {
			return !slices.ContainsFunc(results, func(d datum) bool { return !isTrue(d) })
		})},
		{"(SELECT VALUE %[2]s FROM %[1]s AS e)", ranging(none, func(results []datum) datum { return results })},
	}
	for _, op := range []string{"+", "-", "*", "%"} {
		forms = append(forms, infix(op, sqlppCalculate(op)))
	}
	for _, op := range []string{"=", "!=", "<", ">="} {
		forms = append(forms, infix(op, sqlppCompare(op)))
	}
	return forms
}

var sqlppLeaves = []form{
	{"MISSING", func(row, ...term) datum { return missing{} }},
	{"v.k", func(r row, _ ...term) datum { return strict("", sqlppField("k")).eval(r, valueOf("v")) }},
	{"w.k", func(r row, _ ...term) datum { return strict("", sqlppField("k")).eval(r, valueOf("w")) }},
	{"w[0]", func(r row, _ ...term) datum { return propagating(sqlppItem)(r["w"], int64(0)) }},
}

func valueOf(column string) term { return func(r row) datum { return r[column] } }
