package xina

import (
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/jsontree"
)

// sourceForms gives the keys that a source of each type may have.
var sourceForms = map[string][]string{
	"table":          {"type", "alias", "table"},
	"table_system":   {"type", "alias", "table"},
	"ts":             {"type", "alias", "table"},
	"table_database": {"type", "alias", "database", "table"},
	"td":             {"type", "alias", "database", "table"},
	"join":           {"type", "alias", "op", "s1", "s2", "constraint"},
	"select":         {"type", "alias", "select"},
	"union":          {"type", "union"},
}

var joinKinds = map[string]expr.JoinKind{
	"join": expr.InnerJoin, "inner": expr.InnerJoin, "cross": expr.CrossJoin, "left": expr.LeftJoin, "left_outer": expr.LeftJoin,
}

func (p *parser) source(v value) expr.Source {
	if v.Kind() == jsontree.String {
		return &expr.Table{Pos: v.Pos(), Ref: expr.TableRef{Name: p.name(v)}}
	}
	if v.Kind() != jsontree.Object {
		p.failf(v, "a source is the name of a table or an object, not %s", v.Kind())
	}
	if allowed := choose(p, v, "type", sourceForms); p.err != nil || !p.check(v.Only("this source", allowed...)) {
		return nil
	}
	alias := p.optionalString(v.Get("alias"))
	switch p.word(v.Get("type")) {
	case "table_database", "td":
		return &expr.Table{Pos: v.Pos(), Ref: p.database(p.need(v, "database"), v.Get("table")), Alias: alias}
	case "join":
		return p.join(v) // clients put an alias on a join too, where it names nothing
	case "select":
		return &expr.Derived{Pos: v.Pos(), Select: p.selectObject(p.need(v, "select")), Alias: alias}
	case "union":
		return p.union(p.need(v, "union"))
	default:
		return &expr.Table{Pos: v.Pos(), Ref: expr.TableRef{Name: p.name(p.need(v, "table"))}, Alias: alias}
	}
}

func (p *parser) union(v value) expr.Source {
	union := &expr.Union{Pos: v.Pos(), Selects: each(p, v, p.selectObject)}
	if len(union.Selects) == 0 {
		p.failf(v, "a union needs at least one select")
	}
	return union
}

func (p *parser) join(v value) expr.Source {
	join := &expr.Join{Pos: v.Pos(), Kind: choose(p, v, "op", joinKinds), Left: p.source(p.need(v, "s1")), Right: p.source(p.need(v, "s2"))}
	constraint := v.Get("constraint")
	if constraint.IsNil() || !p.check(constraint.Want(jsontree.Object)) {
		return join
	}
	key := choose(p, constraint, "type", map[string]string{"on": "e", "using": "columns"})
	p.check(constraint.Only("this constraint", "type", key))
	if key == "e" {
		join.On = p.member(constraint, key)
	} else if join.Using = each(p, p.need(constraint, key), p.name); len(join.Using) == 0 {
		p.failf(constraint, `"columns" must name at least one column`)
	}
	return join
}
