package builder

import (
	"context"
	"database/sql"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/check"
	"github.com/exprsql/exprsql/internal/plan"
	"github.com/exprsql/exprsql/schema"
)

// ToSql checks the statement against the catalog of its tables, and returns its
// SQL and the values to bind. It makes the statement a squirrel.Sqlizer.
func (s SelectStatement) ToSql() (query string, args []any, err error) { //nolint:revive // squirrel's spelling
	node := s.Tree()
	env, version := check.Env{Catalog: catalogOf(node), Args: plan.Arguments(s.args)}, ""
	if env.Catalog != nil {
		version = env.Catalog.ServerVersion()
	}
	p, err := plan.Compile(node, env, version)
	return p.SQL, p.Args, err
}

// Query runs the statement on a *sql.DB, *sql.Tx or *sql.Conn, of exprsql's
// driver or of any other for MySQL. The caller must close the rows.
func (s SelectStatement) Query(ctx context.Context, db schema.Querier) (*sql.Rows, error) {
	query, args, err := s.ToSql()
	if err != nil {
		return nil, err
	}
	return db.QueryContext(ctx, query, args...)
}

// catalogOf returns the catalog of the first table that has one, or nil.
func catalogOf(s *expr.Select) *schema.Catalog {
	var catalog *schema.Catalog
	find := func(n expr.Node) bool {
		if table, ok := n.(*expr.Table); ok && catalog == nil {
			catalog, _ = table.Catalog.(*schema.Catalog)
		}
		return catalog == nil
	}
	expr.Inspect(s.From, find)
	expr.Inspect(s, find)
	return catalog
}
