package sqlpp

import (
	"slices"
	"strings"

	"github.com/exprsql/exprsql/expr"
)

// keywords are the words that are no variables unless they are quoted.
var keywords = strings.Fields(`AND ANY AS ASC BETWEEN BY CASE DESC DIV ELSE END EVERY EXISTS FALSE FROM IN IS LIKE LIMIT
	MISSING MOD NOT NULL OR ORDER SATISFIES SELECT SOME THEN TRUE VALUE WHEN WHERE`)

// beyond are the keywords of the clauses that the subset of SELECT lacks.
var beyond = strings.Fields(`CROSS DISTINCT EXCEPT GROUP HAVING INNER INTERSECT JOIN LEFT LET LETTING OFFSET RIGHT UNION UNNEST WITH`)

func inName(r rune) bool {
	return r == '_' || r == '$' || '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
}

// word reads an identifier or a keyword, which the caller wants as what it says.
func (p *parser) word(what string) string {
	switch name := p.PeekName(); {
	case strings.HasPrefix(p.Rest(), "`"):
		return p.Quoted()
	case name == "" || name[0] <= '9':
		p.Want(what)
	}
	return p.Span(inName)
}

// name is word for an identifier alone.
func (p *parser) name(what string) string {
	if p.refuseClause(); p.atKeyword() {
		p.Failf(p.Pos(), "want %s, not the keyword %s; as a name it needs backquotes", what, strings.ToUpper(p.PeekName()))
	}
	return p.word(what)
}

func (p *parser) atKeyword() bool { return slices.Contains(keywords, strings.ToUpper(p.PeekName())) }

// refuseClause refuses the next word if it belongs to a clause that is not offered.
func (p *parser) refuseClause() {
	if word := strings.ToUpper(p.PeekName()); slices.Contains(beyond, word) {
		p.Fail(expr.Errorf(p.Pos(), expr.ErrUnsupported, "%s is not supported; as a name it needs backquotes", word))
	}
}

// alias reads the name that follows x, or else returns the one that x has itself, or "".
func (p *parser) alias(x node) string {
	if p.TakeWords("AS") || strings.HasPrefix(p.Next(), "`") || p.PeekName() != "" && !p.atKeyword() {
		return p.name("a name")
	}
	switch x := x.(type) {
	case *variable:
		return x.name
	case *fields:
		return x.keys[len(x.keys)-1]
	}
	return ""
}
