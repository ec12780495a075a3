package write

import (
	"database/sql/driver"
	"slices"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/schema"
)

func (r *run) insertAll() (affected int64, err error) {
	if r.Insert.Select != nil {
		return r.insertSelect()
	}
	if affected, err = r.makeRoom(); err != nil {
		return 0, err
	}
	for records := r.Insert.Records; len(records) > 0; {
		alike := records[:r.sameWay(records)]
		records = records[len(alike):]
		err := r.inBatches(alike, r.width(), func(batch []ir.Record) error {
			n, err := r.insertBatch(batch)
			affected += n
			return err
		})
		if err != nil {
			return 0, err
		}
	}
	return affected, nil
}

// makeRoom removes the rows that must go before any record is inserted, and
// returns the number of those that no record replaces.
func (r *run) makeRoom() (removed int64, err error) {
	if r.Removal == 0 && r.OnDuplicate < expr.DeleteDuplicate {
		return 0, nil
	}
	var keys [][]ir.Cell
	for _, record := range r.Insert.Records {
		if key := r.keyOf(record); key != nil {
			keys = append(keys, key)
		}
	}
	given := ir.Among(r.Insert.Target, r.Table.Key, keys)
	if r.Removal != 0 {
		if removed, err = r.remove(r.rowsWhere(ir.Apply(expr.Not, given)), r.Removal); err != nil {
			return 0, err
		}
	}
	switch r.OnDuplicate {
	case expr.DeleteDuplicate:
		_, err = r.remove(r.rowsWhere(given), expr.Delete)
	case expr.TrashDuplicate:
		_, err = r.remove(r.rowsWhere(given), expr.Trash)
	}
	return removed, err
}

// rowsWhere returns a change of rows of the table that is inserted into.
func (r *run) rowsWhere(where *ir.Node) *ir.Change {
	return &ir.Change{Target: r.Insert.Target, Rows: &ir.Select{From: r.Insert.Target, Where: where}, Rereads: where.Nested}
}

func (r *run) insertSelect() (int64, error) {
	if r.OnDuplicate == expr.FailDuplicate {
		return r.insertNew(*r.Insert)
	}
	return r.upsert(*r.Insert, func(i int) bool { return i < r.Insert.Given })
}

func (r *run) insertBatch(batch []ir.Record) (affected int64, err error) {
	insert := *r.Insert
	insert.Records = batch
	switch r.wayOf(batch[0]) {
	case plainly:
		return r.insertNew(insert)
	case upsert:
		affected, err = r.upsert(insert, func(i int) bool { return !batch[0].Cells[i].Omitted })
		if !r.AnyKey && r.OnDuplicate != expr.KeepDuplicate {
			affected = int64(len(batch)) // the server counts an update as two, or as none
		}
		return affected, err
	}
	for i := range batch {
		insert.Records = batch[i : i+1]
		n, err := r.merge(insert)
		if err != nil {
			return 0, err
		}
		affected += n
	}
	return affected, nil
}

// insertNew inserts rows that must not be duplicates.
func (r *run) insertNew(insert ir.Insert) (affected int64, err error) {
	marked := r.Table.Log != nil && len(insert.Records) != 1
	insert.Set = nil
	if insert.Fixed, err = r.firstAttributes(marked); err != nil {
		return 0, err
	}
	result, affected, err := r.execInsert(&insert)
	if r.OnDuplicate == expr.FailDuplicate && len(r.Insert.Records) == 1 {
		r.result.inserted = result
	}
	if err != nil || r.Table.Log == nil || affected == 0 {
		return affected, err
	}
	first, err := result.LastInsertId()
	if err != nil {
		return 0, err
	}
	ids := []int64{first}
	if marked {
		if ids, err = r.unmark(first); err != nil {
			return 0, err
		}
	}
	return affected, r.logEach("insert", ids)
}

