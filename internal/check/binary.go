package check

import (
	"slices"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
)

func (c *checker) binary(e *expr.Binary) *ir.Node {
	switch {
	case !e.Op.IsBinary():
		return c.failf(e.Pos, expr.ErrInvalid, "%q is not a binary operator", e.Op)
	case len(e.Operands) < 2:
		return c.failf(e.Pos, expr.ErrInvalid, "%q needs two or more operands", e.Op)
	case !e.Op.IsComparison():
		return c.chain(e.Pos, e.Op, c.links(e))
	case isRow(e.Operands[0]) && len(e.Operands) == 2:
		return c.compareRows(e.Pos, e.Op, e.Operands[0], e.Operands[1])
	case len(e.Operands) == 2:
		return c.compare(e.Pos, e.Op, c.expr(e.Operands[0]), c.expr(e.Operands[1]))
	}
	return c.compareEach(e.Pos, e.Op, expr.And, c.exprs(e.Operands))
}

// compareEach compares the first operand with each of the others, and joins the results.
func (c *checker) compareEach(pos expr.Pos, op, join expr.Op, operands []*ir.Node) *ir.Node {
	tests := operands[1:]
	for i, other := range tests {
		tests[i] = c.compare(pos, op, operands[0], other)
	}
	return c.joined(pos, join, tests)
}

// joined applies op to one or more conditions.
func (c *checker) joined(pos expr.Pos, op expr.Op, conditions []*ir.Node) *ir.Node {
	if len(conditions) == 1 {
		return conditions[0]
	}
	return c.infix(pos, op, conditions...)
}

func (c *checker) not(condition *ir.Node) *ir.Node {
	return c.node(ir.Node{Kind: ir.Prefix, Type: expr.Bool, Op: expr.Not, Pos: condition.Pos, Args: []*ir.Node{condition}})
}

func (c *checker) isNull(x *ir.Node) *ir.Node {
	return c.infix(x.Pos, expr.Is, x, c.literal(x.Pos, expr.Value{}))
}

func (c *checker) infix(pos expr.Pos, op expr.Op, args ...*ir.Node) *ir.Node {
	return c.node(ir.Node{Kind: ir.Infix, Type: resultOf(op, args), Op: op, Pos: pos, Args: args})
}

// and joins two conditions, of which the first may be nil.
func (c *checker) and(a, b *ir.Node) *ir.Node {
	if a == nil {
		return b
	}
	return c.infix(b.Pos, expr.And, a, b)
}

func (c *checker) compare(pos expr.Pos, op expr.Op, x, y *ir.Node) *ir.Node {
	switch op {
	case expr.Is:
		if y.Kind != ir.Literal || y.Type != expr.Null && y.Type != expr.Bool && !isUnbound(y) {
			return c.failf(y.Pos, expr.ErrInvalid, `"is" tests for null, true or false; use "=" for other values`)
		}
		return c.infix(pos, op, x, y)
	case expr.Like, expr.Regexp:
		return c.infix(pos, op, x, y)
	default:
		return c.infix(pos, op, c.comparable(x, y)...)
	}
}

// links checks the operands of a chain of one operator. It opens the brackets
// that make no difference to the answer, without recursion, so that a chain
// costs few levels however long it is.
func (c *checker) links(e *expr.Binary) []*ir.Node {
	links := make([]*ir.Node, 0, len(e.Operands))
	var few [4][]expr.Expr
	pending := append(few[:0], e.Operands)
	for len(pending) > 0 && c.err == nil {
		top := &pending[len(pending)-1]
		if len(*top) == 0 {
			pending = pending[:len(pending)-1]
			continue
		}
		operand, rest := (*top)[0], (*top)[1:]
		*top = rest
		first := len(links) == 0
		switch {
		case isLink(operand, e.Op) && (first || isLogic(e.Op)):
			pending = append(pending, operand.(*expr.Binary).Operands)
		case first && commutes(e.Op) && len(rest) > 0 && leansFarRight(rest[0], e.Op):
			// a + (b + c) has the value of (b + c) + a, which needs no brackets.
			*top = rest[1:]
			pending = append(pending, []expr.Expr{rest[0], operand})
		default:
			links = append(links, c.expr(operand))
		}
	}
	return links
}

func isLink(e expr.Expr, op expr.Op) bool {
	b, ok := e.(*expr.Binary)
	return ok && b.Op == op && len(b.Operands) >= 2
}

// leansFarRight reports whether e is a long chain of op with its brackets to the right.
func leansFarRight(e expr.Expr, op expr.Op) bool {
	const short = 4
	for range short {
		if !isLink(e, op) {
			return false
		}
		e = e.(*expr.Binary).Operands[1]
	}
	return true
}

func isLogic(op expr.Op) bool { return op == expr.And || op == expr.Or }

func commutes(op expr.Op) bool {
	return op == expr.Add || op == expr.Mul || op == expr.BitAnd || op == expr.BitOr
}

// chain applies op to links from left to right. A server recurses once for each
// link of arithmetic, so a long chain is taken in blocks if that cannot change
// a digit of the result.
func (c *checker) chain(pos expr.Pos, op expr.Op, links []*ir.Node) *ir.Node {
	const longest, block = 256, 32
	if c.err != nil {
		return &ir.Node{}
	}
	rounds := func(n *ir.Node) bool {
		t := numeric(n.Type)
		return n.Type != expr.Null && (!isExact(t) || t == expr.Decimal && op == expr.Mul)
	}
	if len(links) <= longest || slices.ContainsFunc(links, rounds) {
		return c.infix(pos, op, links...)
	}
	if op == expr.Sub {
		return c.infix(pos, op, links[0], c.chain(pos, expr.Add, links[1:]))
	}
	if commutes(op) {
		for len(links) > block {
			var blocks []*ir.Node
			for part := range slices.Chunk(links, block) {
				if len(part) == 1 {
					blocks = append(blocks, part[0])
				} else {
					blocks = append(blocks, c.infix(pos, op, part...))
				}
			}
			links = blocks
		}
	}
	return c.infix(pos, op, links...)
}
