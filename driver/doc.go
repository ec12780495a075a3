// Package driver registers "exprsql", a database/sql driver that takes XINA JSON,
// or another [Language], as query text. It wraps github.com/go-sql-driver/mysql.
//
//	import _ "github.com/exprsql/exprsql/driver"
//
//	db, err := sql.Open("exprsql", "app:secret@tcp(localhost:3306)/shop")
//	rows, err := db.QueryContext(ctx,
//		`{"from": "orders", "where": {"$>": [{"$col": "orders.total"}, {"$param": "min"}]}}`,
//		sql.Named("min", 100))
//
// An action that writes is run with Exec, and takes effect whole or not at all.
//
// Text that is JSON is checked against a catalog and turned into SQL. A fault
// in it is an [*expr.Error], and nothing is written. Any other text is SQL, and
// reaches the inner driver untouched; so run a client's text only under a policy,
// which refuses SQL.
//
// The DSN is the inner driver's, with more options, each as in [Options]:
//
//	catalog=FILE   CatalogFile; without it the server's schema is read when first needed
//	policy=FILE    PolicyFile
//	lang=NAME      Language
//	statements=N   Statements, but 0 keeps none
//	cacheSQL=true  CacheSQL
//	kill=false     DisableKill
package driver
