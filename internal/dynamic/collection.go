package dynamic

import (
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/dynamic/fold"
	"github.com/exprsql/exprsql/internal/lower"
)

// A Range is a source with a row for each element of an array.
type Range struct {
	Source expr.Source
	Value  Value     // the element
	Place  expr.Expr // counts the elements from 1
}

// Elements ranges over v, which is an array. Any other value has no elements.
func (l *Lowering) Elements(v Value) Range { return l.elements(v, v.array()) }

func (v Value) array() expr.Expr {
	if v.Can(Array) {
		return v.x
	}
	return lower.Word("[]")
}

// elements ranges over the JSON x, which holds v.
func (l *Lowering) elements(v Value, x expr.Expr) Range {
	table := &expr.JSONTable{Pos: l.Pos, X: x, Path: "$[*]", Alias: l.Scope.Alias(), Columns: []expr.JSONColumn{
		{Name: "place", Type: expr.Int}, {Name: "item", Path: "$", Type: expr.JSON},
	}}
	return Range{
		Source: table,
		Value:  l.unmarked(v.inner(OfJSON, lower.Column(l.Pos, table.Alias, "item"))),
		Place:  fold.Cast(lower.Column(l.Pos, table.Alias, "place"), expr.Int),
	}
}

// ElementsOf is [Lowering.Elements] for a value that is computed as the source is read.
func (l *Lowering) ElementsOf(d Deferred) Range {
	return l.elements(d.value, l.Close(d, Value.array))
}

// index counts the elements from 0.
func (r Range) index() expr.Expr { return lower.Apply(expr.Sub, r.Place, lower.Int(1)) }

// Exists tests whether from, which may be nil, has a row for which where holds. It is
// no EXISTS, which a server may turn into a join that loses a JSON table's rows.
func Exists(from expr.Source, where expr.Expr) expr.Expr {
	return fold.NotNull(Scalar(lower.Int(1), from, where))
}

// In tests whether v equals an element of an array. It is unknown if either is, and otherwise
// where the array is none.
func (l *Lowering) In(v, array Value, otherwise expr.Expr) Value {
	if v = l.Share(v); !array.built {
		array = l.Share(array)
	}
	var found expr.Expr
	switch constant, ok := v.Constant(); {
	case !array.Can(Array):
		found = fold.False
	case array.built:
		found = l.among(v, array.items)
	case ok && v.kinds == Text && unescaped.MatchString(constant.String()):
		found = fold.And(lower.Call("JSON_OVERLAPS", array.x, l.Array([]Value{v}).x), array.Is(Array))
	default:
		each := l.Elements(array)
		found = Exists(each.Source, l.Close(l.Defer(func() Value { return l.Compare(expr.Eq, each.Value, v) }), l.holds))
	}
	in := Plain(Bool, fold.Where(v.Is(Known), fold.If(array.Is(Array), fold.IsTrue(found), fold.Where(array.Is(Known), otherwise)))).MissingIf(v, array)
	in.holds = found
	return in
}

// among holds where v, which is shared, equals one of items. Constants of one kind make one list.
func (l *Lowering) among(v Value, items []Value) expr.Expr {
	var texts, plain, doubles, tests []expr.Expr
	for i := 0; i < len(items) && l.err == nil; i++ {
		switch _, constant := items[i].Constant(); {
		case constant && items[i].kinds == Text:
			texts = append(texts, items[i].x)
		case constant && items[i].kinds == Int && v.Can(Number) && v.comparesAsItIs(items[i]):
			plain = append(plain, items[i].x)
		case items[i].isSmall():
			doubles = append(doubles, items[i].Double())
		default:
			tests = append(tests, l.Compare(expr.Eq, v, items[i]).Holds())
		}
	}
	text := fold.In(v.Text(), texts...)
	if v.encoded {
		text = fold.And(fold.In(fold.Exact(v.unquoted()), texts...), v.Is(Text))
	}
	return fold.Or(append(tests, text, fold.In(v.x, plain...), fold.In(v.Double(), doubles...))...)
}

// Collect returns an array of an item for each row of a select, in its order and up to its
// limit. The select has no columns, and its order must read its source.
func (l *Lowering) Collect(item Deferred, rows expr.Select) Value {
	const separator = "\x1e" // which no JSON holds
	list := expr.Expr(&expr.GroupConcat{Pos: l.Pos, Args: []expr.Expr{l.Close(item, l.element)}, Order: rows.Order, Separator: separator})
	if rows.Limit != nil {
		list = lower.Call("SUBSTRING_INDEX", list, lower.Word(separator), rows.Limit)
	}
	list = Scalar(fold.Replace(list, separator, ", "), rows.From, rows.Where)
	v := Encoded(Array, fold.Enclose("[", fold.Coalesce(list, lower.Word("")), "]"))
	if v.hides = item.value.hidesAsItem(); item.value.Can(Missing) {
		v.hides |= holes
	}
	return v
}
