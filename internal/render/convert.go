package render

import (
	"strconv"
	"time"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
)

const epoch = "TIMESTAMP '1970-01-01 00:00:00'"

func (r *renderer) convert(n *ir.Node) {
	x := n.Args[0]
	switch n.Type {
	case expr.Timestamp:
		if r.write("CONVERT_TZ("); x.Type.HasDate() {
			r.expr(x)
		} else {
			r.dateTime(x, n.Digits)
		}
		r.write(", '+00:00', @@time_zone)")
	case expr.DateTime:
		if x.Type == expr.Timestamp {
			r.inUTC(x)
		} else {
			r.dateTime(x, n.Digits)
		}
	case expr.Instant:
		r.write("(TIMESTAMPDIFF(MICROSECOND, ", epoch, ", ")
		if x.Type == expr.Timestamp {
			r.inUTC(x)
		} else {
			r.expr(x)
		}
		r.write(") / 1000)")
	}
}

// inUTC writes a date and time of the session's zone in UTC.
func (r *renderer) inUTC(x *ir.Node) {
	if x.Kind == ir.Column { // which may hold the zero date, that has no conversion
		r.write("IFNULL(")
		defer r.around(", ", x, ")")
	}
	r.around("CONVERT_TZ(", x, ", @@time_zone, '+00:00')")
}

var castTypes = map[expr.Type]string{
	expr.Bool: "SIGNED", expr.Int: "SIGNED", expr.Instant: "SIGNED", expr.Uint: "UNSIGNED", expr.Float: "DOUBLE",
	expr.Text: "CHAR", expr.Bytes: "BINARY",
	expr.Date: "DATE", expr.Time: "TIME(6)", expr.DateTime: "DATETIME(6)", expr.Timestamp: "DATETIME(6)",
}

func (r *renderer) castTo(n *ir.Node) {
	to := castTypes[n.Type]
	if n.Type == expr.Decimal {
		to = decimalType(int(n.Precision), int(n.Digits))
	}
	r.around("CAST(", n.Args[0], " AS "+to+")")
}

func decimalType(precision, scale int) string {
	return "DECIMAL(" + strconv.Itoa(precision) + "," + strconv.Itoa(scale) + ")"
}

// dateTimeText spells t, which is in UTC and has a year of four digits, as the
// server reads it. Go is far quicker at RFC 3339 than at any other layout.
func dateTimeText(t time.Time) string {
	var buf [len(time.RFC3339Nano)]byte
	text := t.Add(-time.Duration(t.Nanosecond())%time.Microsecond).AppendFormat(buf[:0], time.RFC3339Nano)
	text[len(time.DateOnly)] = ' '
	return string(text[:len(text)-len("Z")])
}

// dateTime writes an instant as a DATETIME in UTC.
func (r *renderer) dateTime(instant *ir.Node, digits uint8) {
	r.write("CAST(")
	if instant.Kind == ir.Literal {
		text, _ := instant.Value.Map(func(v expr.Value) (expr.Value, error) { return expr.TextValue(dateTimeText(v.Time())), nil })
		r.bare(&ir.Node{Value: text, Inline: instant.Inline})
	} else {
		r.write("TIMESTAMPADD(MICROSECOND, ")
		r.operand(instant, atom)
		r.write(" * 1000, ", epoch, ")")
	}
	r.write(" AS DATETIME(", strconv.Itoa(int(digits)), "))")
}

func (r *renderer) collate(n *ir.Node) {
	if n.Name == expr.Exact { // utf8mb4_bin would pass over trailing spaces
		r.around("CONVERT(", n.Args[0], " USING utf8mb4) ")
		r.only(MySQL, "COLLATE utf8mb4_0900_bin")
		r.only(MariaDB, "COLLATE utf8mb4_nopad_bin")
		return
	}
	r.operand(n.Args[0], atom)
	r.write(" COLLATE ")
	r.name(n.Name)
}
