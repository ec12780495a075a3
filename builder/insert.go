package builder

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/mapping"
	"github.com/exprsql/exprsql/internal/qualify"
)

// A Record gives values to some columns of one row, and leaves the others their defaults.
//
//	builder.Record{o.Total.Set(total), o.Note.SetNull()}
type Record []expr.Assignment

// An InsertStatement adds rows to a table. Each method returns a changed copy.
type InsertStatement struct {
	node expr.Insert
	args []any
	err  error // the first mistake that the tree cannot hold
}

// Insert starts a statement that adds records to table. A record is a [Record], or
// a struct or a pointer to one, whose fields are for columns as with [All].
//
// Every field of a struct is written, a zero as zero and a nil pointer as NULL. For
// a column's default, name it in Omit. Fields for generated columns are passed
// over, and so is a zero for an automatic id.
//
// Any number of records is inserted whole or not at all. A value that does not fit
// its column is an [*expr.Error], whose path names the record and the field.
func Insert[T any](table columns.Source, records ...T) InsertStatement {
	s := into(table)
	if s.err != nil {
		return s
	}
	if given, ok := any(records).([]Record); ok {
		s.node.Records = make([]expr.Record, len(given))
		for i, record := range given {
			s.node.Records[i].Fields = s.unqualified(record)
		}
		return s
	}
	if sides := sidesOf(s.node.Table, catalogOf(s.node.Table)); sides != nil { // or else the checker refuses the table
		s.node.Records, s.err = mapping.Records(sides[0].Table, records)
	}
	return s
}

// InsertFrom starts a statement that adds a row to table for each of rows, which
// was started by Select with no columns. The values read its sources.
//
//	builder.InsertFrom(archive, builder.Select().From(o), archive.ID.SetExpr(o.ID))
func InsertFrom(table columns.Source, rows SelectStatement, values ...expr.Assignment) InsertStatement {
	s := into(table)
	if s.err != nil {
		return s
	}
	if len(rows.node.Columns) > 0 || len(values) == 0 {
		return s.fail("InsertFrom takes a select without columns, and at least one value")
	}
	for _, a := range s.unqualified(values) {
		result := expr.Result{X: a.Value}
		if a.Column != nil && a.Column.Table != (expr.TableRef{}) {
			return s.fail("a value is for a column of another table")
		} else if a.Column != nil {
			result.Alias = a.Column.Name
		}
		rows.node.Columns = append(slices.Clip(rows.node.Columns), result)
	}
	s.node.Select = rows.nested()
	return s
}

// Replace is [Insert], but a record overwrites the row that has its key: the
// primary key, or the key fields of a XINA database. The row stays, and so do those
// that refer to it. Columns that the record leaves out get their defaults.
func Replace[T any](table columns.Source, records ...T) InsertStatement {
	s := Insert(table, records...)
	s.node.OnDuplicate = expr.OverwriteDuplicate
	return s
}

// ReplaceAll is [Replace], but also removes every row that is not among records:
// into the trash, if table has one.
func ReplaceAll[T any](table columns.Source, records ...T) InsertStatement {
	s := Replace(table, records...)
	s.node.Others = expr.Discard
	return s
}

func into(table columns.Source) (s InsertStatement) {
	if s.node.Table, _ = sourceOf(table).(*expr.Table); s.node.Table == nil {
		return s.fail("rows can only be inserted into a table")
	}
	return s
}

func (s InsertStatement) fail(message string) InsertStatement {
	s.err = cmp.Or[error](s.err, &expr.Error{Path: "insert", Message: message, Err: expr.ErrInvalid})
	return s
}

// unqualified returns list with the columns of the table known by their names alone.
func (s InsertStatement) unqualified(list []expr.Assignment) []expr.Assignment {
	list = slices.Clone(list)
	for i, a := range list {
		if a.Column != nil && a.Column.Table == qualify.Source(s.node.Table) {
			list[i].Column = &expr.Column{Name: a.Column.Name}
		}
	}
	return list
}

// names returns the names of some columns of the table.
func (s InsertStatement) names(terms []expr.Term) (_ InsertStatement, names []string) {
	for _, term := range terms {
		column, ok := tree(term).(*expr.Column)
		if !ok || column.Table != qualify.Source(s.node.Table) {
			return s.fail("want a column of the table that is inserted into"), nil
		}
		names = append(names, column.Name)
	}
	return s, names
}

// Omit leaves some columns out of every record, so that they get their defaults.
func (s InsertStatement) Omit(columns ...expr.Term) InsertStatement { return s.keep(false, columns) }

