package render

import (
	"strconv"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
)

const epoch = "TIMESTAMP '1970-01-01 00:00:00'"

func (r *renderer) convert(n *ir.Node) {
	x := n.Args[0]
	switch n.Type {
	case expr.Timestamp:
		r.write("CONVERT_TZ(")
		r.dateTime(x, n.Digits)
		r.write(", '+00:00', @@time_zone)")
	case expr.DateTime:
		r.dateTime(x, n.Digits)
	case expr.Instant:
		r.write("(TIMESTAMPDIFF(MICROSECOND, ", epoch, ", ")
		if x.Type == expr.Timestamp {
			r.around("CONVERT_TZ(", x, ", @@time_zone, '+00:00')")
		} else {
			r.expr(x)
		}
		r.write(") / 1000)")
	case expr.Decimal:
		r.around("CAST(", x, " AS DECIMAL(65,30))")
	case expr.Float:
		r.around("CAST(", x, " AS DOUBLE)")
	default:
		r.around("CAST(", x, " AS CHAR)")
	}
}

// dateTime writes an instant as a DATETIME in UTC.
func (r *renderer) dateTime(instant *ir.Node, digits uint8) {
	r.write("CAST(")
	if instant.Kind == ir.Literal {
		text := expr.TextValue(instant.Value.Time().Format("2006-01-02 15:04:05.999999"))
		r.bare(&ir.Node{Value: text, Inline: instant.Inline})
	} else {
		r.write("TIMESTAMPADD(MICROSECOND, ")
		r.operand(instant, atom)
		r.write(" * 1000, ", epoch, ")")
	}
	r.write(" AS DATETIME(", strconv.Itoa(int(digits)), "))")
}
