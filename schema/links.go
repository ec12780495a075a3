package schema

import "strings"

// links gives t what def declares for the languages that follow links.
func (b *builder) links(at string, t *Table, def SystemTable) {
	taken := map[string]bool{}
	declare := func(at, name string) {
		if name == "" {
			b.failf(at, `"name" is missing`)
		} else if taken[strings.ToLower(name)] {
			b.failf(at, "%s has two links or formulas named %q", t.Name, name)
		}
		taken[strings.ToLower(name)] = true
	}
	for i, link := range def.Links {
		at := item(at, "links", i)
		declare(at, link.Name)
		key := b.reference(at, t, Reference{Columns: link.Columns, Table: link.Table, To: link.To})
		t.Links = append(t.Links, TableLink{link.Name, key.Columns, key.Table, key.To, link.Plural})
	}
	for i, formula := range def.Formulas {
		at := item(at, "formulas", i)
		switch declare(at, formula.Name); {
		case formula.Language != "mwater":
			b.failf(at+".language", `the language of a formula must be "mwater"`)
		case t.Column(formula.Name) != nil:
			b.failf(at, "%s has both a column and a formula named %q", t.Name, formula.Name)
		}
	}
	if t.Formulas = def.Formulas; def.Ordering != "" {
		t.Ordering = b.column(at+".ordering", t, def.Ordering)
	}
}
