package htsql

import (
	"cmp"
	"slices"

	"github.com/exprsql/exprsql/expr"
)

// A cell is one entry of a selector.
type cell struct {
	term
	title string
	mark  string // "+", "-" or empty
}

// partsOfCell is how many parts a cell counts as.
const partsOfCell = 4

// selection applies a selector to left. On a value, its items are methods.
func (b *binder) selection(pos expr.Pos, left term, items []*item, in term) term {
	t := left.context()
	if left.value != nil && (left.rows == nil || !slices.ContainsFunc(items, func(it *item) bool { return !isMethodOf(left, it.x) })) {
		t = in.context()
		t.cells = []cell{}
		for _, it := range items {
			t.cells = append(t.cells, b.cells(it, b.step(left, it.x, in), in.rows)...)
		}
	} else {
		t.cells = []cell{}
		for _, it := range items {
			t.cells = append(t.cells, b.cells(it, b.bind(it.x, t.context()), t.rows)...)
			if it.name != "" {
				t.defined = &definition{item: it, before: t.defined}
			}
		}
	}
	if len(items) == 0 {
		b.failf(pos, "the selector is empty")
	}
	marked := slices.DeleteFunc(slices.Clone(t.cells), func(c cell) bool { return c.mark == "" })
	t.Pos, t.rows = pos, b.sortedRows(pos, t.rows, marked)
	return t
}

// cells returns those that an item, which means t, adds to a selector on f.
func (b *binder) cells(it *item, t term, f *flow) []cell {
	if !b.count(it.Pos, partsOfCell*max(len(t.cells), 1)) {
		return nil
	}
	if over := t.over(); !b.isSingular(over, f) {
		b.failf(it.Pos, "%.80s is plural: there can be many rows of %s for one here, so it needs an aggregate such as count()",
			it.text, over.axis.shape.title())
	}
	if t.name = cmp.Or(it.name, t.name); t.cells == nil {
		return []cell{{t, cmp.Or(it.title, it.name, it.text), it.mark}}
	}
	cells := slices.Clone(t.cells)
	for i := range cells {
		c := &cells[i]
		if c.value != nil {
			c.value = b.inside(t.rows, c.value)
		}
		if prefix := cmp.Or(it.title, t.name); prefix != "" && t.rows.shape != f.shape {
			c.title = clip(prefix) + "." + clip(c.title)
		}
		c.mark = cmp.Or(it.mark, c.mark)
	}
	return cells
}

// clip cuts a title to a length that can be repeated for each cell of a selector.
func clip(title string) string {
	const longest = 256
	for i := range title {
		if i >= longest {
			return title[:i]
		}
	}
	return title
}

// over returns the rows that t has a value for, or nil for a constant.
func (t term) over() *flow {
	if t.value != nil {
		return t.value.over
	}
	return t.rows
}

// sortedRows returns f in the order of some cells, if there are any.
func (b *binder) sortedRows(pos expr.Pos, f *flow, cells []cell) *flow {
	if len(cells) == 0 {
		return f
	}
	step := &flow{Pos: pos, kind: sorted}
	for _, c := range cells {
		step.order = append(step.order, sortKey{b.valueOf(c.term).held(), c.mark == "-"})
	}
	return b.extend(f, step, false)
}

// flattened returns cells with the columns of its row in the place of each link.
func (b *binder) flattened(cells []cell) (flat []cell) {
	for _, c := range cells {
		if c.value != nil {
			flat = append(flat, c)
			continue
		}
		for _, column := range b.allColumns(c.Pos, c.rows) {
			column.title = clip(c.title) + "." + column.title
			flat = append(flat, column)
		}
	}
	return flat
}