// Only leaves all but some columns out of every record.
func (s InsertStatement) Only(columns ...expr.Term) InsertStatement { return s.keep(true, columns) }

func (s InsertStatement) keep(listed bool, columns []expr.Term) InsertStatement {
	if s.node.Select != nil {
		return s.fail("Omit and Only apply to records, not to a select")
	}
	s, names := s.names(columns)
	s.node.Records = slices.Clone(s.node.Records)
	for i, record := range s.node.Records {
		s.node.Records[i].Fields = slices.DeleteFunc(slices.Clone(record.Fields), func(a expr.Assignment) bool {
			return a.Column != nil && slices.Contains(names, a.Column.Name) != listed
		})
	}
	return s
}

// OnDuplicateUpdate has a record that duplicates a row, in any unique key, give that
// row its values for some columns. With none named, they are all that the record
// gives but the primary key. In a XINA database only the key fields make a duplicate.
func (s InsertStatement) OnDuplicateUpdate(columns ...expr.Term) InsertStatement {
	s, names := s.onDuplicate(expr.UpdateDuplicate).names(columns)
	for _, name := range names {
		s.node.Set = append(slices.Clip(s.node.Set), expr.Assignment{Column: &expr.Column{Name: name}, Value: &expr.Inserted{Name: name}})
	}
	return s
}

// OnDuplicateSet is OnDuplicateUpdate with computed values. A column is the row's
// value as it was, and [columns.Column.Inserted] the record's.
func (s InsertStatement) OnDuplicateSet(first expr.Assignment, more ...expr.Assignment) InsertStatement {
	s = s.onDuplicate(expr.UpdateDuplicate)
	s.node.Set = slices.Concat(s.node.Set, s.unqualified([]expr.Assignment{first}), s.unqualified(more))
	return s
}

// OnDuplicateKeep drops a record that duplicates a row. Unlike INSERT IGNORE, it
// hides no other fault.
func (s InsertStatement) OnDuplicateKeep() InsertStatement { return s.onDuplicate(expr.KeepDuplicate) }

// OnDuplicateDelete has a Replace delete the row that has a record's key, and insert anew.
func (s InsertStatement) OnDuplicateDelete() InsertStatement {
	return s.onDuplicate(expr.DeleteDuplicate)
}

// OnDuplicateTrash has a Replace trash the row that has a record's key, and insert anew.
func (s InsertStatement) OnDuplicateTrash() InsertStatement {
	return s.onDuplicate(expr.TrashDuplicate)
}

func (s InsertStatement) onDuplicate(action expr.OnDuplicate) InsertStatement {
	replaces := action >= expr.OverwriteDuplicate
	if was := s.node.OnDuplicate; was != action && (replaces && was != expr.OverwriteDuplicate || !replaces && was != expr.FailDuplicate) {
		return s.fail("an insert can update or keep its duplicates, a replace can delete or trash them, and neither can do both")
	}
	s.node.OnDuplicate, s.node.AnyKey = action, !replaces
	return s
}

// DeleteOthers has a ReplaceAll delete the other rows for good, even if there is a trash.
func (s InsertStatement) DeleteOthers() InsertStatement {
	if s.node.Others == 0 {
		return s.fail("DeleteOthers needs ReplaceAll")
	}
	s.node.Others = expr.Delete
	return s
}

// Bind sets the arguments for the parameters in the statement.
func (s InsertStatement) Bind(args ...any) InsertStatement {
	s.args = slices.Clone(args)
	return s
}

// Tree returns the statement's tree.
func (s InsertStatement) Tree() *expr.Insert {
	if s.err != nil {
		return &expr.Insert{Table: s.node.Table, Select: &expr.Select{Where: &expr.Bad{Err: s.err}}}
	}
	return &s.node
}

func (s InsertStatement) job() job {
	j := newJob(&s.node, catalogOf(s.node.Table), s.args)
	j.err = s.err
	return j
}

// ToSql returns the statement's SQL and the values to bind. It fails if the write
// takes more than one statement, or none.
func (s InsertStatement) ToSql() (query string, args []any, err error) { //nolint:revive // squirrel's spelling
	return s.job().toSQL()
}

// Exec runs the statement. Its result has a last insert id only for one record
// that fails on a duplicate, since no other id can be known.
func (s InsertStatement) Exec(ctx context.Context, db DB) (sql.Result, error) {
	return s.job().exec(ctx, db)
}
