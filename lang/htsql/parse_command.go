package htsql

import (
	"strings"

	"github.com/exprsql/exprsql/expr"
)

// atCommand reports whether the "/" that comes next starts a command, and does not divide.
func (p parser) atCommand() bool {
	return p.ahead(func() bool {
		return p.Take("/") != "" && (p.sees(":") || (p.TakeWords("insert") || p.TakeWords("update")) && p.sees("("))
	})
}

func (p parser) command() *command {
	if p.sees(":") {
		p.Fail(expr.Errorf(p.Pos(), expr.ErrUnsupported, "the commands are /insert() and /update(); a query cannot choose a format"))
	}
	c := &command{name: *p.name()}
	if c.text = strings.ToLower(c.text); c.text != "insert" && c.text != "update" {
		p.Failf(c.Pos, "want insert() or update(), not %.80q", c.text)
	}
	p.Need("(")
	p.Need(")")
	if p.Take("?") == "" {
		return c
	}
	if !p.atAssignment() {
		if c.condition = p.plain(p.disjunction); p.Take("&") == "" {
			p.Want(`"&" and an assignment`)
		}
	}
	for more := true; more; more = p.Take("&") != "" {
		c.assignments = append(c.assignments, p.assignment())
	}
	return c
}

// atAssignment reports whether "a:=", "{a,b}:=" or "link{a,b}:=" comes next.
func (p parser) atAssignment() bool {
	return p.ahead(func() bool {
		if p.word(); p.Take("{") != "" {
			for more := true; more; more = p.Take(",") != "" {
				p.word()
			}
			p.Take("}")
		}
		return p.sees(":=")
	})
}

func (p parser) assignment() (a assignment) {
	if !p.sees("{") {
		a.dependent = p.name()
	}
	if p.Take("{") == "" {
		p.Need(":=")
		return assignment{targets: []*name{a.dependent}, values: []node{p.run(p.negation, p.signs(nil, "|"))}}
	}
	for more := true; more; more = p.Take(",") != "" {
		a.targets = append(a.targets, p.name())
	}
	p.Need("}")
	p.Need(":=")
	pos := p.Pos()
	p.Need("{")
	for _, it := range p.items("}") {
		a.values = append(a.values, it)
	}
	if len(a.values) != len(a.targets) {
		p.Failf(pos, "want %d value(s), one for each name, not %d", len(a.targets), len(a.values))
	}
	return a
}
