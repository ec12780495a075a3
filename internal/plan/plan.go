// Package plan turns a statement and its arguments into SQL. It is the one way
// from a tree to the text that a server gets.
package plan

import (
	"database/sql"
	"database/sql/driver"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/check"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/render"
	"github.com/exprsql/exprsql/internal/write"
)

// A Plan is a checked statement and its SQL.
type Plan struct {
	render.Statement
	Query *ir.Query
	More  bool // it is a write that may take further statements, which package write runs
}

// Compile checks stmt and renders it for the server whose VERSION() is version,
// or for any server if that is empty. Its error is an [*expr.Error].
func Compile(stmt expr.Statement, env check.Env, version string) (Plan, error) {
	query, err := check.Statement(stmt, env)
	if err != nil {
		return Plan{}, err
	}
	return Render(query, version)
}

// Render is the second half of [Compile].
func Render(query *ir.Query, version string) (p Plan, err error) {
	p.Query = query
	if server := render.ServerOf(version); query.Write != nil {
		p.Statement, p.More, err = write.First(query, server)
	} else {
		p.Statement, err = render.Select(query.Select, query.Needs, server)
	}
	return p, err
}

// Arguments names and numbers args as database/sql does, without converting them.
func Arguments(args []any) []driver.NamedValue {
	named := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		named[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
		if arg, ok := arg.(sql.NamedArg); ok {
			named[i].Name, named[i].Value = arg.Name, arg.Value
		}
	}
	return named
}
