// Package render spells a checked query as SQL with bound values. Squirrel
// lays out each select from clauses that are rendered here.
//
// It is the only package that knows how MySQL and MariaDB differ.
package render

import (
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
)

// A Server is a flavour of server.
type Server uint8

// The flavours.
const (
	AnyServer Server = iota // not known: use what both understand, else what MySQL does
	MySQL
	MariaDB
)

// ServerOf returns the flavour of the server whose VERSION() is version, which may be empty.
func ServerOf(version string) Server {
	switch {
	case version == "":
		return AnyServer
	case strings.Contains(version, "MariaDB"):
		return MariaDB
	default:
		return MySQL
	}
}

// maxPlaceholders is the most that the protocol allows in one statement.
const maxPlaceholders = 65535

// Servers cut a GROUP_CONCAT short without an error, MySQL at 1 KiB. These
// raise the bound for one statement.
const (
	concatPrefix = "SET STATEMENT group_concat_max_len=1073741824 FOR "
	concatHint   = "/*+ SET_VAR(group_concat_max_len=1073741824) */"
)

// Query returns the SQL of q and one value for each of its placeholders.
// Its error is an [*expr.Error].
func Query(q *ir.Query, server Server) (sql string, args []any, err error) {
	r := renderer{server: server}
	sql = r.query(q)
	if len(r.args) > maxPlaceholders && r.err == nil {
		r = renderer{server: server, inline: true}
		sql = r.query(q)
	}
	if len(r.args) > maxPlaceholders {
		r.fail(expr.Pos{}, expr.ErrLimit, "the query has more than %d values that must be bound", maxPlaceholders)
	}
	if r.err != nil {
		return "", nil, r.err
	}
	return sql, r.args, nil
}

// A renderer appends SQL to buf and values to args, both in the order of the final text.
type renderer struct {
	server Server
	inline bool   // write every literal in
	hint   string // for the first SELECT
	buf    []byte
	args   []any
	err    error

	copies   int // how often what is being written will be, if more than once
	repeated int // bytes of the query that are written more than once
}

func (r *renderer) query(q *ir.Query) string {
	r.buf, r.args = make([]byte, 0, 320), make([]any, 0, 4)
	if q.Concats {
		r.hint = concatHint
		r.only(MariaDB, concatPrefix)
	}
	r.selectStmt(q.Select, q.Select.Outputs)
	return string(r.buf)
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

// only writes text for one server alone. If the server is not known, it goes
// in a comment that only that one reads.
func (r *renderer) only(server Server, text string) {
	switch {
	case r.server == server:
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
