package mwater

import (
	"slices"
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/lower"
	"github.com/exprsql/exprsql/schema"
)

func (l *lowerer) choice(p *place, n *choice) value {
	parts, x := siblings{lowerer: l, place: p}, &expr.Case{Pos: n.Pos}
	var all value // has the type of all the results
	result := func(v value) expr.Expr {
		v = v.present()
		k, ok := common(all.kind, v.kind)
		if !ok {
			l.failf(v.pos, expr.ErrInvalid, "a case cannot give both %s and %s", all.kind, v.kind)
		}
		all.kind, all.options = k, merged(all.options, v.options)
		return v.x
	}
	for _, b := range n.branches {
		if when, then := l.condition(parts.lower(b.when)), parts.lower(b.then); when != nil {
			x.Branches = append(x.Branches, expr.Branch{When: when, Then: result(then)})
		}
	}
	otherwise := parts.lower(n.otherwise)
	if len(x.Branches) == 0 {
		return parts.make(otherwise)
	}
	x.Else = result(otherwise)
	return parts.make(all.like(x))
}

// merged returns options, and those of more that have other values.
func merged(options, more []schema.Option) []schema.Option {
	if len(options) == 0 || len(more) == 0 {
		return slices.Concat(options, more)
	}
	known := map[string]bool{}
	for _, o := range options {
		known[o.Value] = true
	}
	return append(options, slices.DeleteFunc(slices.Clone(more), func(o schema.Option) bool { return known[o.Value] })...)
}

func (l *lowerer) score(p *place, n *score) value {
	parts := siblings{lowerer: l, place: p}
	input := parts.lower(n.input)
	l.want(input, kindText, kindList)
	scores := make([]expr.Expr, len(n.scores))
	for i, e := range n.scores {
		scores[i] = l.number(parts.lower(e.x).present())
	}
	switch {
	case len(scores) == 0:
		return parts.make(number(lower.Int(0)))
	case input.missing():
		return parts.make(value{})
	case input.kind == kindList:
		for i, e := range n.scores {
			if scores[i] = lower.If(holds(input.x, e.member), scores[i], lower.Int(0)); i > 0 {
				l.repeat(input)
			}
		}
		return parts.make(fold(expr.Add, 0, scores))
	}
	x := &expr.Case{Pos: n.Pos, Base: lower.Exact(input.x), Else: lower.Int(0)}
	for i, e := range n.scores {
		x.Branches = append(x.Branches, expr.Branch{When: textAt(e.member.Pos, e.member.text), Then: scores[i]})
	}
	return parts.make(number(x))
}

// toText gives the name of an enum's value. One that has no names is its own.
func toText(c call) value {
	enum := c.args[0]
	c.want(enum, kindText)
	if !slices.ContainsFunc(enum.options, func(o schema.Option) bool { return len(o.Labels) > 0 }) || !c.spend(c.Pos, 2*len(enum.options)) {
		return value{x: enum.x, kind: kindText}
	}
	x := &expr.Case{Pos: c.Pos, Base: lower.Exact(enum.x)}
	for _, o := range enum.options {
		x.Branches = append(x.Branches, expr.Branch{When: textAt(c.Pos, o.Value), Then: textAt(c.Pos, label(o, c.locale))})
	}
	return value{x: x, kind: kindText}
}

func label(o schema.Option, locale string) string {
	if len(o.Labels) == 0 {
		return o.Value
	}
	at := slices.IndexFunc(o.Labels, func(l schema.Label) bool { return strings.EqualFold(l.Locale, locale) })
	return o.Labels[max(at, 0)].Text
}
