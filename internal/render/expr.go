package render

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
)

// A binding is how tightly a kind of expression holds together. The grades are
// coarse on purpose: the finer ones differ between servers and SQL modes.
type binding uint8

const (
	logic binding = iota
	predicate
	arithmetic
	atom
)

func (r *renderer) binding(n *ir.Node) binding {
	switch n.Kind {
	case ir.Infix:
		if n.Op == expr.And || n.Op == expr.Or {
			return logic
		}
		if n.Op.IsComparison() {
			return predicate
		}
		return arithmetic
	case ir.Prefix:
		if n.Op == expr.Not {
			return predicate
		}
		return arithmetic
	case ir.Between, ir.In, ir.InSelect:
		return predicate
	case ir.Collate:
		return arithmetic
	case ir.Literal:
		if r.inlines(n) && n.Type.IsNumber() && strings.HasPrefix(number(n.Value).String(), "-") {
			return arithmetic
		}
	}
	return atom
}

// operand writes n, in brackets unless it holds together at least as tightly as least.
func (r *renderer) operand(n *ir.Node, least binding) {
	if r.binding(n) >= least {
		r.expr(n)
		return
	}
	r.write("(")
	r.expr(n)
	r.write(")")
}

func (r *renderer) expr(n *ir.Node) {
	switch n.Kind {
	case ir.Literal:
		r.literal(n)
	case ir.Column:
		r.name(n.Source.Name)
		r.write(".")
		r.name(n.Column.SQLName)
	case ir.OutputRef:
		r.name(n.Name)
	case ir.Infix:
		r.infix(n)
	case ir.Prefix:
		r.write(operators[n.Op])
		r.operand(n.Args[0], atom)
	case ir.Between:
		r.compared(n, " BETWEEN ", " AND ", "")
	case ir.In:
		r.compared(n, " IN (", ", ", ")")
	case ir.Case, ir.Switch:
		r.caseExpr(n)
	case ir.Call:
		r.call(n)
	case ir.Aggregate:
		r.aggregate(n)
	case ir.SortKey:
		r.expr(n.Args[0])
		r.direction(n.Desc)
	case ir.Convert:
		r.convert(n)
	case ir.Exact:
		// UTF-8 bytes sort by code point, and unlike utf8mb4_bin they count trailing spaces.
		r.around("CAST(CONVERT(", n.Args[0], " USING utf8mb4) AS BINARY)")
	case ir.Collate:
		r.operand(n.Args[0], atom)
		r.write(" COLLATE ")
		r.name(n.Name)
	case ir.Exists:
		r.exists(n)
	case ir.Scalar:
		r.scalar(n)
	case ir.InSelect:
		r.inSelect(n)
	case ir.Raw:
		r.write("(", n.Raw.SQL, ")")
		r.args = append(r.args, n.Raw.Args...)
	}
}

func (r *renderer) around(before string, n *ir.Node, after string) {
	r.write(before)
	r.expr(n)
	r.write(after)
}

func (r *renderer) list(nodes []*ir.Node) {
	for i, n := range nodes {
		r.separate(i, ", ")
		r.expr(n)
	}
}

var operators = [...]string{
	expr.And: " AND ", expr.Or: " OR ",
	expr.Add: " + ", expr.Sub: " - ", expr.Mul: " * ", expr.Div: " / ", expr.Mod: " % ",
	expr.BitAnd: " & ", expr.BitOr: " | ", expr.ShiftLeft: " << ", expr.ShiftRight: " >> ",
	expr.Eq: " = ", expr.Ne: " <> ", expr.Lt: " < ", expr.Le: " <= ", expr.Gt: " > ", expr.Ge: " >= ",
	expr.NullSafeEq: " <=> ", expr.Is: " IS ", expr.Like: " LIKE ", expr.Regexp: " REGEXP ",
	expr.Not: "NOT ", expr.Neg: "-", expr.BitNot: "~",
}

func (r *renderer) infix(n *ir.Node) {
	switch {
	case n.Op == expr.Is:
		r.operand(n.Args[0], arithmetic)
		r.write(" IS ", strings.ToUpper(n.Args[1].Value.String()))
	case n.Op == expr.Like || n.Op == expr.Regexp:
		r.match(n)
	case r.server != MySQL && comparesJSON(n):
		r.jsonEquals(n)
	case n.Op.IsComparison():
		r.compared(n, operators[n.Op], "", "")
	default:
		for i, arg := range n.Args {
			r.separate(i, operators[n.Op])
			if r.binding(n) == logic {
				r.operand(arg, predicate)
			} else {
				r.operand(arg, atom)
			}
		}
	}
}