func (r *run) upsert(insert ir.Insert, given func(column int) bool) (affected int64, err error) {
	if insert.Fixed, err = r.firstAttributes(false); err != nil {
		return 0, err
	}
	insert.Set = r.changes(given, func(i int) ir.Cell {
		column := insert.Columns[i]
		return ir.Cell{X: &ir.Node{Kind: ir.Inserted, Type: column.Type, Source: insert.Target, Column: column}}
	})
	if insert.Set == nil {
		first := insert.Target.Columns[slices.IndexFunc(insert.Target.Columns, func(c *schema.Column) bool { return !c.Generated })]
		insert.Set = []ir.Assignment{{Field: ir.Field{Source: insert.Target, Column: first}, Cell: ir.Cell{X: ir.ColumnOf(insert.Target, first)}}}
	} else if insert.Set, err = r.stamped(insert.Set, insert.Target, "update"); err != nil {
		return 0, err
	}
	_, affected, err = r.execInsert(&insert)
	return affected, err
}

// changes returns what a record does to the row that it duplicates, or nil for nothing.
func (r *run) changes(given func(column int) bool, value func(column int) ir.Cell) []ir.Assignment {
	if r.OnDuplicate == expr.KeepDuplicate || len(r.Insert.Set) > 0 {
		return r.Insert.Set
	}
	var set []ir.Assignment
	for i, column := range r.Insert.Columns {
		overwritten := r.OnDuplicate == expr.OverwriteDuplicate && !column.AutoIncrement
		if (overwritten || given(i)) && !slices.Contains(r.Table.Key, column) {
			set = append(set, ir.Assignment{Field: ir.Field{Source: r.Insert.Target, Column: column}, Cell: value(i)})
		}
	}
	return set
}

// merge updates the row that has the key of the one record of insert, or else
// inserts the record.
func (r *run) merge(insert ir.Insert) (int64, error) {
	record := insert.Records[0]
	found, change := false, (*ir.Change)(nil)
	if key := r.keyOf(record); key != nil {
		change = r.rowsWhere(ir.Among(insert.Target, r.Table.Key, [][]ir.Cell{key}))
		if err := r.query(locking(change, r.Table.Key), func([]driver.Value) { found = true }); err != nil {
			return 0, err
		}
	}
	switch {
	case !found && record.Missing != nil:
		return 0, record.Missing
	case !found:
		return r.insertNew(insert)
	case r.OnDuplicate == expr.KeepDuplicate:
		return 0, nil
	}
	set := r.changes(func(i int) bool { return !record.Cells[i].Omitted }, func(i int) ir.Cell {
		if record.AddTags != nil && insert.Columns[i] == r.Table.Column("tags") {
			return ir.Cell{X: record.AddTags}
		}
		return record.Cells[i]
	})
	nested := slices.ContainsFunc(record.Cells, func(c ir.Cell) bool { return c.X != nil && c.X.Nested })
	for _, a := range set {
		a.Cell = r.withValuesOf(record, a.Cell)
		change.Set, change.Rereads = append(change.Set, a), change.Rereads || a.X != nil && a.X.Nested || nested
	}
	if set == nil {
		return 1, nil
	}
	_, err := r.update(change)
	return 1, err
}

// withValuesOf returns cell with the values of record in the place of the inserted ones.
func (r *run) withValuesOf(record ir.Record, cell ir.Cell) ir.Cell {
	cellOf := func(n *ir.Node) ir.Cell { return record.Cells[slices.Index(r.Insert.Columns, n.Column)] }
	var replace func(n *ir.Node) *ir.Node
	replace = func(n *ir.Node) *ir.Node {
		if n.Kind == ir.Inserted {
			return cellOf(n).Node(n.Column)
		}
		return n.Map(replace)
	}
	switch {
	case cell.X == nil:
	case cell.X.Kind == ir.Inserted && cellOf(cell.X).X == ir.TheDefault:
		return cellOf(cell.X)
	default:
		cell.X = replace(cell.X)
	}
	return cell
}
