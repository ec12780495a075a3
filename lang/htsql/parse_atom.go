package htsql

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/exprsql/exprsql/expr"
)

func (p parser) atom() node {
	pos := p.Count()
	if n := p.word(); n != "" {
		if p.Take("(") != "" {
			return &call{name{pos, n}, p.items(")")}
		}
		return &name{pos, n}
	}
	switch p.Take("(", "{", "*", "@", "$", complement) {
	case "(":
		it := p.item()
		if p.Need(")"); it.name == "" && it.title == "" && it.mark == "" {
			return it.x
		}
		return it
	case "{":
		return &selector{pos, p.items("}")}
	case "*":
		return &wildcard{pos}
	case "@":
		start := p.Offset - len("@")
		return &pointer{pos, p.name(), p.locator(), p.since(start)}
	case "$":
		p.Fail(expr.Errorf(pos, expr.ErrUnsupported, `a reference with "$" is not supported`))
	case complement:
		return &name{pos, complement}
	}
	if p.sees("'") {
		return &literal{pos, expr.TextValue(p.quoted())}
	}
	return p.number(pos)
}

func (p parser) number(pos expr.Pos) *literal {
	start := p.Offset
	skip := func(set string) bool { // one character, with no space before it
		rest := p.Rest()
		if rest == "" || !strings.Contains(set, rest[:1]) {
			return false
		}
		p.Offset++
		return true
	}
	digits := p.Span(isDigit)
	if skip(".") {
		if digits += p.Span(isDigit); digits == "" || unicode.IsLetter(firstOf(p.Rest())) && p.Text[p.Offset-1] == '.' {
			p.Offset-- // the dot is that of a method, as in 7.text()
		}
	}
	if digits == "" {
		p.Want("a value")
	}
	if skip("eE") {
		skip("+-")
		p.Span(isDigit)
	}
	number, err := expr.ParseNumber(p.Text[start:p.Offset])
	if err != nil {
		p.Failf(pos, "%v", err)
	}
	return &literal{pos, number}
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func firstOf(text string) rune {
	r, _ := utf8.DecodeRuneInString(text)
	return r
}

// word takes a name, if one comes next.
func (p parser) word() string {
	if isDigit(firstOf(p.Next())) {
		return ""
	}
	return p.Span(p.InName)
}

func (p parser) name() *name {
	n := &name{p.Count(), p.word()}
	if n.text == "" {
		p.Want("a name")
	}
	return n
}

// items reads a list, which may end with a comma, and then its closing bracket.
func (p parser) items(end string) (items []*item) {
	for p.Err() == nil && !p.sees(end) {
		if items = append(items, p.item()); p.Take(",") == "" {
			break
		}
	}
	p.Need(end)
	return items
}

// quoted reads the text whose opening quote comes next.
func (p parser) quoted() string {
	pos, rest := p.Pos(), p.Next()
	end := 0
	for strings.HasPrefix(rest[end:], "'") {
		size := strings.IndexByte(rest[end+1:], '\'')
		if size < 0 {
			p.Failf(pos, "the text has no closing quote")
			return ""
		}
		end += size + len("''")
	}
	p.Offset += end
	return strings.ReplaceAll(rest[1:end-1], "''", "'")
}

func (p parser) locator() *locator {
	l := &locator{Pos: p.Pos()}
	p.Need("[")
	for more := true; more; more = p.Take(",") != "" {
		l.locations = append(l.locations, p.labels())
	}
	p.Need("]")
	return l
}

func (p parser) labels() (labels []label) {
	defer p.Leave()
	p.Enter()
	for more := true; more; more = p.Take(".") != "" {
		labels = append(labels, p.label())
	}
	return labels
}

func (p parser) label() label {
	l := label{Pos: p.Count()}
	switch {
	case p.Take("(") != "":
		l.group = p.labels()
		p.Need(")")
	case p.Take("[") != "":
		l.group = p.labels()
		p.Need("]")
	case p.Take("*") != "":
		l.wild = true
	case p.sees("'"):
		l.text = p.quoted()
	default:
		if l.text = p.Span(inBareLabel); l.text == "" {
			p.Want("a label")
		}
	}
	return l
}

func inBareLabel(r rune) bool {
	return r == '_' || r == '-' || unicode.IsLetter(r) || unicode.IsDigit(r)
}
