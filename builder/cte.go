package builder

import (
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A CTE is a select that has a name. A statement that declares it by With can
// read it as a source, any number of times; [columns.Expr.From] gives its columns.
type CTE struct{ node expr.CTE }

// Named returns rows as a CTE.
func Named(name string, rows SelectStatement) CTE {
	return CTE{expr.CTE{Name: name, Select: rows.nested()}}
}

// Recursive returns a CTE that starts with the rows of first. It then adds the rows
// of step, in which previous is those that were added last, until there are none.
func Recursive(name string, first SelectStatement, step func(previous columns.Source) SelectStatement) CTE {
	cte := Named(name, first)
	if step == nil {
		cte.node.Step = Select().fail("the step of a recursive CTE is nil").Tree()
	} else {
		cte.node.Step = step(cte).nested()
	}
	return cte
}

// Distinct has a recursive CTE add only the rows that it does not have yet, so
// that it comes to an end in a cycle.
func (c CTE) Distinct() CTE {
	c.node.Distinct = true
	return c
}

// Source implements [columns.Source].
func (c CTE) Source() expr.Source { return c.As("").Source() }

// As returns c under an alias, as a join of it with itself needs.
func (c CTE) As(alias string) columns.Source {
	return source{&expr.Table{Ref: expr.TableRef{Name: c.node.Name}, Alias: alias}}
}

// With declares CTEs for the statement and its subqueries. Each can read those before it.
func (s SelectStatement) With(ctes ...CTE) SelectStatement {
	s.node.With = slices.Clip(s.node.With)
	for _, cte := range ctes {
		s.node.With = append(s.node.With, &cte.node)
	}
	return s
}
