package schema

import (
	"cmp"
	"slices"
	"strings"
)

// recordID is the primary key of a database's records.
const recordID = "record_id"

// path checks the name of a group or database, and returns its dotted path.
func (b *builder) path(at, parent, name string) string {
	path := name
	if parent != "" {
		path = parent + "." + name
	}
	b.checkXINAName(at, name)
	if b.paths[strings.ToLower(path)] {
		b.failf(at, "%q is defined twice", path)
	}
	b.paths[strings.ToLower(path)] = true
	return path
}

func (b *builder) checkXINAName(at, name string) {
	if name == "" {
		b.failf(at, `"name" is missing`)
	} else if strings.ContainsAny(name, ".@:") {
		b.failf(at+".name", `the name %.80q cannot hold ".", "@" or ":"`, name)
	}
}

func (b *builder) groups(at, parent string, groups []Group) {
	for i, g := range groups {
		at := item(at, "groups", i)
		path := b.path(at, parent, g.Name)
		b.groups(at, path, g.Groups)
		for j, db := range g.Databases {
			b.database(item(at, "databases", j), path, db, false)
		}
	}
}

func (b *builder) database(at, parent string, db Database, child bool) {
	path := b.path(at, parent, db.Name)
	sqlName := cmp.Or(db.Table, strings.ReplaceAll(path, ".", "_"))
	if len(db.Fields) == 0 {
		b.failf(at, `%q has no "fields"`, path)
	}

	records := b.recordTable(at, path, sqlName, db, child)
	records.Column(recordID).AutoIncrement = true
	primary := keyIndex("primary", fields("id", recordID+"!"))
	b.indexes(at, records, slices.Concat(primary, keyIndex("unique", db.Fields)), db.Indexes)
	b.catalog.foldName(path+"@record", records)
	if db.ID < 0 || db.ID > 0 && b.catalog.byID[db.ID] != nil {
		b.failf(at+".id", "id %d is negative or taken", db.ID)
	}
	b.catalog.byID[db.ID] = records

	if db.Trash {
		records.Trash = b.recordTable(at, path+"@trash", sqlName+"_trash", db, child)
		// A key can be removed many times.
		b.indexes(at, records.Trash, primary, slices.DeleteFunc(slices.Clone(db.Indexes), func(index Index) bool {
			return strings.EqualFold(index.Type, "unique")
		}))
	}
	if db.Log {
		records.Log = b.systemTable(at, SystemTable{Name: path + "@log", Table: sqlName + "_log", Parameters: logFields()})
		records.LogEdit = b.systemTable(at, SystemTable{Name: path + "@log_edit", Table: sqlName + "_log_edit", Parameters: logEditFields()})
	}
	for _, t := range []*Table{records, records.Trash, records.Log, records.LogEdit} {
		if t != nil {
			t.Database = records
		}
	}
	for i, c := range db.Databases {
		b.database(item(at, "databases", i), path, c, true)
	}
}

// recordTable adds a table with db's attributes, then its fields, then the
// attributes of its blobs.
func (b *builder) recordTable(at, name, sqlName string, db Database, child bool) *Table {
	fields := attributes(db, child)
	paths, firstField := slices.Repeat([]string{at}, len(fields)), len(fields)
	for i, f := range db.Fields {
		fields, paths = append(fields, f), append(paths, item(at, "fields", i))
		b.checkXINAName(item(at, "fields", i), f.Name)
	}
	for i, blob := range db.Blobs {
		b.checkXINAName(item(at, "blobs", i), blob.Name)
		for _, f := range blobAttributes(db) {
			f.Name, f.Column = blob.Name+":"+f.Name, cmp.Or(blob.Column, blob.Name)+"_"+f.Name
			fields, paths = append(fields, f), append(paths, item(at, "blobs", i))
		}
	}
	t := b.table(at, name, sqlName)
	b.columns(func(i int) string { return paths[i] }, t, fields)
	for i, c := range t.Columns {
		c.Attribute = i < firstField || i >= firstField+len(db.Fields)
	}
	t.Key, t.def.Desc = keyOf(t, db.Fields), db.Desc
	return t
}
