package xina

import (
	"slices"

	"github.com/exprsql/exprsql/expr"
)

// action writes a statement that writes.
func (f *formatter) action(stmt expr.Statement) {
	f.write("{")
	switch s := stmt.(type) {
	case *expr.Insert:
		f.insert(s)
	case *expr.Update:
		f.text("action", "update_expression")
		f.rows(s.Rows)
		if !slices.ContainsFunc(s.Set, isQualified) {
			f.fields("set", s.Set)
			break
		}
		members(f, "assignments", s.Set, func(a expr.Assignment) {
			f.write("{")
			f.member("column", a.Column)
			f.member("value", a.Value)
			f.write("}")
		})
	case *expr.Remove:
		keyword(f, "action", removals, s.How)
		f.rows(s.Rows)
	case *expr.Tag:
		keyword(f, "action", map[string]bool{"tag": false, "untag": true}, s.Untag)
		f.rows(s.Rows)
		f.key("tags")
		array(f, s.Tags, f.string)
	}
	f.write("}")
}

func isQualified(a expr.Assignment) bool {
	return a.Column == nil || a.Column.Table != (expr.TableRef{})
}

func (f *formatter) insert(s *expr.Insert) {
	switch {
	case s.Others != 0:
		f.text("action", "set")
	case s.OnDuplicate >= expr.OverwriteDuplicate:
		f.text("action", "replace")
	default:
		f.text("action", "insert")
	}
	f.target(s.Table)
	if s.Select != nil {
		f.member("select", s.Select)
	} else {
		f.key("records")
		array(f, s.Records, f.record)
	}
	if s.Others != 0 || s.OnDuplicate >= expr.OverwriteDuplicate {
		keyword(f, "on_duplicate", replaceOnto, s.OnDuplicate)
	} else if s.OnDuplicate != expr.FailDuplicate {
		keyword(f, "on_duplicate", insertOnto, s.OnDuplicate)
	}
	if s.Others != 0 && s.Others != expr.Discard {
		keyword(f, "on_remove", onRemove, s.Others)
	}
	f.flag("any_key", s.AnyKey)
	f.fields("set", s.Set)
	members(f, "dependents", s.Dependents, func(dependent *expr.Insert) { f.node(dependent) })
}

func (f *formatter) target(source expr.Source) {
	if t, ok := source.(*expr.Table); ok && t != nil && t.Alias == "" && t.Hints == nil && t.Ref.ID == 0 {
		f.text("database", t.Ref.Name)
		return
	}
	f.key("table")
	f.node(source)
}

// record writes every value as an expression, which keeps its type.
func (f *formatter) record(r expr.Record) {
	f.write("{")
	f.fields("expressions", r.Fields)
	f.write("}")
}

func (f *formatter) fields(key string, fields []expr.Assignment) {
	if len(fields) == 0 {
		return
	}
	f.object(key, func() {
		for _, a := range fields {
			if isQualified(a) {
				f.failf(expr.ErrInvalid, "a field of a record is missing, or is a column of another table")
				return
			}
			f.key(a.Column.Name)
			f.node(a.Value)
		}
	})
}

func (f *formatter) rows(rows expr.Rows) {
	f.with(rows.With)
	f.target(rows.From)
	var specifiers []func()
	add := func(typ string, write func()) {
		specifiers = append(specifiers, func() {
			f.typed(typ)
			write()
			f.write("}")
		})
	}
	if rows.All {
		add("all", func() {})
	}
	for _, id := range rows.IDs {
		add("id", func() { f.member("id", id) })
	}
	for _, key := range rows.Keys {
		add("key", func() {
			f.key("key")
			f.record(key)
		})
	}
	if rows.Where != nil {
		add("where", func() { f.member("where", rows.Where) })
	}
	switch f.key("records"); len(specifiers) {
	case 0:
		f.failf(expr.ErrInvalid, "the statement does not say which rows it changes")
	case 1:
		specifiers[0]()
	default:
		array(f, specifiers, func(write func()) { write() })
	}
	f.order(rows.Order)
	f.member("limit", rows.Limit)
	f.flag("all_rows", rows.MayBeAll)
}
