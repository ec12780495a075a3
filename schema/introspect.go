package schema

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Querier runs SQL. *sql.DB, *sql.Conn and *sql.Tx are Queriers.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Introspect reads the tables and views of the connection's database, as
// system tables. It sends five queries, or six to MariaDB, however many tables
// there are. A foreign key to a table that it cannot see is left out.
func Introspect(ctx context.Context, db Querier) (*Catalog, error) {
	in := introspection{db: db, tables: map[string]*SystemTable{}}
	for _, step := range []func(context.Context) error{
		in.readServer, in.readColumns, in.readViews, in.readIndexes, in.readForeignKeys, in.readJSONChecks,
	} {
		if err := step(ctx); err != nil {
			return nil, fmt.Errorf("reading the schema: %w", err)
		}
	}
	var def Definition
	for _, name := range slices.Sorted(maps.Keys(in.tables)) {
		def.System = append(def.System, *in.tables[name])
	}
	catalog, err := New(def)
	if err != nil {
		return nil, fmt.Errorf("reading the schema: %w", err)
	}
	catalog.version = in.version
	return catalog, nil
}

type introspection struct {
	db      Querier
	version string
	tables  map[string]*SystemTable
}

// each runs query and calls f with each row, in which NULL is the empty string.
func (in *introspection) each(ctx context.Context, query string, width int, f func(row []string)) error {
	rows, err := in.db.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	cells, dest, row := make([]sql.NullString, width), make([]any, width), make([]string, width)
	for i := range cells {
		dest[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		for i, cell := range cells {
			row[i] = cell.String
		}
		f(row)
	}
	return rows.Err()
}

// eachOfTable is each for a query whose first column names a table. It passes
// over tables whose columns were not read.
func (in *introspection) eachOfTable(ctx context.Context, query string, width int, f func(t *SystemTable, row []string)) error {
	return in.each(ctx, query, width, func(row []string) {
		if t := in.tables[row[0]]; t != nil {
			f(t, row[1:])
		}
	})
}

func (in *introspection) readServer(ctx context.Context) error {
	var database string
	err := in.each(ctx, "SELECT VERSION(), DATABASE()", 2, func(row []string) { in.version, database = row[0], row[1] })
	if err == nil && database == "" {
		return errors.New(`no database is selected; name one in the DSN, after the "/"`)
	}
	return err
}

func (in *introspection) readColumns(ctx context.Context) error {
	const query = `SELECT table_name, column_name, column_type, is_nullable, extra, column_default IS NOT NULL, column_default, collation_name
FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`
	return in.each(ctx, query, 8, func(row []string) {
		t := in.tables[row[0]]
		if t == nil {
			t = &SystemTable{Name: row[0]}
			in.tables[t.Name] = t
		}
		extra := strings.ToLower(row[4])
		t.Parameters = append(t.Parameters, Field{
			Name: row[1], Type: nativePrefix + row[2], Nul: row[3] == "YES",
			AutoIncrement: strings.Contains(extra, "auto_increment"),
			Generated:     strings.Contains(extra, " generated"), // not MySQL's "default_generated"
			Invisible:     strings.Contains(extra, "invisible"),
			Default:       in.defaultOf(row[5] == "1", row[6], extra), Collation: row[7],
		})
	})
}

// defaultOf returns a column's default as SQL, in which MariaDB lists it already.
func (in *introspection) defaultOf(present bool, listed, extra string) string {
	mariaDB := strings.Contains(in.version, "MariaDB")
	switch {
	case !present, mariaDB && listed == "NULL":
		return ""
	case mariaDB, strings.Contains(extra, "default_generated"):
		return listed
	}
	return "'" + strings.ReplaceAll(listed, "'", "''") + "'"
}

func (in *introspection) readViews(ctx context.Context) error {
	const query = `SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type = 'VIEW'`
	return in.eachOfTable(ctx, query, 1, func(t *SystemTable, _ []string) { t.View = true })
}

// has reports whether t exists and has all the named columns. A column can be
// missing because it is an index's expression, or for lack of privileges.
func (t *SystemTable) has(names []string) bool {
	return t != nil && !slices.ContainsFunc(names, func(name string) bool {
		return !slices.ContainsFunc(t.Parameters, func(f Field) bool { return strings.EqualFold(f.Name, name) })
	})
}

func (in *introspection) readIndexes(ctx context.Context) error {
	const query = `SELECT table_name, index_name, non_unique, index_type, column_name
FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY index_name, seq_in_index`
	err := in.eachOfTable(ctx, query, 5, func(t *SystemTable, row []string) {
		i := slices.IndexFunc(t.Indexes, func(index Index) bool { return index.Name == row[0] })
		if i < 0 {
			i, t.Indexes = len(t.Indexes), append(t.Indexes, Index{Name: row[0], Type: indexType(row[0], row[1], row[2])})
		}
		t.Indexes[i].Parts = append(t.Indexes[i].Parts, row[3])
	})
	for _, t := range in.tables {
		t.Indexes = slices.DeleteFunc(t.Indexes, func(index Index) bool { return !t.has(index.Parts) })
	}
	return err
}

func indexType(name, nonUnique, method string) string {
	switch {
	case name == "PRIMARY":
		return "primary"
	case nonUnique == "0":
		return "unique"
	case method == "FULLTEXT" || method == "SPATIAL":
		return strings.ToLower(method)
	}
	return ""
}

func (in *introspection) readForeignKeys(ctx context.Context) error {
	const query = `SELECT table_name, constraint_name, column_name, referenced_table_name, referenced_column_name
FROM information_schema.key_column_usage
WHERE table_schema = DATABASE() AND referenced_table_schema = table_schema ORDER BY constraint_name, ordinal_position`
	err := in.eachOfTable(ctx, query, 5, func(t *SystemTable, row []string) {
		i := slices.IndexFunc(t.ForeignKeys, func(ref Reference) bool { return ref.Name == row[0] })
		if i < 0 {
			i, t.ForeignKeys = len(t.ForeignKeys), append(t.ForeignKeys, Reference{Name: row[0], Table: row[2]})
		}
		ref := &t.ForeignKeys[i]
		ref.Columns, ref.To = append(ref.Columns, row[1]), append(ref.To, row[3])
	})
	for _, t := range in.tables {
		t.ForeignKeys = slices.DeleteFunc(t.ForeignKeys, func(ref Reference) bool {
			return !t.has(ref.Columns) || !in.tables[ref.Table].has(ref.To)
		})
	}
	return err
}

// readJSONChecks finds MariaDB's JSON columns, which it reports as text that
// has a json_valid check.
func (in *introspection) readJSONChecks(ctx context.Context) error {
	if !strings.Contains(in.version, "MariaDB") {
		return nil
	}
	const query = `SELECT table_name, check_clause FROM information_schema.check_constraints WHERE constraint_schema = DATABASE()`
	return in.eachOfTable(ctx, query, 2, func(t *SystemTable, row []string) {
		for i, f := range t.Parameters {
			checks := func(quote string) bool {
				return row[0] == "json_valid("+quote+strings.ReplaceAll(f.Name, quote, quote+quote)+quote+")"
			}
			if f.Type == nativePrefix+"longtext" && (checks("`") || checks(`"`)) {
				t.Parameters[i].Type = nativePrefix + "json"
			}
		}
	})
}
