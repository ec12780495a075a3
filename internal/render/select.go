package render

import (
	"slices"
	"strconv"

	"github.com/Masterminds/squirrel"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/schema"
)

var emptySelect = squirrel.Select()

// selectStmt writes s. Its columns take the names of the given outputs, if any.
func (r *renderer) selectStmt(s *ir.Select, names []ir.Output) {
	if isPlainUnion(s) {
		r.union(s.From, names)
		r.unionTail(s)
		return
	}
	if names == nil && s.Distinct {
		names = s.Outputs // its order may refer to them
	}
	if s.Distinct && len(s.Group) > 0 && (!isCorrelated(s) || r.server == MySQL) && ir.AllOutputs(s.Order) {
		s = distinctAfterGroups(s)
	}
	r.layOut(s, func() { r.outputs(s.Outputs, names) }, func() { r.terms(s.Order, s.Outputs) })
}

// layOut has squirrel put the clauses of s together, with the given result
// columns and order. Squirrel is given finished text, one call for each clause,
// since its calls are slow and it takes a "?" in a name for a placeholder.
func (r *renderer) layOut(s *ir.Select, columns, order func()) {
	b := emptySelect
	if r.hint != "" {
		b, r.hint = b.Options(r.hint), ""
	}
	if s.Distinct {
		b = b.Distinct()
	}
	b = b.Column(r.capture(columns))
	if s.From != nil {
		b = b.From(r.capture(func() { r.source(s.From) }))
	} else if s.Where != nil || s.Having != nil || len(s.Group) > 0 {
		b = b.From("DUAL")
	}
	if s.Where != nil {
		b = b.Where(r.capture(func() { r.expr(s.Where) }))
	}
	if len(s.Group) > 0 {
		b = b.GroupBy(r.capture(func() { r.terms(s.Group, s.Outputs) }))
	}
	if s.Having != nil {
		b = b.Having(r.capture(func() { r.expr(s.Having) }))
	}
	if text := r.capture(order); text != "" {
		b = b.OrderByClause(text)
	}
	if text := r.capture(func() { r.limit(s) }); text != "" {
		b = b.Suffix(text) // squirrel's Limit cannot be bound
	}
	sql, _, err := b.ToSql()
	if r.err == nil {
		r.err = err
	}
	r.write(sql)
}

func (r *renderer) outputs(outputs, names []ir.Output) {
	for i, output := range outputs {
		r.separate(i, ", ")
		r.expr(output.X)
		if names != nil && (output.X.Kind != ir.Column || output.X.Column.SQLName != names[i].SQLName) {
			r.write(" AS ")
			r.name(names[i].SQLName)
		}
	}
}

// terms writes keys to group or sort by, which may point to outputs.
func (r *renderer) terms(terms []ir.Term, outputs []ir.Output) {
	for i, term := range terms {
		r.separate(i, ", ")
		switch {
		case term.X.Constant():
			r.write("NULL") // one group, whatever the constant; a number would be a position
		case term.Output == 0:
			r.expr(term.X)
		case outputs[term.Output-1].X.Kind == ir.Column:
			r.expr(outputs[term.Output-1].X)
		default:
			r.write(strconv.Itoa(term.Output))
		}
		r.direction(term.Desc)
	}
}

func (r *renderer) direction(desc bool) {
	if desc {
		r.write(" DESC")
	}
}

func (r *renderer) limit(s *ir.Select) {
	if s.Limit != nil {
		r.write("LIMIT ")
		r.bare(s.Limit)
	} else if s.Offset != nil {
		r.write("LIMIT 18446744073709551615")
	}
	if s.Offset != nil {
		r.write(" OFFSET ")
		r.bare(s.Offset)
	}
}

func (r *renderer) source(s *ir.Source) {
	switch {
	case s.Left != nil:
		r.join(s)
		return
	case s.Table != nil:
		if r.name(s.Table.SQLName); s.Name == s.Table.SQLName {
			return
		}
	default:
		if r.server == MariaDB && slices.ContainsFunc(s.Selects, isCorrelated) {
			r.fail(s.Pos, expr.ErrUnsupported, `MariaDB cannot use a column of an outer query inside a select that serves as a source`)
		}
		r.write("(")
		if len(s.Selects) == 1 {
			r.selectStmt(s.Selects[0], s.Selects[0].Outputs)
		} else {
			r.union(s, s.Selects[0].Outputs)
		}
		r.write(")")
	}
	r.write(" AS ")
	r.name(s.Name)
}

func isCorrelated(s *ir.Select) bool { return s.Reads != 0 }

var joins = [...]string{expr.InnerJoin: " JOIN ", expr.CrossJoin: " CROSS JOIN ", expr.LeftJoin: " LEFT JOIN "}

func (r *renderer) join(s *ir.Source) {
	r.source(s.Left)
	r.write(joins[s.Join])
	if s.Right.Left != nil {
		r.write("(")
		r.source(s.Right)
		r.write(")")
	} else {
		r.source(s.Right)
	}
	if s.On != nil {
		r.write(" ON ")
		r.expr(s.On)
	}
}

// isPlainUnion reports whether s does no more to a union than sort it by its
// columns and cut it, which needs no derived table.
func isPlainUnion(s *ir.Select) bool {
	union := s.From
	if union == nil || len(union.Selects) < 2 || s.Where != nil || s.Having != nil || s.Grouped || len(s.Outputs) != len(union.Columns) {
		return false
	}
	for i, output := range s.Outputs {
		if output.X.Column != union.Columns[i] {
			return false
		}
	}
	return ir.AllOutputs(s.Order)
}

// distinctAfterGroups returns s with its groups made in a derived table. Both
// servers can lose rows when one select groups and is distinct.
func distinctAfterGroups(s *ir.Select) *ir.Select {
	groups := *s
	groups.Distinct, groups.Order, groups.Limit, groups.Offset, groups.Outputs = false, nil, nil, nil, nil
	outer := &ir.Select{Distinct: true, From: &ir.Source{Name: "groups", Selects: []*ir.Select{&groups}}, Order: s.Order, Limit: s.Limit, Offset: s.Offset}
	for i, output := range s.Outputs {
		column := &schema.Column{SQLName: "column" + strconv.Itoa(i+1)}
		groups.Outputs = append(groups.Outputs, ir.Output{X: output.X, SQLName: column.SQLName})
		outer.Outputs = append(outer.Outputs, ir.Output{X: &ir.Node{Kind: ir.Column, Source: outer.From, Column: column}})
	}
	return outer
}

func (r *renderer) union(s *ir.Source, names []ir.Output) {
	for i, part := range s.Selects {
		r.separate(i, " UNION ")
		if i > 0 || names == nil {
			names = part.Outputs // MariaDB wants them to differ in a union within a union
		}
		r.write("(")
		r.selectStmt(part, names)
		r.write(")")
	}
}

func (r *renderer) unionTail(s *ir.Select) {
	for i, term := range s.Order {
		if i == 0 {
			r.write(" ORDER BY ")
		}
		r.separate(i, ", ")
		r.write(strconv.Itoa(term.Output))
		r.direction(term.Desc)
	}
	if s.Limit != nil || s.Offset != nil {
		r.write(" ")
		r.limit(s)
	}
}
