package driver

import (
	"database/sql/driver"
	"strings"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/cell"
	"github.com/exprsql/exprsql/internal/ir"
)

// asText spells v, a value of x, as XINA does for "use_strings".
func asText(v driver.Value, x *ir.Node, serverType string) string {
	if x.Type == expr.Bool && x.Kind == ir.Column {
		return cell.Read(v, cell.KindOf(x.Type, serverType)).Text
	}
	c := cell.Read(v, cell.KindOf(expr.Unknown, serverType))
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
