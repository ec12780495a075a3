package main

import (
	"testing"

	"github.com/exprsql/exprsql/examples/internal/demo"
)

func TestRun(t *testing.T) {
	demo.Check(t, run, "Harbour Bakery: order 2", "page 3: [2 5]", "6 orders")
}
