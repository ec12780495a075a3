package builder

import (
	"slices"

	"github.com/exprsql/exprsql/expr"
)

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

// AllRows allows a ReplaceAll to have no records, and so to remove every row.
func (s InsertStatement) AllRows() InsertStatement {
	s.mayEmpty = true
	return s
}
