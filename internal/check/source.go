package check

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/suggest"
	"github.com/exprsql/exprsql/schema"
)

// source checks a source of the select s. It returns nil after a fault.
func (c *checker) source(s *ir.Select, from expr.Source) *ir.Source {
	if c.err != nil {
		return nil
	}
	switch from := from.(type) {
	case *expr.Table:
		table := c.lookUpTable(from.Ref)
		if table == nil {
			c.unknownTable(from.Pos, from.Ref, nil)
			return nil
		}
		s.Size += len(table.SQLName)
		return c.declare(&ir.Source{Pos: from.Pos, Alias: from.Alias, Table: table, Columns: table.Columns}, table.SQLName)
	case *expr.Derived:
		return c.derived(s, &ir.Source{Pos: from.Pos, Alias: from.Alias}, from.Select)
	case *expr.Union:
		if len(from.Selects) == 0 {
			c.failf(from.Pos, expr.ErrInvalid, "a union needs at least one select")
			return nil
		}
		return c.derived(s, &ir.Source{Pos: from.Pos}, from.Selects...)
	case *expr.Join:
		return c.join(s, from)
	default:
		c.failf(expr.Pos{}, expr.ErrInvalid, "a source is missing")
		return nil
	}
}

func (c *checker) lookUpTable(ref expr.TableRef) *schema.Table {
	if c.env.Catalog == nil {
		return nil
	}
	return c.env.Catalog.Resolve(ref)
}

// unknownTable refuses ref, which may have been meant as one of the aliases.
func (c *checker) unknownTable(pos expr.Pos, ref expr.TableRef, aliases []string) {
	if ref.ID != 0 {
		c.failf(pos, expr.ErrUnknownName, "there is no %s", ref)
		return
	}
	if c.env.Catalog != nil {
		aliases = slices.AppendSeq(aliases, c.env.Catalog.TableNames())
	}
	err := suggest.Unknown(pos, ref.Name, slices.Values(aliases), "no table %.80q")
	if database, part, ok := strings.Cut(ref.Name, "@"); ok && c.lookUpTable(expr.TableRef{Name: database}) != nil {
		err.Message += ": " + database + " has no " + strconv.Quote(part[:min(len(part), 80)]) + " table"
	}
	c.fail(err)
}

// declare enters source into the current select. Its name on the server differs
// from that of every source around it, so a column keeps its meaning wherever
// an alias carries it.
func (c *checker) declare(source *ir.Source, sqlName string) *ir.Source {
	siblings := c.sources[c.scope.first:]
	if len(siblings) == maxTables {
		c.failf(source.Pos, expr.ErrLimit, "a select can join at most %d tables", maxTables)
	}
	for _, other := range siblings {
		if (source.Alias != "" || source.Table != nil) && strings.EqualFold(knownAs(source), knownAs(other)) &&
			(source.Alias != "" || other.Alias != "" || source.Table == other.Table) {
			c.failf(source.Pos, expr.ErrInvalid, "two sources are named %.80q; give one of them another alias", knownAs(source))
		}
	}
	if c.err != nil {
		return nil
	}
	if survives(source.Alias, longestName) {
		sqlName = source.Alias
	}
	source.Level = c.scope.level
	source.Name = unique(sqlName, func(name string) bool {
		return slices.ContainsFunc(c.sources, func(other *ir.Source) bool { return strings.EqualFold(other.Name, name) })
	})
	c.sources = append(c.sources, source)
	return source
}

func knownAs(source *ir.Source) string {
	if source.Table == nil {
		return source.Alias
	}
	return cmp.Or(source.Alias, source.Table.Name)
}

// derived fills source with the rows of one select, or the union of several.
func (c *checker) derived(s *ir.Select, source *ir.Source, selects ...*expr.Select) *ir.Source {
	for _, part := range selects {
		checked := c.selectStmt(part, forTable)
		source.Selects = append(source.Selects, checked)
		s.Add(checked.Facts)
		if c.err != nil {
			return nil
		}
		if want, got := len(source.Selects[0].Outputs), len(checked.Outputs); got != want {
			c.failf(part.Pos, expr.ErrInvalid, "this select has %d column(s), but the first of the union has %d", got, want)
			return nil
		}
	}
	values := make([]*ir.Node, len(selects))
	for i, output := range source.Selects[0].Outputs {
		column := &schema.Column{Name: output.Name, SQLName: output.SQLName, Nullable: true}
		for j, part := range source.Selects {
			values[j] = part.Outputs[i].X
			column.Type = common(column.Type, values[j].Type)
		}
		if slices.ContainsFunc(values, func(v *ir.Node) bool { return v.Type == expr.Instant }) &&
			slices.ContainsFunc(values, func(v *ir.Node) bool { return v.Type.HasDate() }) {
			c.failf(source.Pos, expr.ErrUnsupported, "column %.80q of the union mixes milliseconds with the server's dates", column.Name)
		}
		if x := output.X; len(selects) == 1 && x.Kind == ir.Column {
			column.SQLType, column.XINAType = x.Column.SQLType, x.Column.XINAType
		}
		source.Columns = append(source.Columns, column)
	}
	return c.declare(source, "derived")
}

func (c *checker) join(s *ir.Select, e *expr.Join) *ir.Source {
	if c.depth > maxDepth {
		c.tooDeep(e.Pos)
		return nil
	}
	c.depth++
	join := &ir.Source{Pos: e.Pos, Join: e.Kind, Left: c.source(s, e.Left), Right: c.source(s, e.Right)}
	c.depth--
	switch {
	case c.err != nil:
	case e.Kind > expr.LeftJoin:
		c.failf(e.Pos, expr.ErrInvalid, "unknown kind of join %d", e.Kind)
	case e.On != nil && len(e.Using) > 0:
		c.failf(e.Pos, expr.ErrInvalid, `a join cannot have both "on" and "using"`)
	case e.On != nil:
		c.scope.from = join // the condition sees only what it joins
		join.On = c.expr(e.On)
		c.scope.from = nil
	case len(e.Using) > 0:
		c.using(join, e.Using)
	case e.Kind == expr.LeftJoin:
		c.failf(e.Pos, expr.ErrInvalid, "a left join needs a constraint")
	}
	if c.err != nil {
		return nil
	}
	if join.On != nil {
		s.Add(join.On.Facts)
	}
	return join
}

// using spells a USING out as a condition, since a name can be a different
// column on the server in each table.
func (c *checker) using(join *ir.Source, names []string) {
	side := func(source *ir.Source, which, name string) *ir.Node {
		found := find(nil, source, name)
		if len(found) == 0 {
			return c.fail(suggest.Unknown(join.Pos, name, slices.Values(columnNames(nil, source)), "no column %.80q on the %s of the join", which))
		}
		return c.only(join.Pos, name, found)
	}
	for _, name := range names {
		left, right := side(join.Left, "left", name), side(join.Right, "right", name)
		if c.err != nil {
			return
		}
		if m := (ir.Merge{Left: fieldOf(left), Right: fieldOf(right)}); !slices.Contains(join.Merged, m) {
			join.Merged = append(join.Merged, m)
			join.On = c.and(join.On, c.compare(join.Pos, expr.Eq, left, right))
		}
	}
}

func fieldOf(column *ir.Node) ir.Field { return ir.Field{Source: column.Source, Column: column.Column} }
