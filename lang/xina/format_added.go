package xina

import "github.com/exprsql/exprsql/expr"

// added writes an expression that XINA lacks, all but the closing brace.
func (f *formatter) added(e expr.Expr) {
	switch e := e.(type) {
	case *expr.AllColumns:
		f.typed("all_columns")
		f.tableRef(e.Table)
	case *expr.Cast:
		f.typed("cast")
		f.member("e", e.X)
		keyword(f, "to", castTypes, e.To)
		if e.Precision != 0 || e.Scale != 0 {
			f.number("precision", int64(e.Precision))
			f.number("scale", int64(e.Scale))
		}
	case *expr.Default:
		f.typed("default")
	case *expr.Embedded:
		f.typed("embedded")
		f.text("language", e.Language)
		f.text("text", e.Text)
	case *expr.NextValue:
		f.typed("next_value")
		f.text("sequence", e.Sequence)
	case *expr.Require:
		f.typed("require")
		f.member("condition", e.Condition)
		f.member("e", e.X)
		f.key("message")
		f.string(e.Message)
	case *expr.Inserted:
		f.typed("inserted")
		f.text("column", e.Name)
	case *expr.Match:
		f.typed("match")
		f.key("columns")
		f.list(e.Columns...)
		f.member("against", e.Text)
		keyword(f, "mode", matchModes, e.Mode)
	case *expr.Over:
		f.over(e)
	case *expr.Row:
		f.typed("row")
		f.key("items")
		f.list(e.Items...)
	default:
		f.failf(expr.ErrInvalid, "%T is not an expression", e)
	}
}

func (f *formatter) jsonTable(s *expr.JSONTable) {
	f.typed("json_table")
	f.member("e", s.X)
	f.key("path")
	f.string(s.Path)
	f.text("alias", s.Alias)
	members(f, "columns", s.Columns, func(column expr.JSONColumn) {
		f.open("name")
		f.string(column.Name)
		f.text("path", column.Path)
		keyword(f, "type", castTypes, column.Type)
		f.write("}")
	})
}

func (f *formatter) over(e *expr.Over) {
	f.typed("over")
	f.member("e", e.X)
	members(f, "partition", e.Partition, func(key expr.Expr) { f.node(key) })
	f.order(e.Order)
	if e.Frame != nil {
		f.object("frame", func() {
			keyword(f, "type", frameKinds, e.Frame.Range)
			f.bound("start", e.Frame.Start)
			f.bound("end", e.Frame.End)
		})
	}
}

func (f *formatter) bound(key string, b expr.Bound) {
	switch {
	case b.Unbounded:
		f.text(key, "unbounded")
	case b.Unit == "":
		f.number(key, b.Offset)
	default:
		f.object(key, func() {
			f.number("offset", b.Offset)
			f.text("unit", b.Unit)
		})
	}
}

func (f *formatter) with(list []*expr.CTE) {
	members(f, "with", list, func(cte *expr.CTE) {
		if cte == nil {
			f.failf(expr.ErrInvalid, "a CTE is missing")
			return
		}
		f.open("name")
		f.string(cte.Name)
		f.member("select", cte.Select)
		if cte.Step != nil {
			f.member("step", cte.Step)
		}
		f.flag("distinct", cte.Distinct)
		f.write("}")
	})
}

func (f *formatter) lock(lock *expr.Lock) {
	if lock == nil {
		return
	}
	f.object("lock", func() {
		keyword(f, "type", lockKinds, lock.Share)
		keyword(f, "wait", lockWaits, lock.Wait)
		members(f, "of", lock.Of, func(ref expr.TableRef) {
			f.write("{")
			f.tableRef(ref)
			f.write("}")
		})
	})
}

func (f *formatter) hints(hints []expr.IndexHint) {
	members(f, "hints", hints, func(hint expr.IndexHint) {
		f.write("{")
		keyword(f, "type", hintKinds, hint.Kind)
		members(f, "indexes", hint.Indexes, f.string)
		f.write("}")
	})
}
