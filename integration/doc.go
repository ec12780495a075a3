// Package integration holds the tests that need real servers. Each runs on
// MySQL and on MariaDB, through package mysqltest.
package integration
