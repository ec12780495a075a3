package driver

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/check"
	"github.com/exprsql/exprsql/internal/enforce"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/plan"
	"github.com/exprsql/exprsql/internal/render"
)

func (c *conn) query(ctx context.Context, tree expr.Statement, args []driver.NamedValue) (driver.Rows, error) {
	query, err := c.connector.check(ctx, tree, check.Env{Args: args})
	if err != nil {
		return nil, err
	}
	if query.Write != nil {
		return counted(c.execChecked(ctx, query))
	}
	p, err := c.connector.render(query)
	if err != nil {
		return nil, err
	}
	ctx, run := enforce.Start(ctx, query)
	rows, err := c.sendQuery(ctx, p.Statement)
	if err != nil {
		defer run.End()
		return nil, run.Explain(err)
	}
	if run != nil {
		return run.Rows(shape(rows, p)), nil
	}
	return shapedIfNeeded(rows, p), nil
}

func (c *conn) exec(ctx context.Context, tree expr.Statement, args []driver.NamedValue) (driver.Result, error) {
	query, err := c.connector.check(ctx, tree, check.Env{Args: args})
	if err != nil {
		return nil, err
	}
	return c.execChecked(ctx, query)
}

func (c *conn) execChecked(ctx context.Context, query *ir.Query) (_ driver.Result, err error) {
	ctx, run := enforce.Start(ctx, query)
	defer run.End()
	defer func() { err = run.Explain(err) }()
	if query.Write != nil {
		return c.write(ctx, query)
	}
	p, err := c.connector.render(query)
	if err != nil {
		return nil, err
	}
	return c.sendExec(ctx, p.Statement)
}

func (c *conn) sendQuery(ctx context.Context, s render.Statement) (driver.Rows, error) {
	return c.watch(ctx).until(send(ctx, c, s, c.inner.QueryContext, innerStmt.QueryContext))
}

func (c *conn) sendExec(ctx context.Context, s render.Statement) (driver.Result, error) {
	defer c.watch(ctx).end()
	return send(ctx, c, s, c.inner.ExecContext, innerStmt.ExecContext)
}

// send sends rendered SQL: directly if the inner driver will, else as a prepared
// statement. Passing its ErrSkip up would have the query compiled twice.
func send[R any](
	ctx context.Context, c *conn, s render.Statement,
	direct func(context.Context, string, []driver.NamedValue) (R, error),
	prepared func(innerStmt, context.Context, []driver.NamedValue) (R, error),
) (result R, err error) {
	args, err := c.convert(plan.Arguments(s.Args))
	if err != nil {
		return result, err
	}
	stmt, ok := c.prepared.get(s.SQL)
	if !ok {
		if result, err = direct(ctx, s.SQL, args); !errors.Is(err, driver.ErrSkip) {
			return result, err
		}
		if stmt, err = c.prepared.prepare(ctx, c.inner, s.SQL); err != nil {
			return result, err
		}
	}
	return prepared(stmt, ctx, args)
}
