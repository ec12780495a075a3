package check

import (
	"slices"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/schema"
)

// group holds the clauses that see groups to values that a group has just one
// of. Where the server would not see that, for want of literals or because of
// the clause, it wraps the value in MIN, which then changes nothing.
func (c *checker) group(s *ir.Select, pos expr.Pos) {
	g := grouping{c: c, s: s, level: c.scope.level}
	aggregates := false
	c.scope.clause = inColumns
	for i, output := range s.Outputs {
		if !g.isKey(output.X) {
			s.Outputs[i].X = g.perGroup(output.X)
		}
		aggregates = aggregates || output.X.Aggregates.Has(g.level)
	}
	c.scope.clause = inOrder
	for i, term := range s.Order {
		if term.Output == 0 {
			s.Order[i].X = g.perGroup(term.X)
		}
	}
	c.scope.clause = inHaving
	if s.Having != nil {
		aggregates = aggregates || s.Having.Aggregates.Has(g.level)
		s.Having = g.perGroup(s.Having)
	}
	if len(s.Group) == 0 && !aggregates {
		// The aggregates were all dropped as unused, but the select still has one row.
		count := c.aggregate(ir.Node{Type: expr.Int, Pos: pos, Name: "COUNT"})
		s.Having = c.and(s.Having, c.infix(pos, expr.Ge, count, c.never(pos)))
	}
}

type grouping struct {
	c     *checker
	s     *ir.Select
	level uint8
	// The columns that the keys determine, and those that they do with the help
	// of conditions such as x = 5. Both are found when first needed.
	byKeys, byConstants map[ir.Field]bool
}

func (g *grouping) isKey(n *ir.Node) bool {
	return slices.ContainsFunc(g.s.Group, func(key ir.Term) bool { return ir.Equal(key.X, n) })
}

func (g *grouping) perGroup(n *ir.Node) *ir.Node {
	switch {
	case !n.Reads.Has(g.level), n.Kind == ir.Aggregate && n.Level == g.level:
		return n
	case g.isKey(n) && n.Kind == ir.Column:
		return n
	case g.isKey(n):
		return g.single(n)
	case n.Kind != ir.Column:
		return n.Map(g.perGroup)
	}
	if g.byKeys == nil {
		g.byKeys, g.byConstants = g.determined(false), g.determined(true)
	}
	switch f := fieldOf(n); {
	case g.byKeys[f] && g.c.scope.clause != inHaving, g.s.Opaque:
		return n
	case g.byConstants[f]:
		return g.single(n)
	}
	return g.c.failf(n.Pos, expr.ErrInvalid, `%.80q can differ within a group; add it to "group" or aggregate it`, n.Column.Name)
}

func (g *grouping) single(n *ir.Node) *ir.Node {
	return g.c.node(ir.Node{Kind: ir.Aggregate, Type: n.Type, Pos: n.Pos, Name: "MIN", Level: g.level, Args: []*ir.Node{n}})
}

// A dependency says that the value of from fixes that of to. A constant fixes
// it if from is the zero Field.
type dependency struct{ from, to ir.Field }

// determined returns the columns that have one value in each group.
func (g *grouping) determined(byConstants bool) map[ir.Field]bool {
	known := map[ir.Field]bool{{}: byConstants}
	for _, key := range g.s.Group {
		if key.X.Kind == ir.Column {
			known[fieldOf(key.X)] = true
		}
	}
	dependencies := g.joinDependencies(g.equalities(nil, g.s.Where, g.s.From), g.s.From)
	for size := 0; size != len(known); {
		size = len(known)
		for _, d := range dependencies {
			if known[d.from] {
				known[d.to] = true
			}
		}
		for source := range g.s.From.Leaves() {
			spread(source, known)
		}
	}
	return known
}

// spread adds to known the columns of source that the known ones determine.
// The keys of views and derived tables and the inputs of generated columns are
// not in the catalog, so for them the server has the last word.
func spread(source *ir.Source, known map[ir.Field]bool) {
	isKnown := func(c *schema.Column) bool { return known[ir.Field{Source: source, Column: c}] }
	isKey := func(key []*schema.Column) bool {
		return len(key) > 0 && !slices.ContainsFunc(key, func(c *schema.Column) bool { return c.Nullable || !isKnown(c) })
	}
	some := slices.ContainsFunc(source.Columns, isKnown)
	var all bool
	if t := source.Table; t != nil {
		all = t.View && some || isKey(t.PrimaryKey) || slices.ContainsFunc(t.UniqueKeys, isKey)
	} else if s := source.Selects[0]; len(source.Selects) == 1 {
		all = some || s.From == nil || s.Grouped && len(s.Group) == 0
	}
	for _, c := range source.Columns {
		if all || some && c.Generated {
			known[ir.Field{Source: source, Column: c}] = true
		}
	}
}

func (g *grouping) joinDependencies(list []dependency, join *ir.Source) []dependency {
	if join == nil || join.Left == nil {
		return list
	}
	filtered := join
	if join.Join == expr.LeftJoin {
		filtered = join.Right
	}
	return g.joinDependencies(g.joinDependencies(g.equalities(list, join.On, filtered), join.Left), join.Right)
}

// equalities appends what a condition, which may be nil, says about the columns
// of the source that it filters.
func (g *grouping) equalities(list []dependency, condition *ir.Node, filtered *ir.Source) []dependency {
	if condition == nil || condition.Kind != ir.Infix && condition.Kind != ir.In {
		return list
	}
	if condition.Op == expr.And {
		for _, part := range condition.Args {
			list = g.equalities(list, part, filtered)
		}
	}
	if len(condition.Args) != 2 || condition.Op != expr.Eq && condition.Kind != ir.In {
		return list
	}
	for i, to := range condition.Args {
		if to.Kind != ir.Column || !slices.Contains(slices.Collect(filtered.Leaves()), to.Source) {
			continue
		}
		if from := condition.Args[1-i]; !from.Reads.Has(g.level) && !from.Volatile {
			list = append(list, dependency{to: fieldOf(to)})
		} else if from.Kind == ir.Column {
			list = append(list, dependency{fieldOf(from), fieldOf(to)})
		}
	}
	return list
}
