package driver

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/check"
	"github.com/exprsql/exprsql/internal/enforce"
	"github.com/exprsql/exprsql/internal/plan"
)

func (c *conn) query(ctx context.Context, tree expr.Statement, args []driver.NamedValue) (driver.Rows, error) {
	p, err := c.connector.plan(ctx, tree, &check.Env{Args: args})
	if err != nil {
		return nil, err
	}
	if p.Writes {
		return counted(c.execPlan(ctx, p))
	}
	ctx, run := enforce.Start(ctx, &p.Delivery)
	rows, err := c.sendQuery(ctx, p.SQL, plan.Arguments(p.Args))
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
	p, err := c.connector.plan(ctx, tree, &check.Env{Args: args})
	if err != nil {
		return nil, err
	}
	return c.execPlan(ctx, p)
}

func (c *conn) execPlan(ctx context.Context, p plan.Plan) (_ driver.Result, err error) {
	ctx, run := enforce.Start(ctx, &p.Delivery)
	defer run.End()
	defer func() { err = run.Explain(err) }()
	switch {
	case p.Steps != nil:
		return c.write(ctx, p.Steps)
	case p.Writes:
		return p.Single.Result(c.sendExec(ctx, p.SQL, plan.Arguments(p.Args)))
	}
	return c.sendExec(ctx, p.SQL, plan.Arguments(p.Args))
}

func (c *conn) sendQuery(ctx context.Context, sql string, args []driver.NamedValue) (driver.Rows, error) {
	w := c.watch(ctx)
	rows, spent, err := send(ctx, c, sql, args, innerConn.QueryContext, innerStmt.QueryContext)
	if full, ok := rows.(enforce.FullRows); ok && err == nil && spent != nil {
		rows = closingRows{full, spent}
	} else if err == nil && spent != nil {
		rows = closingRows{shape(rows, plan.Plan{Result: &plan.Result{}}), spent}
	}
	return w.until(rows, err)
}

func (c *conn) sendExec(ctx context.Context, sql string, args []driver.NamedValue) (driver.Result, error) {
	defer c.watch(ctx).end()
	result, spent, err := send(ctx, c, sql, args, innerConn.ExecContext, innerStmt.ExecContext)
	if spent != nil {
		_ = spent.Close() // the statement has taken effect, whatever comes of this
	}
	return result, err
}

// send sends SQL: directly if the inner driver will, else as a prepared statement, which it
// returns if the caller must close it. Passing ErrSkip up would have a query compiled twice.
func send[R any](
	ctx context.Context, c *conn, sql string, args []driver.NamedValue,
	direct func(innerConn, context.Context, string, []driver.NamedValue) (R, error),
	prepared func(innerStmt, context.Context, []driver.NamedValue) (R, error),
) (result R, spent innerStmt, err error) {
	if args, err = c.convert(args); err != nil {
		return result, nil, err
	}
	stmt, kept := c.prepared.get(sql)
	if !kept {
		if result, err = direct(c.inner, ctx, sql, args); !errors.Is(err, driver.ErrSkip) {
			return result, nil, err
		}
		if stmt, kept, err = c.prepared.prepare(ctx, c.inner, sql); err != nil {
			return result, nil, err
		}
	}
	if result, err = prepared(stmt, ctx, args); kept {
		return result, nil, err
	}
	if err != nil {
		_ = stmt.Close() // the first error is the one that tells
		return result, nil, err
	}
	return result, stmt, nil
}
