package builder

import (
	"cmp"
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/schema"
)

// A SelectStatement is a SELECT. Each method returns a changed copy.
type SelectStatement struct {
	node  expr.Select
	where []expr.Expr // nil unless there are several, which then replace that of the node
	more  *extras     // may be nil
}

// extras are the parts that most statements lack. They are kept apart, as each method copies the rest.
type extras struct {
	args    []any
	catalog *schema.Catalog // nil unless its tables were parsed
	mistake string          // the first misuse of a method
	having  []expr.Expr     // like where
}

var noExtras extras

func (s *SelectStatement) extras() *extras { return cmp.Or(s.more, &noExtras) }

// edit gives s extras of its own.
func (s *SelectStatement) edit() *extras {
	s.more = new(*s.extras())
	return s.more
}

// Select starts a statement that returns the given columns, or with none every
// column of its sources.
func Select(results ...expr.Term) SelectStatement {
	var s SelectStatement
	s.node.Columns = make([]expr.Result, len(results))
	for i, term := range results {
		s.node.Columns[i] = resultOf(term)
	}
	return s
}

// FromTree returns a select that was parsed, such as by lang/xina, as a statement on
// the tables of catalog. It can be narrowed, counted and paged like any other.
func FromTree(catalog *schema.Catalog, tree *expr.Select) SelectStatement {
	if tree == nil {
		return Select().fail("the tree is nil")
	}
	return SelectStatement{node: *tree, more: &extras{catalog: catalog}}
}

// fail makes the statement one that cannot be rendered.
func (s SelectStatement) fail(message string) SelectStatement {
	if s.extras().mistake == "" {
		s.edit().mistake = message
	}
	return s
}

// Distinct drops repeated rows.
func (s SelectStatement) Distinct() SelectStatement {
	s.node.Distinct = true
	return s
}

// From sets the first source.
func (s SelectStatement) From(source columns.Source) SelectStatement {
	node := sourceOf(source)
	switch {
	case s.node.From != nil:
		return s.fail("the statement has a source already; add another with a join")
	case node == nil:
		return s.fail("the source is nil or was never set")
	}
	s.node.From = node
	return s
}

// Where keeps the rows for which all the conditions hold, and those of earlier calls.
func (s SelectStatement) Where(conditions ...expr.Of[bool]) SelectStatement {
	s.where = addConditions(&s.node.Where, s.where, conditions)
	return s
}

// GroupBy adds keys to group by.
func (s SelectStatement) GroupBy(keys ...expr.Term) SelectStatement {
	s.node.Group = appendTrees(s.node.Group, keys)
	return s
}

// WithRollup adds a row for each shorter list of the first keys, with NULL for the
// others, down to the total of all rows.
func (s SelectStatement) WithRollup() SelectStatement {
	s.node.Rollup = true
	return s
}

// Having keeps the groups for which all the conditions hold, and those of earlier calls.
func (s SelectStatement) Having(conditions ...expr.Of[bool]) SelectStatement {
	if all := addConditions(&s.node.Having, s.extras().having, conditions); all != nil {
		s.edit().having = all
	}
	return s
}

// OrderBy adds keys to sort by, which Asc and Desc make from an expression.
func (s SelectStatement) OrderBy(keys ...expr.Order) SelectStatement {
	s.node.Order = append(slices.Clip(s.node.Order), keys...)
	return s
}

// Limit returns at most n rows.
func (s SelectStatement) Limit(n int) SelectStatement {
	if 0 <= n && n < len(smallLimits) {
		s.node.Limit = &smallLimits[n]
	} else {
		s.node.Limit = &expr.Literal{Value: expr.IntValue(int64(n))}
	}
	return s
}

var smallLimits = func() (list [101]expr.Literal) {
	for n := range list {
		list[n].Value = expr.IntValue(int64(n))
	}
	return list
}()

// Offset skips n rows.
func (s SelectStatement) Offset(n int) SelectStatement {
	s.node.Offset = &expr.Literal{Value: expr.IntValue(int64(n))}
	return s
}

// Bind sets the arguments for the parameters in the statement and in all its
// subqueries. As with database/sql, [database/sql.Named] names one.
func (s SelectStatement) Bind(args ...any) SelectStatement {
	s.edit().args = slices.Clone(args)
	return s
}

// Tree returns the statement's tree, which does not hold the arguments of
// [SelectStatement.Bind].
func (s SelectStatement) Tree() *expr.Select { return s.fill(new(expr.Select), nil) }

// fill makes node the statement's tree. It takes the node that joins its conditions too, unless that is nil.
func (s *SelectStatement) fill(node *expr.Select, and *expr.Binary) *expr.Select {
	more := s.extras()
	if more.mistake != "" {
		return &expr.Select{Where: &expr.Bad{Err: &expr.Error{Path: "select", Message: more.mistake, Err: expr.ErrInvalid}}}
	}
	if *node = s.node; s.where != nil && and != nil {
		and.Op, and.Operands, node.Where = expr.And, s.where, and
	} else if s.where != nil {
		node.Where = joined(expr.And, s.where)
	}
	if more.having != nil {
		node.Having = joined(expr.And, more.having)
	}
	return node
}

// nested returns the tree of s as a part of another statement.
func (s SelectStatement) nested() *expr.Select { return s.nestIn(new(expr.Select)) }

// nestIn is nested, with the node to fill.
func (s *SelectStatement) nestIn(node *expr.Select) *expr.Select {
	if len(s.extras().args) > 0 {
		return s.fail("arguments are bound on a subquery; bind them on the outermost statement").Tree()
	}
	return s.fill(node, nil)
}
