package htsql

import (
	"slices"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/schema"
)

// insert returns the insert of one row, and of those that depend on it.
func (b *binder) insert(target *item, c *command, scalar term) *expr.Insert {
	table, located := target.x, (*locator)(nil)
	if p, ok := table.(*path); ok && len(p.steps) == 1 {
		if located, ok = p.steps[0].(*locator); ok {
			table = p.head
		}
	}
	if _, ok := table.(*name); !ok || c.condition != nil {
		b.failf(c.Pos, "insert() takes a table, perhaps with a locator, and then only assignments")
	}
	t := b.bind(table, scalar)
	if b.err != nil {
		return nil
	}
	b.newRow = t.rows.shape
	var given []keyValue
	if located != nil {
		key, whole := b.location(t.rows, located.locations[0])
		if !whole || len(located.locations) > 1 {
			b.failf(located.Pos, `the locator of a new row can have no "*" and no list`)
		}
		for _, k := range key {
			given = append(given, b.stored(k.column, k.value))
		}
	}
	fr := b.newFrame()
	var dependents []*expr.Insert
	for _, a := range c.assignments {
		if a.dependent == nil {
			given = append(given, b.assign(a, t, scalar)...)
		} else if child := b.dependent(a.dependent, t); b.err == nil {
			l := child.rows.link
			var fields []expr.Assignment
			for i, column := range l.To {
				fields = append(fields, expr.Assignment{
					Column: &expr.Column{Pos: child.Pos, Name: column.Name}, Value: &expr.Inserted{Pos: child.Pos, Name: l.Columns[i].Name},
				})
			}
			dependents = append(dependents, insertOf(child, append(fields, fr.assignments("", b.assign(a, child, scalar))...)))
		}
	}
	insert := insertOf(t, fr.assignments("", given))
	insert.Dependents = dependents
	return insert
}

func insertOf(t term, fields []expr.Assignment) *expr.Insert {
	table := &expr.Table{Pos: t.Pos, Ref: expr.TableRef{Name: t.rows.shape.table.Name}}
	return &expr.Insert{Pos: t.Pos, Table: table, Records: []expr.Record{{Pos: t.Pos, Fields: fields}}}
}

// update returns one statement that changes some rows and, through outer joins, their dependents.
func (b *binder) update(target *item, c *command, scalar term) *expr.Update {
	t := b.bind(target, scalar)
	if b.hasRows(c.Pos, t) && c.condition != nil {
		t.rows = b.filter(t, c.condition)
	}
	if b.err != nil {
		return nil
	}
	steps := b.wayFromRoot(t.rows)
	switch {
	case len(steps) == 0 || steps[0].kind != tableRows || slices.ContainsFunc(steps[1:], (*flow).leaves) || t.cells != nil:
		b.failf(c.Pos, "update() takes the rows of one table, perhaps with a locator or a filter")
	case len(c.assignments) == 0:
		b.failf(c.Pos, "update() needs an assignment, as in update()?name:='new'")
	}
	fr := b.newFrame()
	fr.open(steps)
	fr.requirePointers()
	update := &expr.Update{Pos: c.Pos}
	for _, a := range c.assignments {
		written, p := t, fr.place(t.rows)
		if a.dependent != nil {
			if written = b.dependent(a.dependent, t); b.err == nil {
				p.row = p.row.Follow(written.Pos, written.rows.link)
				fr.places[written.rows] = p
			}
		}
		if b.err != nil {
			return nil
		}
		update.Set = append(update.Set, fr.assignments(p.row.Name(), b.assign(a, written, written.context()))...)
	}
	s := fr.selecting(c.Pos)
	update.Rows = expr.Rows{From: s.From, Where: s.Where, All: s.Where == nil, MayBeAll: true}
	return update
}

// dependent returns the rows that refer to those of t, by the name of their link.
func (b *binder) dependent(n *name, t term) term {
	child := b.lookUp(n, term{rows: t.rows})
	if child.value != nil || !child.rows.link.Backward {
		b.failf(n.Pos, "%.80q is not a table that refers to %s", n.text, t.rows.shape.title())
	}
	return child
}

// assign returns the columns of the rows of t that an assignment sets, and their values.
func (b *binder) assign(a assignment, t, in term) (set []keyValue) {
	for i := 0; i < len(a.targets) && b.err == nil; i++ {
		target := a.targets[i]
		column, l := b.member(target, t.rows.shape)
		if column == nil && l == nil {
			b.unknown(target, term{rows: t.rows})
		}
		x := b.bind(a.values[i], in)
		switch isRow := x.value == nil && x.cells == nil; {
		case b.err != nil:
		case !b.isSingular(x.over(), in.rows):
			b.failf(x.Pos, "the value for %s is plural; it needs an aggregate or a pointer", target.text)
		case column != nil && (l == nil || !isRow):
			set = append(set, b.stored(column, b.valueOf(x)))
		case l.Backward:
			b.failf(target.Pos, "%[1]s is a dependent table; assign to its columns, as in %[1]s{a,b}:={1,2}", target.text)
		case x.value != nil && x.value.typ == expr.Null:
			for _, column := range l.Columns {
				set = append(set, keyValue{column, x.value})
			}
		case x.rows == nil || x.cells != nil || x.rows.shape.table != l.Table:
			b.failf(x.Pos, "%s takes a row of %s, as in @%[2]s[…], or null()", target.text, l.Table.Name)
		default:
			for i, column := range l.Columns {
				set = append(set, keyValue{column, b.keyColumn(x, l.To[i])})
			}
		}
	}
	return set
}

// stored returns v as the value of a column.
func (b *binder) stored(column *schema.Column, v *value) keyValue {
	switch typ := nativeType(column.Type); {
	case isNumber(typ) && isNumber(v.typ):
	case v.quoted && (column.Type.IsText() || column.Type == expr.JSON): // the checker knows how each is held
	default:
		v = b.convert(v, typ)
	}
	return keyValue{column, v}
}

// assignments returns set as those of the source that has a name, which is empty in an insert.
func (fr *frame) assignments(source string, set []keyValue) (list []expr.Assignment) {
	for _, s := range set {
		column := &expr.Column{Pos: s.Pos, Table: expr.TableRef{Name: source}, Name: s.column.Name}
		list = append(list, expr.Assignment{Column: column, Value: fr.value(s.value)})
	}
	return list
}
