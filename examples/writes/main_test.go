package main

import (
	"testing"

	"github.com/exprsql/exprsql/examples/internal/demo"
)

func TestRun(t *testing.T) {
	demo.Check(t, run, "order 7", "2000 more", "records[0].total", "AllRows")
}
