package ecosystem

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"gorm.io/driver/mysql"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/integration/mysqltest"
	"github.com/exprsql/exprsql/policy"
)

type (
	Depot struct {
		ID   uint
		Name string `gorm:"size:20;uniqueIndex"`
		Vans []Van
	}
	Van struct {
		gorm.Model
		DepotID uint
		Serial  uint64
		Price   decimal.Decimal `gorm:"type:decimal(22,2)"`
		Photo   []byte
	}
)

func openGORM(t *testing.T, db *sql.DB, config gorm.Config) *gorm.DB {
	t.Helper()
	config.TranslateError, config.Logger = true, logger.Discard
	orm, err := gorm.Open(mysql.New(mysql.Config{Conn: db}), &config)
	check(t, err)
	return orm.WithContext(t.Context())
}

// eachGORM runs test on migrated tables, with each way to keep statements prepared.
func eachGORM(t *testing.T, test func(t *testing.T, orm *gorm.DB)) {
	t.Helper()
	for name, mode := range map[string]struct {
		options  string
		prepares bool
	}{"plain": {}, "cacheSQL": {options: "&cacheSQL=true"}, "PrepareStmt": {prepares: true}} {
		t.Run(name, func(t *testing.T) {
			mysqltest.Each(t, func(t *testing.T, d *mysqltest.Database) {
				orm := openGORM(t, d.Open("exprsql", "parseTime=true"+mode.options), gorm.Config{PrepareStmt: mode.prepares})
				check(t, orm.AutoMigrate(&Depot{}, &Van{}))
				test(t, orm)
			})
		})
	}
}

func TestGORMMigratesAndKeepsValues(t *testing.T) {
	eachGORM(t, func(t *testing.T, orm *gorm.DB) {
		van := Van{Serial: math.MaxUint64, Price: decimal.RequireFromString("12345678901234567890.12"), Photo: []byte{0, 255}}
		check(t, orm.Create(&Depot{Name: "North", Vans: []Van{van, {}}}).Error)
		check(t, orm.Delete(&Van{}, 2).Error)
		var depot Depot
		check(t, orm.Preload("Vans").First(&depot, "name = ?", "North").Error)
		if got := depot.Vans; len(got) != 1 || got[0].Serial != van.Serial || !got[0].Price.Equal(van.Price) ||
			string(got[0].Photo) != string(van.Photo) || time.Since(got[0].CreatedAt).Abs() > time.Hour {
			t.Errorf("got %+v, want only %+v", got, van)
		}

		type Depot struct {
			ID   uint
			Name string `gorm:"size:40;uniqueIndex"`
			Bays int    `gorm:"default:3"`
		}
		check(t, orm.AutoMigrate(&Depot{}))
		var depots []Depot
		check(t, orm.Create(&Depot{Name: "A name of more than twenty letters", Bays: 5}).Error)
		err := orm.Order("id").Find(&depots).Error
		wantRows(t, depots, err, Depot{1, "North", 3}, Depot{2, "A name of more than twenty letters", 5})
		var again Depot
		if check(t, orm.First(&again, "name = ?", "North").Error); again.Bays != 3 {
			t.Errorf("a statement from before the migration gives %+v", again)
		}
	})
}

func TestGORMTransactionsAndErrors(t *testing.T) {
	eachGORM(t, func(t *testing.T, orm *gorm.DB) {
		errUndo := errors.New("undo")
		undone := func(tx *gorm.DB) error { return errors.Join(tx.Create(&Depot{Name: "Undone"}).Error, errUndo) }
		wantError(t, orm.Transaction(undone), errUndo)
		check(t, orm.Transaction(func(tx *gorm.DB) error {
			wantError(t, tx.Transaction(undone), errUndo) // under a savepoint
			return tx.Create(&Depot{Name: "Kept"}).Error
		}))
		var names []string
		err := orm.Model(&Depot{}).Pluck("name", &names).Error
		wantRows(t, names, err, "Kept")

		wantError(t, orm.Create(&Depot{Name: "Kept"}).Error, gorm.ErrDuplicatedKey)
		wantError(t, orm.Create(&Van{DepotID: 99}).Error, gorm.ErrForeignKeyViolated)
		wantError(t, orm.First(&Depot{}, 99).Error, gorm.ErrRecordNotFound)
	})
}

func TestGORMOpensByNameAndSharesItsTransaction(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		orm, err := gorm.Open(mysql.New(mysql.Config{DriverName: "exprsql", DSN: d.DSN}), &gorm.Config{Logger: logger.Discard})
		check(t, err)
		db, err := orm.DB()
		check(t, err)
		defer db.Close()
		if _, err := driver.ConnectorOf(t.Context(), db); err != nil {
			t.Error(err)
		}

		tx := orm.Begin()
		_, err = builder.Delete(o).Where(o.ID.Eq(3)).Exec(t.Context(), tx.Statement.ConnPool)
		check(t, err)
		var ids []int32
		err = tx.Raw(largeOrders, 200).Scan(&ids).Error
		wantRows(t, ids, err, 6)
		check(t, tx.Rollback().Error)
		err = orm.Raw(largeOrders, 200).Scan(&ids).Error
		wantRows(t, ids, err, 3, 6)
	})
}

func TestGORMUnderAPolicyAndCancelled(t *testing.T) {
	eachShop(t, func(t *testing.T, d *mysqltest.Database) {
		orm := openGORM(t, d.Open("exprsql", ""), gorm.Config{})
		client := orm.WithContext(policy.WithValue(policy.With(t.Context(), ownOrders(t)), "customer", 2))
		var ids []int32
		err := client.Raw(largeOrders, 0).Scan(&ids).Error
		wantRows(t, ids, err, 3, 4)
		wantError(t, client.Table("orders").Pluck("id", &ids).Error, expr.ErrDenied)

		checkKilled(t, d, func(ctx context.Context) error {
			return orm.WithContext(ctx).Table("orders").Clauses(clause.Locking{Strength: "UPDATE"}).Pluck("id", &ids).Error
		})
	})
}
