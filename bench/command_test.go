package bench

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/exprsql/exprsql/integration/mysqltest"
)

// chainOfTables returns a database in which each table refers to the one before it. The last is "orders".
func chainOfTables(b *testing.B, server mysqltest.Server, tables int) *mysqltest.Database {
	d, key := mysqltest.New(b, server), ""
	for i := range tables {
		name := fmt.Sprintf("table_%d", i)
		if i == tables-1 {
			name = "orders"
		}
		d.Exec("CREATE TABLE " + name + " (id INT PRIMARY KEY, parent INT, code VARCHAR(20) UNIQUE, total INT CHECK (total > 0)" + key + ")")
		key = ", FOREIGN KEY (parent) REFERENCES " + name + " (id)"
	}
	d.Exec("INSERT INTO orders (id, total) VALUES (1, 5), (2, 50)")
	return d
}

// BenchmarkCommand times the command from start to exit on 5 tables and on 1,000 in
// turn, and reports the medians.
func BenchmarkCommand(b *testing.B) {
	command := filepath.Join(b.TempDir(), "exprsql")
	if out, err := exec.CommandContext(b.Context(), "go", "build", "-C", "..", "-o", command, "./cmd/exprsql").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	for _, server := range []mysqltest.Server{mysqltest.MySQL, mysqltest.MariaDB} {
		b.Run(string(server), func(b *testing.B) {
			databases := [2]*mysqltest.Database{chainOfTables(b, server, 5), chainOfTables(b, server, 1000)}
			b.Run("xina", func(b *testing.B) {
				timeCommand(b, command, databases, "xina", `{"columns": [{"e": {"$alias": "id"}}], "from": "orders", "where": {"$>": [{"$alias": "total"}, 10]}}`)
			})
			b.Run("htsql", func(b *testing.B) { timeCommand(b, command, databases, "htsql", "/orders{id}?total>10") })
		})
	}
}

func timeCommand(b *testing.B, command string, databases [2]*mysqltest.Database, language, query string) {
	const turns = 21
	var times [2][]float64
	for b.Loop() {
		for turn := range 2 * turns {
			start := time.Now()
			out, err := exec.CommandContext(b.Context(), command, "query", "--format=csv", "--lang", language, "--dsn", databases[turn%2].DSN, query).CombinedOutput()
			times[turn%2] = append(times[turn%2], time.Since(start).Seconds()*1000)
			if err != nil || string(out) != "id\n2\n" {
				b.Fatalf("%v: %s", err, out)
			}
		}
	}
	few, many := median(times[0]), median(times[1])
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(few, "5-tables-ms")
	b.ReportMetric(many, "1000-tables-ms")
	b.ReportMetric(many/few, "ratio")
}
