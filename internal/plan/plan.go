// Package plan turns a statement and its arguments into SQL that is ready to
// run. It is the one way from a tree to the server.
package plan

import (
	"database/sql"
	"database/sql/driver"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/check"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/render"
)

// A Plan is a statement that is ready to run.
type Plan struct {
	SQL   string
	Args  []any // one for each placeholder
	Query *ir.Query
}

// Compile checks stmt and renders it for the server whose VERSION() is version,
// or for any server if that is empty. Its error is an [*expr.Error].
func Compile(stmt expr.Statement, env check.Env, version string) (Plan, error) {
	query, err := check.Statement(stmt, env)
	if err != nil {
		return Plan{}, err
	}
	text, args, err := render.Query(query, render.ServerOf(version))
	return Plan{text, args, query}, err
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
