package main

import (
	"testing"

	"github.com/exprsql/exprsql/examples/internal/demo"
)

func TestRun(t *testing.T) {
	demo.Check(t, run, "GROUP BY `customers`.`name`", "Harbour Bakery  220.3", "`orders`.`total` > ?", "410.75")
}
