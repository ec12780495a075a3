package expr

// The statements that write. Each takes effect whole or not at all. On a XINA
// database each also keeps the attributes and the log that the database has.
type (
	// An Insert adds Records, or else the rows of Select, to a table.
	Insert struct {
		Pos
		Table   *Table
		Records []Record
		Select  *Select // its result columns are named after the columns that they fill

		OnDuplicate OnDuplicate
		// AnyKey makes a duplicate of a record that equals a row in any unique
		// key, as in SQL, and not only in the table's own. A XINA database ignores it.
		AnyKey bool
		// Set, with [UpdateDuplicate], replaces the fields given as what changes.
		Set []Assignment
		// Others is [Delete] or [Trash] to remove the rows that are not among
		// Records, or [Discard].
		Others Removal
		// Dependents are inserted next, and can refer to the one record with [Inserted].
		Dependents []*Insert
	}

	// An Update changes rows. Every value of Set sees a row as it was before.
	Update struct {
		Pos
		Rows Rows
		Set  []Assignment
	}

	// A Remove takes rows out of a table, or out of its trash.
	Remove struct {
		Pos
		Rows Rows
		How  Removal
	}

	// A Tag adds tags to records, or takes them away.
	Tag struct {
		Pos
		Rows  Rows
		Tags  []string
		Untag bool
	}
)

func (*Insert) statementNode() {}
func (*Update) statementNode() {}
func (*Remove) statementNode() {}
func (*Tag) statementNode()    {}

// Rows picks the rows that a statement changes: those that any of All, IDs, Keys
// and Where picks. At least one of the four must be set.
type Rows struct {
	With []*CTE
	From Source // the table, or a join that starts with it

	All   bool
	IDs   []Expr   // values of the primary key
	Keys  []Record // values of the key fields
	Where Expr
	// MayBeAll allows a Where that holds for every row by its very form, as one does
	// that was made from an empty list.
	MayBeAll bool

	Order []Order
	Limit Expr // a *Literal or a *Param; may be nil
}

// A Record gives values for some columns of one row.
type Record struct {
	Pos
	Fields []Assignment
}

// An Assignment gives a column a value.
type Assignment struct {
	Column *Column // with a zero Table for the table that is written
	Value  Expr
}

type (
	// A Default is the whole value of an [Assignment] that asks for the column's default.
	Default struct {
		Pos
		isExpr
	}

	// An Inserted is, in the Set of an [Insert], the value that the duplicate
	// record has for a column. In one of its Dependents it is the value that the
	// record was given, or the id that the server gave it.
	Inserted struct {
		Pos
		isExpr
		Name string
	}
)

// An OnDuplicate tells what an [Insert] does when a row has a record's key.
type OnDuplicate uint8

// The ways to meet a duplicate.
const (
	FailDuplicate      OnDuplicate = iota
	KeepDuplicate                  // leave the row as it is
	UpdateDuplicate                // change the fields that the record gives, and add its tags
	OverwriteDuplicate             // change every field, and the tags
	DeleteDuplicate                // delete the row and insert the record
	TrashDuplicate                 // trash the row and insert the record
)

// A Removal is a way to take a row out of a table.
type Removal uint8

// The removals. The zero Removal is none.
const (
	Delete  Removal = iota + 1 // for good
	Trash                      // into the trash
	Discard                    // Trash if the table has one, else Delete
	Restore                    // out of the trash, back among the records
	Dispose                    // out of the trash, for good
)
