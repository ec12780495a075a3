package builder

import "github.com/exprsql/exprsql/expr"

// Union starts a statement whose rows are the distinct rows of all the selects.
// Clauses added to it apply to those rows, whose columns have the names of the
// first select's: refer to them with [Alias].
func Union(selects ...SelectStatement) SelectStatement { return compound(expr.Union, false, selects) }

// UnionAll is [Union], but keeps repeated rows.
func UnionAll(selects ...SelectStatement) SelectStatement { return compound(expr.Union, true, selects) }

// Intersect is like [Union], for the rows that every select has.
func Intersect(selects ...SelectStatement) SelectStatement {
	return compound(expr.Intersect, false, selects)
}

// IntersectAll is [Intersect], but keeps a row as often as every select has it.
func IntersectAll(selects ...SelectStatement) SelectStatement {
	return compound(expr.Intersect, true, selects)
}

// Except is like [Union], for the rows of the first select that no other has.
func Except(selects ...SelectStatement) SelectStatement { return compound(expr.Except, false, selects) }

// ExceptAll is [Except], but each row of the others takes away only one like it.
func ExceptAll(selects ...SelectStatement) SelectStatement {
	return compound(expr.Except, true, selects)
}

func compound(op expr.SetOp, all bool, selects []SelectStatement) SelectStatement {
	node := &expr.Compound{Op: op, All: all, Selects: make([]*expr.Select, len(selects))}
	for i, s := range selects {
		node.Selects[i] = s.nested()
	}
	return SelectStatement{node: expr.Select{From: node}}
}
