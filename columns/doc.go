// Package columns gives the columns of a catalog Go types, so that the compiler
// checks what they are compared with.
//
//	orders := columns.TableOf(catalog, "orders")
//	total := columns.Of[decimal.Decimal](orders, "total")
//	status := columns.Of[string](orders, "status")
//
//	status.Eq("paid") // a condition for package builder
//	status.Eq(3)      // does not compile
//
// Everything here is an immutable value. A mistake, such as a name that the
// catalog lacks, travels with the value and is the error of any statement that
// uses it. Call Err to learn of it sooner.
package columns
