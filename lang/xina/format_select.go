package xina

import "github.com/exprsql/exprsql/expr"

func (f *formatter) statement(stmt expr.Statement) {
	switch s := stmt.(type) {
	case *expr.Select:
		f.selectObject(s)
	case *expr.Report:
		f.write(`{"action":"select"`)
		f.member("select", s.Select)
		f.flag("use_strings", s.AsText)
		f.flag("echo", s.Echo)
		f.write("}")
	case *expr.Bare:
		if s.From == nil && s.Where == nil {
			f.node(s.X)
			return
		}
		f.write(`{"action":"evaluate"`)
		f.member("e", s.X)
		if s.From != nil {
			f.member("from", s.From)
		}
		f.member("where", s.Where)
		f.write("}")
	default:
		f.action(s)
	}
}

func (f *formatter) selectObject(s *expr.Select) {
	f.write("{")
	start := len(f.buf)
	f.flag("distinct", s.Distinct)
	members(f, "columns", s.Columns, func(r expr.Result) { f.term(r.X, "alias", r.Alias) })
	if union, ok := s.From.(*expr.Compound); ok && len(f.buf) == start && union.Op == expr.Union && !union.All {
		f.selects("union", union)
	} else {
		f.member("from", s.From)
	}
	f.member("where", s.Where)
	members(f, "group", s.Group, func(key expr.Expr) { f.node(key) })
	f.flag("rollup", s.Rollup)
	f.member("having", s.Having)
	f.order(s.Order)
	f.member("limit", s.Limit)
	f.member("offset", s.Offset)
	f.with(s.With)
	f.lock(s.Lock)
	if len(f.buf) == start {
		f.text("type", "all")
	}
	f.write("}")
}

// term writes an expression under "e", with text under key unless it is empty.
func (f *formatter) term(e expr.Expr, key, text string) {
	f.open("e")
	f.node(e)
	f.text(key, text)
	f.write("}")
}

func (f *formatter) order(order []expr.Order) {
	members(f, "order", order, func(o expr.Order) {
		direction := ""
		if o.Desc {
			direction = "desc"
		}
		f.term(o.X, "order", direction)
	})
}

func (f *formatter) selects(key string, compound *expr.Compound) {
	f.key(key)
	array(f, compound.Selects, func(s *expr.Select) { f.node(s) })
}

var joinOps = map[expr.JoinKind]string{expr.InnerJoin: "inner", expr.CrossJoin: "cross", expr.LeftJoin: "left"}

func (f *formatter) source(source expr.Source) {
	switch s := source.(type) {
	case *expr.Table:
		switch {
		case s.Ref.ID != 0:
			f.typed("table_database")
		case s.Alias != "" || len(s.Hints) > 0:
			f.typed("table")
		default:
			f.string(s.Ref.Name)
			return
		}
		f.tableRef(s.Ref)
		f.text("alias", s.Alias)
		f.hints(s.Hints)
	case *expr.Derived:
		f.typed("select")
		f.member("select", s.Select)
		f.text("alias", s.Alias)
		f.flag("lateral", s.Lateral)
	case *expr.JSONTable:
		f.jsonTable(s)
	case *expr.Compound:
		f.write("{")
		keyword(f, "type", setOps, s.Op)
		f.selects("selects", s)
		f.flag("all", s.All)
	case *expr.Join:
		f.join(s)
	}
	f.write("}")
}

func (f *formatter) join(j *expr.Join) {
	switch j.Kind {
	case expr.RightJoin:
		f.typed("right_join")
	case expr.StraightJoin:
		f.typed("straight_join")
	default:
		f.typed("join")
		f.text("op", joinOps[j.Kind])
	}
	f.key("s1")
	f.node(j.Left)
	f.key("s2")
	f.node(j.Right)
	switch {
	case j.Natural:
		f.write(`,"constraint":{"type":"natural"`)
	case j.On != nil:
		f.write(`,"constraint":{"type":"on"`)
		f.member("e", j.On)
	case len(j.Using) > 0:
		f.write(`,"constraint":{"type":"using","columns":`)
		array(f, j.Using, f.string)
	default:
		return
	}
	f.write("}")
}
