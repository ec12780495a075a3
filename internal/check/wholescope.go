package check

import (
	"github.com/exprsql/exprsql/internal/lower"
	"github.com/exprsql/exprsql/schema"
)

// ScopeOf returns the scope of a statement that sees all of catalog, which may be nil.
func ScopeOf(catalog *schema.Catalog) lower.Scope {
	return languageScope{newChecker(Env{Catalog: catalog, Unbound: true}, nil)}
}
