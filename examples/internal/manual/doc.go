// Package manual tests the README and the pages under docs: their Go compiles, and
// their links lead somewhere.
//
// A block of Go is imports, if any, and then either statements or declarations. It sees the
// imports and the names of testdata/preamble.go. A comment on the line before it can give
// it more of the same kind:
//
//	<!-- go: var archive shop.OrdersTable -->
package manual
