package check

import (
	"math"
	"slices"
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/schema"
)

// A use is what the rows of a select are wanted for.
type use uint8

const (
	forResult    use = iota // the caller reads them
	forBare                 // likewise, and they come in primary-key order
	forTable                // another select reads them
	forValue                // only the first column of the first row counts
	forExistence            // only whether there is one counts
)

// selectStmt checks a select. The result has at least one output, even after a fault.
func (c *checker) selectStmt(e *expr.Select, use use) *ir.Select {
	sc := &scope{parent: c.scope, first: len(c.sources), clause: inFrom}
	if c.scope != nil {
		sc.level = c.scope.level + 1
	}
	if e == nil {
		c.failf(expr.Pos{}, expr.ErrInvalid, "a select is missing")
	} else if sc.level > maxSelects {
		c.failf(e.Pos, expr.ErrLimit, "the query nests more than %d selects", maxSelects)
	}
	s := &ir.Select{}
	c.scope = sc
	if c.err == nil {
		c.clauses(s, e, use)
	}
	if c.err == nil {
		c.finish(s, e.Pos, use)
	}
	c.scope, c.sources = sc.parent, c.sources[:sc.first]
	if c.err != nil {
		return &ir.Select{Outputs: []ir.Output{{X: &ir.Node{}}}}
	}
	return s
}

func (c *checker) clauses(s *ir.Select, e *expr.Select, use use) {
	sc := c.scope
	if n := max(len(e.Columns), len(e.Group), len(e.Order)); n > maxColumns {
		c.failf(e.Pos, expr.ErrLimit, "a select can return, group or sort by at most %d columns, not %d", maxColumns, n)
	}
	if e.From != nil {
		s.From = c.source(s, e.From)
	}
	if c.err != nil {
		return
	}
	s.Distinct, sc.from = e.Distinct, s.From

	sc.clause = inColumns
	c.outputs(s, e)
	sc.clause = inWhere
	s.Where = c.optional(e.Where)
	sc.clause = inGroup
	for _, key := range e.Group {
		s.Group = append(s.Group, ir.Term{X: c.key(key)})
	}
	sc.clause = inHaving
	s.Having = c.optional(e.Having)
	s.Grouped = len(s.Group) > 0 || sc.aggregates > 0

	sc.clause = inOrder
	for _, o := range e.Order {
		x := c.key(o.X)
		if !s.Grouped && sc.aggregates > 0 {
			c.failf(x.Pos, expr.ErrInvalid, "only a select that groups or aggregates can sort by an aggregate")
		}
		if !x.Constant() { // a constant sorts nothing, and must not be read as a position
			s.Order = append(s.Order, ir.Term{X: x, Desc: o.Desc})
		}
	}
	if use == forBare && !s.Grouped && s.From != nil {
		for _, column := range s.From.Table.PrimaryKey {
			s.Order = append(s.Order, ir.Term{X: c.field(e.Pos, ir.Field{Source: s.From, Column: column})})
		}
	}
	sc.clause = inLimit
	s.Limit, s.Offset = c.count("limit", e.Limit), c.count("offset", e.Offset)
}

func (c *checker) outputs(s *ir.Select, e *expr.Select) {
	sc := c.scope
	add := func(x *ir.Node, name string, visible, explicit bool) {
		s.Outputs = append(s.Outputs, ir.Output{X: x, Name: name})
		if visible {
			sc.results = append(sc.results, result{name, x, explicit})
		}
	}
	s.Outputs, sc.results = make([]ir.Output, 0, len(e.Columns)), make([]result, 0, len(e.Columns))
	for i, column := range e.Columns {
		x := c.expr(column.X)
		if column.Alias != "" {
			add(x, column.Alias, true, true)
		} else {
			name, visible := c.defaultName(column.X, x, i)
			add(x, name, visible, false)
		}
	}
	if len(e.Columns) == 0 && s.From != nil {
		for _, f := range everything(s.From) {
			add(c.field(e.Pos, f), f.Column.Name, true, false)
		}
	}
	if len(s.Outputs) == 0 {
		add(c.one(e.Pos), positional(0), false, false)
	}
}

// one returns the number 1, which is no value of the query's and so is not bound.
func (c *checker) one(pos expr.Pos) *ir.Node {
	n := c.literal(pos, expr.IntValue(1))
	n.Inline = true
	return n
}

// key checks a key to group or sort by.
func (c *checker) key(e expr.Expr) *ir.Node {
	if alias, ok := e.(*expr.Alias); ok && c.err == nil {
		return c.alias(alias, true)
	}
	return c.expr(e)
}

// count checks a limit or an offset, which may be nil.
func (c *checker) count(what string, e expr.Expr) *ir.Node {
	n := c.optional(e)
	switch {
	case n == nil || isUnbound(n):
		return nil
	case n.Kind != ir.Literal:
		return c.failf(e.Position(), expr.ErrInvalid, "the %s must be a number or a parameter", what)
	case n.Value.Type() == expr.Uint:
		return c.literal(n.Pos, expr.IntValue(math.MaxInt64))
	case n.Value.Type() != expr.Int || n.Value.Int() < 0:
		return c.failf(e.Position(), expr.ErrInvalid, "the %s must be a whole number from 0, not the %s %.40q", what, n.Type, n.Value)
	}
	return c.literal(n.Pos, n.Value)
}

