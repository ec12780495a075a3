package check

import (
	"slices"
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/sqltype"
	"github.com/exprsql/exprsql/schema"
)

// A row that is written must pass the row filters. Most filters only pin columns to
// values, such as a tenant's id, and then the statement itself shows that it does.
// Otherwise package write looks at the rows afterwards, before it commits.

// pins are the values that every permitted row of a table has.
type pins struct {
	values map[*schema.Column]expr.Value
	rest   []*ir.Node // what else the filters ask
}

// pinsOf takes the filters of source apart.
func (c *checker) pinsOf(source *ir.Source) (p pins) {
	for _, part := range conjuncts(nil, source.Filter) {
		column, v, ok := c.pin(part)
		if _, twice := p.values[column]; !ok || twice && p.values[column] != v {
			p.rest = append(p.rest, part)
			continue
		}
		if p.values == nil {
			p.values = map[*schema.Column]expr.Value{}
		}
		p.values[column] = v
	}
	return p
}

// pin reports whether condition holds just if a column has a value, which it can store as it is.
func (c *checker) pin(condition *ir.Node) (_ *schema.Column, v expr.Value, ok bool) {
	if condition.Kind != ir.Infix || condition.Op != expr.Eq && condition.Op != expr.Is {
		return nil, v, false
	}
	x, y := condition.Args[0], condition.Args[1]
	if x.Kind == ir.Literal {
		x, y = y, x
	}
	if x.Kind != ir.Column || y.Kind != ir.Literal || changesByItself(x.Column) || (condition.Op == expr.Is) != (y.Type == expr.Null) {
		return nil, v, false
	}
	column := x.Column
	v, err := c.slot(column).rule(y.Value)
	switch t := column.Type; {
	case err != nil, column.AutoIncrement && v.Int() == 0:
	case y.Type == expr.Null:
		ok = true
	case expr.Bool <= t && t <= expr.Uint:
		ok = expr.Bool <= y.Type && y.Type <= expr.Uint && v.Uint() == y.Value.Uint()
	case t == expr.Text:
		ok = v == y.Value && !strings.HasSuffix(v.String(), " ") // which a CHAR drops
	case t == expr.Bytes:
		ok = v == y.Value && (sqltype.Base(column.SQLType) != "binary" || strings.EqualFold(column.SQLType, paddedTo(len(v.String()))))
	}
	return column, v, ok
}

func paddedTo(size int) string { return "binary(" + expr.IntValue(int64(size)).String() + ")" }

func changesByItself(column *schema.Column) bool { return !Writable(column) || column.OnUpdate != "" }

// keeps reports whether giving column a cell is sure to leave it as pinned. It refuses
// a cell that is sure not to.
func (c *checker) keeps(p pins, pos expr.Pos, column *schema.Column, cell ir.Cell, record int) bool {
	pinned, ok := p.values[column]
	switch {
	case !ok:
		return true
	case cell.X == ir.TheDefault:
		return pinned.Type() == expr.Null && column.Default == ""
	case cell.X != nil:
		return cell.X.Kind == ir.Inserted && cell.X.Column == column
	case *cell.Value != pinned && column.Type.IsNumber() && !column.AutoIncrement && c.err == nil:
		err := fault(pos, column, record, "with this value of %s, the row is not one that the policy permits", column.Name)
		err.Err = expr.ErrDenied
		c.fail(err)
	}
	return *cell.Value == pinned
}

// staysPermitted reports whether a permitted row of source is sure to be one after set.
func (c *checker) staysPermitted(pos expr.Pos, source *ir.Source, set []ir.Assignment) bool {
	p, stays := c.pinsOf(source), true
	for _, a := range set {
		stays = c.keeps(p, pos, a.Column, a.Cell, noRecord) && stays
	}
	for _, part := range p.rest {
		part.Walk(func(n *ir.Node) {
			if n.Kind == ir.Column && n.Source.Table == source.Table {
				assigned := slices.ContainsFunc(set, func(a ir.Assignment) bool { return a.Column == n.Column })
				stays = stays && !assigned && !changesByItself(n.Column) && !source.Table.View
			}
		})
	}
	return stays
}

