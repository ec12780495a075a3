package ecosystem

import (
	"context"
	"database/sql"
	"errors"
	"testing"

	"github.com/DATA-DOG/go-sqlmock"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/examples/shop"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/policy"
)

// settle is a service's own code: it marks a customer's open orders paid, and returns them.
func settle(ctx context.Context, db *sql.DB, customer int32) (ids []int32, err error) {
	err = builder.InTx(ctx, db, builder.TxOptions{}, func(tx *sql.Tx) error {
		open := builder.Select(o.ID).From(o).Where(o.CustomerID.Eq(customer), o.Status.Eq(shop.OrdersStatusOpen))
		if ids, err = builder.All[int32](ctx, tx, open.ForUpdate()); err != nil {
			return err
		}
		_, err = builder.Update(o).Set(o.Status.Set(shop.OrdersStatusPaid)).Where(o.ID.In(ids...)).Exec(ctx, tx)
		return err
	})
	return ids, err
}

func newMock(t *testing.T) (*sql.DB, sqlmock.Sqlmock) {
	t.Helper()
	db, mock, err := sqlmock.New(sqlmock.QueryMatcherOption(sqlmock.QueryMatcherEqual))
	check(t, err)
	t.Cleanup(func() {
		defer db.Close()
		check(t, mock.ExpectationsWereMet())
	})
	return db, mock
}

func expectSettling(mock sqlmock.Sqlmock) *sqlmock.ExpectedExec {
	mock.ExpectBegin()
	mock.ExpectQuery("SELECT `orders`.`id` FROM `orders` WHERE `orders`.`customer_id` = ? AND `orders`.`status` = ? FOR UPDATE").
		WithArgs(2, "open").WillReturnRows(sqlmock.NewRows([]string{"id"}).AddRow(4).AddRow(9))
	return mock.ExpectExec("UPDATE `orders` SET `orders`.`status` = ? WHERE `orders`.`id` IN (?, ?)").WithArgs("paid", 4, 9)
}

func TestMockSeesACommit(t *testing.T) {
	db, mock := newMock(t)
	expectSettling(mock).WillReturnResult(sqlmock.NewResult(0, 2))
	mock.ExpectCommit()
	ids, err := settle(t.Context(), db, 2)
	wantRows(t, ids, err, 4, 9)
}

func TestMockSeesARollback(t *testing.T) {
	db, mock := newMock(t)
	errFull := errors.New("the disk is full")
	expectSettling(mock).WillReturnError(errFull)
	mock.ExpectRollback()
	_, err := settle(t.Context(), db, 2)
	wantError(t, err, errFull)
}

func TestMockSeesAPolicy(t *testing.T) {
	db, mock := newMock(t)
	ctx := policy.WithValue(policy.With(t.Context(), ownOrders(t)), "customer", 2)
	_, err := builder.Delete(o).AllRows().Exec(ctx, db)
	wantError(t, err, expr.ErrDenied)

	mock.ExpectQuery("/*M! SET STATEMENT max_statement_time=60.001 FOR */SELECT /*+ MAX_EXECUTION_TIME(60001) */ " +
		"`orders`.`id` FROM `orders` WHERE `orders`.`customer_id` = ? ORDER BY `orders`.`id`").
		WithArgs(2).WillReturnRows(sqlmock.NewRows([]string{"id"}).AddRow(3))
	ids, err := builder.All[int32](ctx, db, allOrders)
	wantRows(t, ids, err, 3)
}