// compared writes the first operand of n and the others that it is compared with.
func (r *renderer) compared(n *ir.Node, open, sep, end string) {
	x, others := n.Args[0], n.Args[1:]
	if len(others) == 1 && takesTypeOf(others[0], x) {
		r.beside(x)
	} else {
		r.operand(x, arithmetic)
	}
	// The server gives all the placeholders one type, so they go bare all or none.
	bare := true
	for _, other := range others {
		bare = bare && takesTypeOf(x, other)
	}
	r.write(open)
	for i, other := range others {
		r.separate(i, sep)
		if bare {
			r.beside(other)
		} else {
			r.operand(other, arithmetic)
		}
	}
	r.write(end)
}

func (r *renderer) match(n *ir.Node) {
	x, pattern := n.Args[0], n.Args[1]
	r.operand(x, arithmetic)
	r.write(operators[n.Op])
	if x.Type == expr.Text && takesTypeOf(x, pattern) {
		r.beside(pattern)
	} else {
		r.operand(pattern, atom)
	}
	if n.Escaped {
		r.write(" ESCAPE '", ir.LikeEscape, "'")
	} else if n.Op == expr.Like && (pattern.Kind != ir.Literal || strings.Contains(pattern.Value.String(), `\`)) {
		r.write(" ESCAPE ?") // or NO_BACKSLASH_ESCAPES would make the backslash an ordinary character
		r.args = append(r.args, `\`)
	}
}

// comparesJSON reports whether n tests a JSON value for equality with a value
// that has a JSON form. MariaDB would compare their spellings.
func comparesJSON(n *ir.Node) bool {
	a, b := min(n.Args[0].Type, n.Args[1].Type), max(n.Args[0].Type, n.Args[1].Type)
	return (n.Op == expr.Eq || n.Op == expr.Ne) && b == expr.JSON && a >= expr.Int && a != expr.Bytes
}

func (r *renderer) jsonEquals(n *ir.Node) {
	r.only(MariaDB, "JSON_EQUALS")
	r.write("(")
	for i, arg := range n.Args {
		if i > 0 {
			r.only(MariaDB, ", ")
			r.only(MySQL, "= ")
		}
		if arg.Type == expr.Text {
			r.only(MariaDB, "JSON_QUOTE")
			r.around("(", arg, ")")
		} else {
			r.operand(arg, arithmetic)
		}
	}
	r.write(")", operators[n.Op], "TRUE")
}

func (r *renderer) caseExpr(n *ir.Node) {
	args := n.Args
	r.write("CASE")
	if n.Kind == ir.Switch {
		r.around(" ", args[0], "")
		args = args[1:]
	}
	for ; len(args) > 1; args = args[2:] {
		r.around(" WHEN ", args[0], " THEN ")
		r.expr(args[1])
	}
	if args[0].Kind != ir.Literal || args[0].Type != expr.Null {
		r.around(" ELSE ", args[0], "")
	}
	r.write(" END")
}

func (r *renderer) call(n *ir.Node) {
	var before, after string
	switch {
	case n.Name == "INTERVAL": // after an operator it would be read as the keyword
		before, after = "(", ")"
	case n.Name == "FROM_UNIXTIME" && len(n.Args) == 1 && (n.Args[0].Type == expr.Float || n.Args[0].Type.IsText()):
		before, after = "CAST(", " AS DATETIME(6))" // MariaDB announces a precision that the protocol lacks
	}
	r.write(before, n.Name, "(")
	r.list(n.Args)
	r.write(")", after)
}

func (r *renderer) aggregate(n *ir.Node) {
	r.write(n.Name, "(")
	if n.Distinct {
		r.write("DISTINCT ")
	}
	if len(n.Args) == 0 {
		r.write("*")
	}
	for i, arg := range n.Args {
		if arg.Kind == ir.SortKey && n.Args[i-1].Kind != ir.SortKey {
			r.write(" ORDER BY ")
		} else {
			r.separate(i, ", ")
		}
		r.expr(arg)
	}
	if separator := n.Value.String(); n.Value.Type() == expr.Text && separator != "," {
		// It cannot be bound, and in hexadecimal it cannot be given a character set.
		if !isQuotable(separator) && strings.ContainsFunc(separator, func(c rune) bool { return c > unicode.MaxASCII }) {
			r.fail(n.Pos, expr.ErrUnsupported, `a separator with a backslash, a "?" or a control character must be all ASCII`)
		}
		r.write(" SEPARATOR ")
		r.quote(separator, "")
	}
	r.write(")")
}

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
