package htsql

import (
	"github.com/exprsql/exprsql/expr"
)

// This file has the functions of the rows before them, or else of their context.

func takesRows(function string) bool {
	switch function {
	case "filter", "select", "sort", "limit", "define", complement:
		return true
	}
	return false
}

// ofRows applies one of the functions for which [takesRows] holds.
func (b *binder) ofRows(function string, left term, n *call, in term) term {
	if !b.hasRows(n.Pos, left) {
		return left
	}
	t := left
	t.value = nil
	switch function {
	case "filter":
		if b.hasArity(n, len(n.args), 1, 1) {
			t.rows = b.filter(left, n.args[0])
		}
	case "select":
		t = b.selection(n.Pos, t, n.args, in)
	case "sort":
		if b.hasArity(n, len(n.args), 1, many) {
			t.rows = b.sortedRows(n.Pos, t.rows, b.listed(left, n.args))
		}
	case "limit":
		if b.hasArity(n, len(n.args), 1, 2) {
			t.rows = b.limit(t.rows, n, in)
		}
	case "define":
		b.hasArity(n, len(n.args), 1, many)
		for _, it := range n.args {
			if b.count(it.Pos, 1) && it.name == "" {
				b.failf(it.Pos, "want a definition, such as total:=price*copies")
			}
			t.defined = &definition{item: it, before: t.defined}
		}
	default:
		t = b.group(n.Pos, left, b.listed(left, n.args), in)
	}
	return t
}

// listed binds items on the rows of t.
func (b *binder) listed(t term, items []*item) (cells []cell) {
	for _, it := range items {
		cells = append(cells, b.cells(it, b.bind(it.x, t.context()), t.rows)...)
	}
	return cells
}

func (b *binder) filter(t term, condition *item) *flow {
	b.spend(condition.Pos, len(condition.text)/16)
	return t.rows.shared(stepKey{kind: filtered, text: condition.text, defined: t.defined}, func() *flow {
		return b.filteredRows(t.rows, b.test(condition, t.context()))
	})
}

func (b *binder) limit(f *flow, n *call, in term) *flow {
	if !in.rows.shape.isScalar() {
		b.fail(expr.Errorf(n.Pos, expr.ErrUnsupported, "limit() is not supported on the rows that belong to another row"))
	}
	var counts [2]expr.Expr
	for i, arg := range n.args {
		count := b.convert(b.valueOf(b.bind(arg, in)), expr.Int).constant
		if count.Type() != expr.Int && count.Type() != expr.Uint {
			b.failf(arg.Pos, "limit() takes whole numbers from 0, written out")
		}
		counts[i] = &expr.Literal{Pos: arg.Pos, Value: count}
	}
	return b.extend(f, &flow{Pos: n.Pos, kind: limited, limit: counts[0], offset: counts[1]}, false)
}