// permitUpdate holds the rows that change makes to the filters.
func (c *checker) permitUpdate(pos expr.Pos, change *ir.Change) {
	for source := range c.scope.from.Leaves() {
		if source.Filter == nil {
			continue
		}
		set := slices.DeleteFunc(slices.Clone(change.Set), func(a ir.Assignment) bool { return a.Source != source })
		switch {
		case len(set) == 0 || c.staysPermitted(pos, source, set):
		case source == change.Target:
			c.verify(c.permitted(source.Table))
		default:
			c.failf(pos, expr.ErrUnsupported, "under the policy, an update that sets these columns of %s must start with that table", source.Table.Name)
		}
	}
}

// verify has the rows that the statement writes looked for among the permitted ones.
func (c *checker) verify(permitted *ir.Source) {
	if permitted.Filter != nil {
		c.query.Write.Permitted = permitted
	}
}

// permitInsert holds the rows that e makes, and those that it meets, to the filters.
func (c *checker) permitInsert(e *expr.Insert, w *ir.Write) {
	insert, target := w.Insert, w.Insert.Target
	if target.Filter == nil || c.err != nil {
		return
	}
	sure := len(c.pins.rest) == 0 && c.staysPermitted(e.Pos, target, insert.Set)
	for i, record := range insert.Records {
		for at, column := range insert.Columns {
			sure = c.keeps(c.pins, e.Records[i].Pos, column, record.Cells[at], c.env.Skipped+i) && sure
		}
	}
	anyKey := w.OnDuplicate != expr.FailDuplicate && w.AnyKey
	switch {
	case sure:
		// The update of a duplicate starts with an assignment that fails on a hidden row.
		column := target.Columns[slices.IndexFunc(target.Columns, c.isPinned)]
		stays := c.require(target.Filter, ir.ColumnOf(target, column))
		insert.Guard = &ir.Assignment{Field: ir.Field{Source: target, Column: column}, Cell: ir.Cell{X: stays}}
	case insert.Select != nil:
		c.failf(e.Pos, expr.ErrUnsupported, "under the policy, %s takes rows only as records, not from a select", w.Table.Name)
	case anyKey && !ir.HasOneKey(w.Table):
		c.failf(e.Pos, expr.ErrUnsupported, "under the policy, duplicates in %s can be found only by its own key", w.Table.Name)
	default:
		w.AnyKey = false
		c.verify(target)
	}
}

func (c *checker) isPinned(column *schema.Column) bool {
	_, ok := c.pins.values[column]
	return ok
}

// require returns x in a form that fails the statement unless condition holds.
func (c *checker) require(condition, x *ir.Node) *ir.Node {
	return c.node(ir.Node{Kind: ir.Require, Type: x.Type, Pos: x.Pos, Args: []*ir.Node{condition, x}})
}

// asPinned returns what the select of an insert gives a column, which may be pinned.
func (c *checker) asPinned(x *ir.Node, column *schema.Column) *ir.Node {
	v, ok := c.pins.values[column]
	if !ok {
		return x
	}
	pinned := c.literal(x.Pos, v)
	return c.require(c.compare(x.Pos, expr.NullSafeEq, x, pinned), pinned)
}

// omitted returns what an insert gives a column that a record leaves out. If that is
// hidden, the record could not have given it, and it takes the value that it is pinned to.
func (c *checker) omitted(to slot, pos expr.Pos) ir.Cell {
	table := c.query.Write.Table
	switch v, pinned := c.pins.values[to.Column]; {
	case c.views.ShowColumn(table, to.Column):
	case pinned:
		return ir.Holding(v)
	case !hasDefault(to.Column):
		c.failf(pos, expr.ErrDenied, "%s needs a value for a column that the policy hides", table.Name)
	}
	return c.defaultCell(to, pos)
}
