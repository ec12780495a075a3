package driver

import (
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/cell"
	"github.com/exprsql/exprsql/internal/ir"
)

// textColumn returns what spells the values of x. Only a boolean column reads
// as true or false; a condition reads as a number.
func textColumn(x *ir.Node, server cell.ServerType) cell.Column {
	if x.Type == expr.Bool && x.Kind == ir.Column {
		return cell.ColumnOf(expr.Bool, server)
	}
	return cell.ColumnOf(expr.Unknown, server)
}

// asText returns c, a value of x, as XINA writes it for "use_strings".
func asText(c cell.Cell, x *ir.Node) string {
	switch {
	case c.Kind != cell.Number || !hasPoint(x) || strings.Contains(c.Text, "e"):
		return c.Text
	case !strings.Contains(c.Text, "."):
		return c.Text + ".0"
	}
	whole, fraction, _ := strings.Cut(c.Text, ".")
	return whole + "." + fraction[:max(1, len(strings.TrimRight(fraction, "0")))]
}

// hasPoint reports whether XINA treats x as a float: it is one, or a quotient,
// or the negative of a negative literal.
func hasPoint(x *ir.Node) bool {
	return x.Type == expr.Float || x.Kind == ir.Infix && x.Op == expr.Div ||
		x.Kind == ir.Literal && x.Type == expr.Decimal && x.Value.Type() != expr.Decimal
}
