package check

import (
	"slices"
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/schema"
)

func (c *checker) match(e *expr.Match) *ir.Node {
	text, columns := c.expr(e.Text), c.exprs(e.Columns)
	elsewhere := func(n *ir.Node) bool {
		return n.Kind != ir.Column || n.Source != columns[0].Source || n.Source.Table == nil
	}
	switch {
	case c.err != nil:
		return text
	case e.Mode > expr.QueryExpansion:
		return c.failf(e.Pos, expr.ErrInvalid, "unknown mode of match %d", e.Mode)
	case text.Kind != ir.Literal || text.Type != expr.Text && !isUnbound(text):
		return c.failf(e.Pos, expr.ErrInvalid, "the words to match must be a text or a parameter")
	case len(columns) == 0 || slices.ContainsFunc(columns, elsewhere):
		return c.failf(e.Pos, expr.ErrInvalid, "a match takes one or more columns of one table")
	}
	var names []string
	for _, n := range columns {
		names = append(names, n.Column.Name)
	}
	covers := func(index schema.TableIndex) bool {
		lacks := func(column *schema.Column) bool { return !slices.Contains(names, column.Name) }
		return index.Type == "fulltext" && len(index.Columns) == len(names) && !slices.ContainsFunc(index.Columns, lacks)
	}
	if table := columns[0].Source.Table; !table.View && !slices.ContainsFunc(table.Indexes, covers) {
		return c.failf(e.Pos, expr.ErrInvalid, "%s has no full-text index on just (%s)", table.Name, strings.Join(names, ", "))
	}
	return c.node(ir.Node{Kind: ir.Match, Type: expr.Float, Mode: e.Mode, Pos: e.Pos, Args: append([]*ir.Node{text}, columns...)})
}
