package builder

import (
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// Contains tests whether x has part in it. No character of part is a wildcard. As
// in any comparison, the collation of x tells whether letter case counts.
func Contains[S ~string](x expr.Of[S], part string) SearchExpr { return Search(x, expr.Contains, part) }

// HasPrefix is like [Contains], for the start of x. It can use an index.
func HasPrefix[S ~string](x expr.Of[S], prefix string) SearchExpr {
	return Search(x, expr.HasPrefix, prefix)
}

// HasSuffix is like [Contains], for the end of x.
func HasSuffix[S ~string](x expr.Of[S], suffix string) SearchExpr {
	return Search(x, expr.HasSuffix, suffix)
}

// Concat joins the texts of values. It is NULL if any is.
func Concat(values ...expr.Term) columns.Expr[string] { return Call[string]("CONCAT", values...) }

// Lower is x in lower case.
func Lower[S ~string](x expr.Of[S]) columns.Expr[string] { return Call[string]("LOWER", x) }

// Upper is x in upper case.
func Upper[S ~string](x expr.Of[S]) columns.Expr[string] { return Call[string]("UPPER", x) }

// Trim is x without spaces at either end.
func Trim[S ~string](x expr.Of[S]) columns.Expr[string] { return Call[string]("TRIM", x) }

// CharLength counts the characters of x.
func CharLength[S ~string](x expr.Of[S]) columns.Expr[int64] { return Call[int64]("CHAR_LENGTH", x) }

// Substring is at most n characters of x, from the one at start, counted from 1.
func Substring[S ~string](x expr.Of[S], start, n int) columns.Expr[string] {
	return Call[string]("SUBSTRING", x, columns.Value(start), columns.Value(n))
}

// Like matches x against a pattern in which % is any text, _ is any character
// and a backslash escapes. For text that a person typed, use [Contains].
func Like[S ~string](x expr.Of[S], pattern string) columns.Expr[bool] {
	return LikeExpr(x, columns.Value(pattern))
}

// LikeExpr is [Like] with a computed pattern.
func LikeExpr[S, P ~string](x expr.Of[S], pattern expr.Of[P]) columns.Expr[bool] {
	return binary[bool](expr.Like, x, pattern)
}

// Regexp tests whether a part of x matches a regular expression.
func Regexp[S ~string](x expr.Of[S], pattern string) columns.Expr[bool] {
	return RegexpExpr(x, columns.Value(pattern))
}

// RegexpExpr is [Regexp] with a computed pattern.
func RegexpExpr[S, P ~string](x expr.Of[S], pattern expr.Of[P]) columns.Expr[bool] {
	return binary[bool](expr.Regexp, x, pattern)
}

// Collate has x compare and sort by the named collation.
func Collate[S ~string](x expr.Of[S], collation string) columns.Expr[S] {
	return columns.Typed[S](&expr.Collate{X: tree(x), Collation: collation})
}

// A SearchExpr is a condition made by [Search].
type SearchExpr struct {
	columns.Expr[bool]
	node expr.Search
}

// Search tests x against text that a person typed, with one of the operators
// that [expr.Search] lists, such as [expr.Contains]. The text is read as a value
// of x's type, and none of its characters is a wildcard.
func Search(x expr.Term, op expr.Op, text string) SearchExpr {
	if op == expr.Is {
		text = ""
	}
	return newSearch(expr.Search{X: tree(x), Op: op, Text: text})
}

func newSearch(node expr.Search) SearchExpr { return SearchExpr{columns.Typed[bool](&node), node} }

// Exact makes letter case, accents and trailing spaces count.
func (s SearchExpr) Exact() SearchExpr {
	s.node.Exact = true
	return newSearch(s.node)
}

// At searches the value at a path, such as "$.size", within a JSON column.
func (s SearchExpr) At(path string) SearchExpr {
	s.node.Path = path
	return newSearch(s.node)
}
