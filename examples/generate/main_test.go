package main

import (
	"testing"

	"github.com/exprsql/exprsql/examples/internal/demo"
)

func TestRun(t *testing.T) {
	demo.Check(t, run, "CREATE TABLE `orders`", "customers.phone")
}
