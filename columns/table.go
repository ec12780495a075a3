package columns

import (
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/suggest"
	"github.com/exprsql/exprsql/schema"
)

// A Source is something that a select can read from: a [Table], a struct that
// embeds one, or a select that has been given a name.
type Source interface {
	// Source returns the node for a select's FROM.
	Source() expr.Source
}

// A Table is a table of a catalog, perhaps under an alias.
type Table struct {
	node    *expr.Table
	catalog *schema.Catalog
	table   *schema.Table // nil if the catalog has no such table
}

// TableOf returns the table with the given name, such as "orders" or
// "shop.orders@trash".
func TableOf(catalog *schema.Catalog, name string) Table {
	t := Table{node: &expr.Table{Ref: expr.TableRef{Name: name}}, catalog: catalog}
	if catalog != nil {
		t.node.Catalog, t.table = catalog, catalog.Table(name)
	}
	return t
}

// As returns t under an alias, as a join of a table with itself needs.
// [Expr.From] moves a column to it.
func (t Table) As(alias string) Table {
	if t.node != nil {
		t.node = new(*t.node)
		t.node.Alias = alias
	}
	return t
}

// Err returns an [*expr.Error] if the catalog has no such table.
func (t Table) Err() error {
	switch {
	case t.catalog == nil:
		return expr.Errorf(expr.Pos{}, expr.ErrInvalid, "the table does not come from a catalog")
	case t.table == nil:
		return suggest.Unknown(expr.Pos{}, t.node.Ref.Name, t.catalog.TableNames(), "no table %.80q")
	}
	return nil
}

// Source implements [Source].
func (t Table) Source() expr.Source {
	if t.node == nil {
		return nil
	}
	return t.node
}

// qualifier returns what the columns of source are qualified with.
func qualifier(source Source) (ref expr.TableRef, ok bool) {
	if source == nil {
		return ref, false
	}
	switch s := source.Source().(type) {
	case *expr.Table:
		if s.Alias == "" {
			return s.Ref, true
		}
		ref.Name = s.Alias
	case *expr.Derived:
		ref.Name = s.Alias
	}
	return ref, ref.Name != ""
}
