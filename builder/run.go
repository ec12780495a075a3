package builder

import (
	"context"
	"database/sql"
	"iter"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/caller"
	"github.com/exprsql/exprsql/internal/check"
	"github.com/exprsql/exprsql/internal/enforce"
	"github.com/exprsql/exprsql/internal/handle"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/isnil"
	"github.com/exprsql/exprsql/internal/plainsql"
	"github.com/exprsql/exprsql/internal/plan"
	"github.com/exprsql/exprsql/internal/render"
	"github.com/exprsql/exprsql/internal/write"
	"github.com/exprsql/exprsql/schema"
)

// A DB is what statements run on: a *sql.DB, *sql.Tx or *sql.Conn of exprsql's
// driver or of any other for MySQL, or a type that embeds one.
type DB interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// A job is a statement and what it is checked against.
type job struct {
	node expr.Statement
	env  check.Env
	err  error // a mistake that the tree does not hold
}

func newJob(node expr.Statement, catalog *schema.Catalog, args []any) job {
	return job{node: node, env: check.Env{Catalog: catalog, Args: plan.Arguments(args), Built: true}}
}

func (j job) version() string {
	if j.env.Catalog == nil {
		return ""
	}
	return j.env.Catalog.ServerVersion()
}

func (j job) toSQL() (query string, args []any, err error) {
	if j.err != nil {
		return "", nil, j.err
	}
	p, err := plan.Compile(j.node, j.env, j.version())
	if err == nil && (p.More || p.SQL == "") {
		return "", nil, expr.Errorf(expr.Pos{}, expr.ErrUnsupported, "the write is not exactly one statement of SQL; run it with Exec")
	}
	return p.SQL, p.Args, err
}

// check checks the job under the terms of ctx and of db. It returns the context to send it in.
func (j job) check(ctx context.Context, db DB) (context.Context, *ir.Query, error) {
	switch {
	case j.err != nil:
		return nil, nil, j.err
	case isnil.Value(db):
		return nil, nil, expr.Errorf(expr.Pos{}, expr.ErrInvalid, "the database handle is nil")
	}
	terms, err := handle.Terms(ctx, db)
	if err != nil {
		return nil, nil, err
	}
	j.env.Caller = caller.Of(ctx)
	j.env.Terms = terms.And(j.env.Terms)
	q, err := check.Statement(j.node, j.env)
	return caller.Passing(plainsql.Context(ctx), j.env.Policies), q, err
}

// query sends the checked form of a job that reads.
func (j job) query(ctx context.Context, db DB, q *ir.Query) (*sql.Rows, error) {
	s, err := handle.Of(db, j.version()).Render(ctx, func(server render.Server) (render.Statement, error) {
		return render.Select(q.Select, q.Needs, server)
	})
	if err != nil {
		return nil, err
	}
	return db.QueryContext(ctx, s.SQL, s.Args...)
}

// exec runs a job that writes. Unless nil, more checks the further parts of an insert.
func (j job) exec(ctx context.Context, db DB, more iter.Seq2[*ir.Query, error]) (sql.Result, error) {
	ctx, q, err := j.check(ctx, db)
	if err != nil {
		return nil, err
	}
	ctx, run := enforce.Start(ctx, q)
	defer run.End()
	result, err := write.Run(ctx, handle.Of(db, j.version()), q, more)
	if err != nil {
		return nil, run.Explain(err)
	}
	return result, nil
}

// catalogOf returns the catalog of the first table in any of nodes that has one, or nil.
func catalogOf(nodes ...expr.Node) *schema.Catalog {
	var catalog *schema.Catalog
	for _, node := range nodes {
		expr.Inspect(node, func(n expr.Node) bool {
			if table, ok := n.(*expr.Table); ok && catalog == nil {
				catalog, _ = table.Catalog.(*schema.Catalog)
			}
			return catalog == nil
		})
	}
	return catalog
}
