// Package shop is the generated code that the examples share.
package shop

//go:generate go run -C ../.. ./cmd/exprsql gen --catalog examples/shop/catalog.json --package shop --out examples/shop
