// Package ecosystem tests exprsql beside sqlx, otelsql, GORM, squirrel and go-sqlmock,
// as a service would use them together. docs/ecosystem.md has the summary.
package ecosystem
