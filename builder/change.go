package builder

import (
	"context"
	"database/sql"
	"encoding/json"
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A ChangeStatement updates, removes or tags the rows of a table for which its
// conditions hold. Each method returns a changed copy.
//
// It fails if it has no condition, or if its conditions hold for every row because
// they came out empty, unless it says AllRows.
type ChangeStatement struct {
	rows  SelectStatement
	all   bool
	set   []expr.Assignment
	build func(expr.Rows) expr.Statement // nil for an update
}

// Update starts a statement that gives columns the values of Set. With a join it
// can set those of the joined tables too.
func Update(table columns.Source) ChangeStatement { return ChangeStatement{rows: Select().From(table)} }

// Delete starts a statement that deletes rows of table for good.
func Delete(table columns.Source) ChangeStatement { return remove(table, expr.Delete) }

// Trash starts a statement that moves records of a XINA database into its trash.
func Trash(table columns.Source) ChangeStatement { return remove(table, expr.Trash) }

// Restore starts a statement that moves records back from the trash of a XINA
// database. Give it the table of the records or of the trash, and conditions on that.
func Restore(table columns.Source) ChangeStatement { return remove(table, expr.Restore) }

// Dispose is like [Restore], but deletes the records from the trash for good.
func Dispose(table columns.Source) ChangeStatement { return remove(table, expr.Dispose) }

// Tag starts a statement that adds tags to records of a XINA database.
func Tag(table columns.Source, tags ...string) ChangeStatement { return tag(table, tags, false) }

// Untag starts a statement that takes tags from records of a XINA database.
func Untag(table columns.Source, tags ...string) ChangeStatement { return tag(table, tags, true) }

// Tags gives a [Record] of a XINA database its tags.
func Tags(tags ...string) expr.Assignment {
	text, _ := json.Marshal(tags) // which cannot fail
	return expr.Assignment{Column: &expr.Column{Name: "tags"}, Value: columns.Value[json.RawMessage](text).Tree()}
}

func remove(table columns.Source, how expr.Removal) ChangeStatement {
	s := Update(table)
	s.build = func(rows expr.Rows) expr.Statement { return &expr.Remove{Rows: rows, How: how} }
	return s
}

func tag(table columns.Source, tags []string, untag bool) ChangeStatement {
	s, tags := Update(table), slices.Clone(tags)
	s.build = func(rows expr.Rows) expr.Statement { return &expr.Tag{Rows: rows, Tags: tags, Untag: untag} }
	return s
}

func (s ChangeStatement) with(rows SelectStatement) ChangeStatement {
	s.rows = rows
	return s
}

// Set adds values to an update. Each sees the row as it was before the update.
func (s ChangeStatement) Set(values ...expr.Assignment) ChangeStatement {
	if s.build != nil {
		return s.with(s.rows.fail("only an update can set columns"))
	}
	s.set = slices.Concat(s.set, values)
	return s
}

// Where keeps the rows for which all the conditions hold, and those of earlier calls.
func (s ChangeStatement) Where(conditions ...expr.Of[bool]) ChangeStatement {
	return s.with(s.rows.Where(conditions...))
}

// AllRows allows the statement to change every row, if no condition narrows it.
func (s ChangeStatement) AllRows() ChangeStatement {
	s.all = true
	return s
}

// Join keeps the rows that have a partner in source, and lets the statement read it.
func (s ChangeStatement) Join(source columns.Source, on expr.Of[bool]) ChangeStatement {
	return s.with(s.rows.Join(source, on))
}

// LeftJoin is Join, but keeps a row that has no partner.
func (s ChangeStatement) LeftJoin(source columns.Source, on expr.Of[bool]) ChangeStatement {
	return s.with(s.rows.LeftJoin(source, on))
}

// With declares CTEs for the joins and the subqueries.
func (s ChangeStatement) With(ctes ...CTE) ChangeStatement { return s.with(s.rows.With(ctes...)) }

// OrderBy adds keys that tell which rows come first.
func (s ChangeStatement) OrderBy(keys ...expr.Order) ChangeStatement {
	return s.with(s.rows.OrderBy(keys...))
}

// Limit changes at most n rows. Any join must give a row at most one partner.
func (s ChangeStatement) Limit(n int) ChangeStatement { return s.with(s.rows.Limit(n)) }

// Bind sets the arguments for the parameters in the statement.
func (s ChangeStatement) Bind(args ...any) ChangeStatement { return s.with(s.rows.Bind(args...)) }

// Tree returns the statement's tree.
func (s ChangeStatement) Tree() expr.Statement {
	t := s.rows.Tree()
	rows := expr.Rows{With: t.With, From: s.rows.node.From, Where: t.Where, Order: t.Order, Limit: t.Limit}
	rows.All, rows.MayBeAll = s.all && t.Where == nil, s.all && t.Where != nil
	if s.build != nil {
		return s.build(rows)
	}
	return &expr.Update{Rows: rows, Set: s.set}
}

func (s ChangeStatement) job() job {
	return newJob(s.Tree(), catalogOf(s.rows.node.From, nil), s.rows.extras().args)
}

// ToSql returns the statement's SQL and the values to bind. It fails if the write
// takes more than one statement.
func (s ChangeStatement) ToSql() (query string, args []any, err error) { //nolint:revive // squirrel's spelling
	j := s.job()
	return j.toSQL()
}

// Exec runs the statement.
func (s ChangeStatement) Exec(ctx context.Context, db DB) (sql.Result, error) {
	j := s.job()
	return j.exec(ctx, db)
}
