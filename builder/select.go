package builder

import (
	"cmp"
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/isnil"
)

// A SelectStatement is a SELECT. Each method returns a changed copy.
type SelectStatement struct {
	node          expr.Select // but for Where and Having
	where, having []expr.Expr
	args          []any
	mistake       string // the first misuse of a method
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

func resultOf(term expr.Term) expr.Result {
	if named, ok := term.(interface{ Result() expr.Result }); ok && !isnil.Value(term) {
		return named.Result()
	}
	return expr.Result{X: tree(term)}
}

// Union starts a statement whose rows are the distinct rows of all the selects.
// Clauses added to it apply to those rows, whose columns have the names of the
// first select's: refer to them with [Alias].
func Union(selects ...SelectStatement) SelectStatement {
	union := &expr.Union{Selects: make([]*expr.Select, len(selects))}
	for i, s := range selects {
		union.Selects[i] = s.nested()
	}
	return SelectStatement{node: expr.Select{From: union}}
}

// fail makes the statement one that cannot be rendered.
func (s SelectStatement) fail(message string) SelectStatement {
	s.mistake = cmp.Or(s.mistake, message)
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
	s.where = appendTrees(s.where, conditions)
	return s
}

// GroupBy adds keys to group by.
func (s SelectStatement) GroupBy(keys ...expr.Term) SelectStatement {
	s.node.Group = appendTrees(s.node.Group, keys)
	return s
}

// Having keeps the groups for which all the conditions hold, and those of earlier calls.
func (s SelectStatement) Having(conditions ...expr.Of[bool]) SelectStatement {
	s.having = appendTrees(s.having, conditions)
	return s
}

// OrderBy adds keys to sort by, which Asc and Desc make from an expression.
func (s SelectStatement) OrderBy(keys ...expr.Order) SelectStatement {
	s.node.Order = slices.Concat(s.node.Order, keys)
	return s
}

// Limit returns at most n rows.
func (s SelectStatement) Limit(n int) SelectStatement {
	s.node.Limit = &expr.Literal{Value: expr.IntValue(int64(n))}
	return s
}

// Offset skips n rows.
func (s SelectStatement) Offset(n int) SelectStatement {
	s.node.Offset = &expr.Literal{Value: expr.IntValue(int64(n))}
	return s
}

// Bind sets the arguments for the parameters in the statement and in all its
// subqueries. As with database/sql, [database/sql.Named] names one.
func (s SelectStatement) Bind(args ...any) SelectStatement {
	s.args = slices.Clone(args)
	return s
}

// Tree returns the statement's tree, which does not hold the arguments of
// [SelectStatement.Bind].
func (s SelectStatement) Tree() *expr.Select {
	if s.mistake != "" {
		return &expr.Select{Where: &expr.Bad{Err: &expr.Error{Path: "select", Message: s.mistake, Err: expr.ErrInvalid}}}
	}
	node := s.node
	node.Where, node.Having = joined(expr.And, s.where), joined(expr.And, s.having)
	return &node
}

// nested returns the tree of s as a part of another statement.
func (s SelectStatement) nested() *expr.Select {
	if len(s.args) > 0 {
		s = s.fail("arguments are bound on a subquery; bind them on the outermost statement")
	}
	return s.Tree()
}

// Exists tests whether s has a row.
func Exists(s SelectStatement) columns.Expr[bool] {
	return columns.Typed[bool](&expr.Exists{Select: s.nested()})
}

// Subquery returns the values of x in rows, a statement that was started by
// Select with no columns, or by [Union]. Use it as a value, or with InSelect.
//
//	builder.Subquery(builder.Max(o.Total), builder.Select().From(o))
func Subquery[T any](x expr.Of[T], rows SelectStatement) columns.Subquery[T] {
	if len(rows.node.Columns) > 0 {
		rows = rows.fail("Subquery gives the select its column, but it has columns already")
	}
	rows.node.Columns = []expr.Result{resultOf(x)}
	return columns.Subquery[T]{Expr: columns.Typed[T](&expr.Subquery{Select: rows.nested()})}
}

// tree returns the tree of term, or a bad one if term is nil.
func tree(term expr.Term) expr.Expr {
	if isnil.Value(term) {
		return columns.Expr[bool]{}.Tree()
	}
	return term.Tree()
}

// appendTrees returns a new list of the trees in list and those of terms.
func appendTrees[T expr.Term](list []expr.Expr, terms []T) []expr.Expr {
	list = append(make([]expr.Expr, 0, len(list)+len(terms)), list...)
	for _, term := range terms {
		list = append(list, tree(term))
	}
	return list
}

// joined applies op to operands. It returns nil if there are none.
func joined(op expr.Op, operands []expr.Expr) expr.Expr {
	switch len(operands) {
	case 0:
		return nil
	case 1:
		return operands[0]
	default:
		return &expr.Binary{Op: op, Operands: operands}
	}
}