// finish makes s, whose clauses are checked, fit its use and the rules of grouping.
func (c *checker) finish(s *ir.Select, pos expr.Pos, use use) {
	c.sum(s, pos)
	if c.err != nil {
		return
	}
	c.singleRow(s, pos, use)
	c.narrow(s, pos, use)
	nameOutputs(s.Outputs, use == forResult || use == forBare)
	link(s.Group, s.Outputs)
	link(s.Order, s.Outputs)
	if len(s.Group) > 0 && ir.AllOutputs(s.Group) {
		s.Distinct = false // the rows differ in their keys already
	}
	if s.Distinct {
		c.sortDistinct(s)
	}
	switch {
	case s.Grouped:
		c.group(s, pos)
	case s.Having != nil && !s.Opaque:
		// Without groups it filters rows, and only WHERE can see all their columns.
		s.Where, s.Having = c.and(s.Where, s.Having), nil
	}
}

// sum completes the facts of s.
func (c *checker) sum(s *ir.Select, pos expr.Pos) {
	for _, output := range s.Outputs {
		s.Add(output.X.Facts)
		s.Size += len(output.Name)
	}
	for _, terms := range [][]ir.Term{s.Group, s.Order} {
		for _, term := range terms {
			s.Add(term.X.Facts)
		}
	}
	for _, condition := range []*ir.Node{s.Where, s.Having} {
		if condition != nil {
			s.Add(condition.Facts)
		}
	}
	const selectHeight = 4 // a select takes the server as much stack as a few operators
	outer := ir.LevelSet(c.scope.level) - 1
	s.Reads, s.Aggregates = s.Reads&outer, s.Aggregates&outer
	s.Height, s.Nested, s.Unanchored = s.Height+selectHeight, true, false
	c.checkSize(pos, s.Size)
}

// singleRow settles the order, limit and offset of a select that cannot have two
// rows. MariaDB gets them wrong for distinct constants, and in a window.
func (c *checker) singleRow(s *ir.Select, pos expr.Pos, use use) {
	varies := func(o ir.Output) bool { return o.X.Reads.Has(c.scope.level) || o.X.Volatile || o.X.Opaque }
	var limit *ir.Node
	switch {
	case s.Distinct && !slices.ContainsFunc(s.Outputs, varies):
		limit = c.one(pos)
	case use != forTable || !s.Grouped || len(s.Group) > 0:
		return
	}
	if s.Empty() || s.Offset != nil && s.Offset.Value.Int() > 0 {
		limit = c.literal(pos, expr.IntValue(0))
	}
	s.Distinct, s.Order, s.Limit, s.Offset = false, nil, limit, nil
}

// narrow drops what the use of s does not need.
func (c *checker) narrow(s *ir.Select, pos expr.Pos, use use) {
	if use != forValue && use != forExistence {
		return
	}
	if use == forValue && !s.Empty() {
		s.Limit = c.one(pos)
	}
	if use == forExistence {
		s.Order = nil
		if s.Offset == nil && !s.Empty() {
			s.Limit = nil
		}
	}
	if use == forExistence && !s.Grouped && s.From != nil && len(s.From.Selects) > 1 {
		return // a union with all its columns needs no derived table
	}
	if s.Distinct && s.Offset != nil {
		return // all the columns decide which rows are skipped
	}
	s.Distinct, s.Outputs = false, s.Outputs[:1]
	if use == forExistence && !s.Opaque {
		s.Outputs[0].X = c.one(pos)
	}
}

// link points each term at the output that is the same expression. The server
// cannot tell that itself when they hold placeholders.
func link(terms []ir.Term, outputs []ir.Output) {
	for i, term := range terms {
		terms[i].Output = 1 + indexOf(outputs, term.X)
	}
}

func indexOf(outputs []ir.Output, x *ir.Node) int {
	return slices.IndexFunc(outputs, func(o ir.Output) bool { return ir.Equal(o.X, x) })
}

// sortDistinct holds the order of distinct rows to the columns that they have.
func (c *checker) sortDistinct(s *ir.Select) {
	level := c.scope.level
	var visit func(n *ir.Node) *ir.Node
	visit = func(n *ir.Node) *ir.Node {
		if !n.Reads.Has(level) {
			return n
		}
		switch i := indexOf(s.Outputs, n); {
		case i >= 0 && n.Kind == ir.Column:
			return n
		case i >= 0 && isUnambiguous(s, i):
			return c.node(ir.Node{Kind: ir.OutputRef, Type: n.Type, Pos: n.Pos, Name: s.Outputs[i].SQLName})
		case n.Kind == ir.Column || n.Kind == ir.Aggregate && n.Level == level:
			return c.failf(n.Pos, expr.ErrInvalid, "a distinct select can sort only by its result columns")
		}
		return n.Map(visit)
	}
	c.scope.clause = inOrder
	for i, term := range s.Order {
		if term.Output == 0 {
			s.Order[i].X = visit(term.X)
		}
	}
}

// isUnambiguous reports whether the server can take the name of output i for nothing else.
func isUnambiguous(s *ir.Select, i int) bool {
	name := s.Outputs[i].SQLName
	for j, output := range s.Outputs {
		if j != i && strings.EqualFold(output.SQLName, name) {
			return false
		}
	}
	for source := range s.From.Leaves() {
		if slices.ContainsFunc(source.Columns, func(c *schema.Column) bool { return strings.EqualFold(c.SQLName, name) }) {
			return false
		}
	}
	return true
}
