// Package render spells a checked query as SQL with bound values. Squirrel
// lays out each select from clauses that are rendered here.
//
// It is the only package that knows how MySQL, MariaDB and Vitess differ.
package render

import (
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/trace"
)

// A Server is a flavour of server.
type Server uint8

// The flavours.
const (
	AnyServer Server = iota // not known: use what both understand, else what MySQL does
	MySQL
	MariaDB
	Vitess // rendered as MySQL, but for what is in the vitess files
)

// ServerOf returns the flavour of the server whose VERSION() is version, which may be empty.
func ServerOf(version string) Server {
	switch {
	case version == "":
		return AnyServer
	case strings.Contains(version, "MariaDB"):
		return MariaDB
	case strings.Contains(version, "Vitess"):
		return Vitess
	default:
		return MySQL
	}
}

// MaxPlaceholders is the most that the protocol allows in one statement.
const MaxPlaceholders = 65535

// mariaDBHeight is how deep MariaDB is asked to recurse. Its stack holds about 550 levels.
const mariaDBHeight = 400

// A Statement is SQL and one value for each of its placeholders.
type Statement struct {
	SQL  string
	Args []any
	// Specific tells that knowing the server, or knowing it to be the other one,
	// could change the outcome. It is set even if rendering fails.
	Specific bool
}

// Select renders a statement that reads. Its error, like that of [Insert] and
// [Change], is an [*expr.Error].
func Select(s *ir.Select, needs ir.Needs, server Server) (Statement, error) {
	return statement(needs, server, func(r *renderer) { r.selectStmt(s, s.Outputs) })
}

func statement(needs ir.Needs, server Server, write func(*renderer)) (Statement, error) {
	r := renderers.Get().(*renderer)
	defer r.release()
	r.start(needs, server)
	write(r)
	if len(r.args) > MaxPlaceholders && r.err == nil {
		*r = renderer{inline: true, buf: r.buf[:0]}
		r.start(needs, server)
		write(r)
	}
	if len(r.args) > MaxPlaceholders {
		r.fail(expr.Pos{}, expr.ErrLimit, "the query has more than %d values that must be bound", MaxPlaceholders)
	}
	if r.err != nil {
		return Statement{Specific: r.specific}, r.err
	}
	if r.last != string(r.buf) { // which mostly saves a copy
		r.last = string(r.buf)
	}
	return Statement{r.last, r.args, r.specific}, nil
}

var renderers = sync.Pool{New: func() any { return new(renderer) }}

func (r *renderer) release() {
	const largest = 64 << 10 // buffer that is kept
	if *r = (renderer{buf: r.buf[:0]}); cap(r.buf) <= largest {
		renderers.Put(r)
	}
}

// A renderer appends SQL to buf and values to args, both in the order of the final text.
type renderer struct {
	server   Server
	vitess   bool   // the MySQL is behind vtgate
	probing  bool   // within the subquery of [renderer.holdToOneShard], which is never run
	inline   bool   // write every literal in
	hint     string // for the statement's first keyword
	buf      []byte
	last     string // that squirrel laid out
	args     []any
	err      error
	specific bool

	copies   int // how often what is being written will be, if more than once
	repeated int // bytes of the query that are written more than once
	maxSize  int
	trace    *trace.Log
}

// start lifts, for one statement, the bounds at which a server would cut a
// result short without an error. It has the server keep the timeout too, in case
// the client cannot tell it to stop.
func (r *renderer) start(needs ir.Needs, server Server) {
	const concat = "group_concat_max_len=1073741824"
	if r.server = server; server == Vitess {
		r.startOnVitess(needs)
	}
	r.args = make([]any, 0, 4)
	r.maxSize, r.trace = needs.MaxSize, needs.Trace
	if n := needs.Tallest; n != nil && n.Height > mariaDBHeight && r.is(MariaDB) {
		r.fail(n.Pos, expr.ErrLimit, "MariaDB would have to nest more than %d operations", mariaDBHeight)
	}
	var hints, settings []string
	if needs.Concats {
		hints, settings = append(hints, "SET_VAR("+concat+")"), append(settings, concat)
	}
	if needs.Timeout > 0 {
		r.specific = true // go-mysql-server, for one, reads MariaDB's comment and refuses it
		ms := min(needs.Timeout, 24*time.Hour).Milliseconds() + 1
		hints = append(hints, "MAX_EXECUTION_TIME("+strconv.FormatInt(ms, 10)+")") // which only a select heeds
		settings = append(settings, "max_statement_time="+strconv.FormatFloat(float64(ms)/1000, 'f', 3, 64))
		if r.vitess {
			r.hint = "/*vt+ QUERY_TIMEOUT_MS=" + strconv.FormatInt(ms, 10) + " */ "
		}
	}
	if hints != nil {
		r.hint += "/*+ " + strings.Join(hints, " ") + " */"
	}
	if needs.Recurses { // MySQL has an error for it
		settings = append(settings, "max_recursive_iterations=4294967295")
	}
	if needs.ExactOuter { // MariaDB would reuse the subquery's answer for a text that only its collation calls equal
		settings = append(settings, "optimizer_switch='subquery_cache=off'")
	}
	if needs.LongSort {
		settings = append(settings, "max_sort_length=65536")
	}
	if settings != nil {
		r.only(MariaDB, "SET STATEMENT "+strings.Join(settings, ", ")+" FOR ")
	}
}

// takeHint returns the hint, if it has not been written yet.
func (r *renderer) takeHint() (hint []string) {
	if r.hint != "" {
		hint, r.hint = []string{r.hint}, ""
	}
	return hint
}

func (r *renderer) write(parts ...string) {
	for _, part := range parts {
		r.buf = append(r.buf, part...)
	}
}

// capture returns what f writes, and takes it back.
func (r *renderer) capture(f func()) string {
	start := len(r.buf)
	f()
	text := string(r.buf[start:])
	r.buf = r.buf[:start]
	return text
}

// name writes a quoted identifier.
func (r *renderer) name(name string) {
	if strings.IndexByte(name, '`') >= 0 {
		name = strings.ReplaceAll(name, "`", "``")
	}
	r.buf = append(append(append(r.buf, '`'), name...), '`')
}

// separate writes sep before every item but the first.
func (r *renderer) separate(i int, sep string) {
	if i > 0 {
		r.write(sep)
	}
}

// is reports whether the server is known to be the given one. What is written
// when it is not known must serve both.
func (r *renderer) is(server Server) bool {
	r.specific = r.specific || r.server != AnyServer
	return r.server == server
}

// notOnMariaDB refuses, on that server, what it cannot do.
func (r *renderer) notOnMariaDB(pos expr.Pos, what string) {
	if r.specific = true; r.server == MariaDB {
		r.fail(pos, expr.ErrUnsupported, "MariaDB cannot %s", what)
	}
}

// only writes text for one server alone. If the server is not known, it goes
// in a comment that only that one reads.
func (r *renderer) only(server Server, text string) {
	switch {
	case r.is(server):
		r.write(text)
	case r.server == AnyServer && server == MariaDB:
		r.write("/*M! ", text, "*/")
	case r.server == AnyServer:
		r.write("/*!80000 ", text, "*/")
	}
}

func (r *renderer) fail(pos expr.Pos, kind error, format string, args ...any) {
	if r.err == nil {
		r.err = expr.Errorf(pos, kind, format, args...)
	}
}
