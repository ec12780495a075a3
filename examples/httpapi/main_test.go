package main

import (
	"testing"

	"github.com/exprsql/exprsql/examples/internal/demo"
)

func TestRun(t *testing.T) {
	demo.Check(t, run, `"total":"184.2"`, `"total":"36.1"`, "349.95", `400 {"error"`, `"path":"$.where.$>[0].$col"`)
}
