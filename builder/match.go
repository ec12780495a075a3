package builder

import (
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A MatchExpr is a condition made by [Match].
type MatchExpr struct {
	columns.Expr[bool]
	node expr.Match
}

// Match tests whether some columns, which must be those of a full-text index, have
// any of words.
func Match(words string, in ...expr.Term) MatchExpr {
	return newMatch(expr.Match{Columns: appendTrees(nil, in), Text: columns.Value(words).Tree()})
}

func newMatch(node expr.Match) MatchExpr { return MatchExpr{columns.Typed[float64](&node).Gt(0), node} }

// InBooleanMode lets the words have operators, as in "+red -fox*".
func (m MatchExpr) InBooleanMode() MatchExpr {
	m.node.Mode = expr.BooleanMode
	return newMatch(m.node)
}

// WithQueryExpansion searches again with the words of the best rows.
func (m MatchExpr) WithQueryExpansion() MatchExpr {
	m.node.Mode = expr.QueryExpansion
	return newMatch(m.node)
}

// Score is how well a row matches, on a scale of the server's own.
func (m MatchExpr) Score() columns.Expr[float64] { return columns.Typed[float64](&m.node) }
