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
	n := c.node(ir.Node{Kind: ir.Match, Type: expr.Float, Mode: e.Mode, Pos: e.Pos, Args: append([]*ir.Node{text}, columns...)})
	c.matches = append(c.matches, n)

	// A score tells how many rows have a word, and an expansion takes words from them.
	source := columns[0].Source
	plain := c.scope.clause == inWhere && c.scope.level == source.Level && isTestOf(c.scope.where, e)
	if source.Filter != nil && !c.inFilter && c.err == nil && (!plain || e.Mode == expr.QueryExpansion) {
		c.refuseMatch(n)
	}
	return n
}

func (c *checker) refuseMatch(n *ir.Node) {
	c.failf(n.Pos, expr.ErrDenied, `under the policy, a match on %s can only be a condition that "where" always asks, with no score or expansion`,
		n.Args[1].Source.Table.Name)
}

// isTestOf reports whether condition needs match to hold, and has no other use for it there.
func isTestOf(condition expr.Expr, match *expr.Match) bool {
	switch e := condition.(type) {
	case *expr.Guarded:
		return isTestOf(e.X, match)
	case *expr.Binary:
		if e.Op == expr.And {
			return slices.ContainsFunc(e.Operands, func(part expr.Expr) bool { return isTestOf(part, match) })
		}
		if e.Op != expr.Gt || len(e.Operands) != 2 {
			return false
		}
		bound, ok := e.Operands[1].(*expr.Literal)
		return ok && isZero(bound.Value) && e.Operands[0] == expr.Expr(match)
	}
	return condition == expr.Expr(match)
}
