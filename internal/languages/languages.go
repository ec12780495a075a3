// Package languages lists those whose text becomes an [expr.Embedded]. Each has a file here.
package languages

import (
	"maps"
	"slices"

	"github.com/exprsql/exprsql/expr"
)

// A Language is a way to read text.
type Language struct {
	Parse func(text string, limits ...expr.Limits) (expr.Expr, error)
	// JSON tells that its text is JSON, so that any other can be passed through as SQL.
	JSON bool
	// Documents tells that its values are those of JSON, and so are its arguments in the command.
	Documents bool
}

var all = map[string]Language{}

// Named returns the language that has a name.
func Named(name string) (Language, bool) {
	language, ok := all[name]
	return language, ok
}

// Names returns those of all the languages, sorted.
func Names() []string { return slices.Sorted(maps.Keys(all)) }
