package check

import (
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
)

// A Reading tells what a caller wants of a select's rows. The zero Reading wants
// them as the server gives them.
type Reading struct {
	Count  bool   // only how many there are, without the limit and the offset
	InUTC  bool   // every date and time in UTC
	Page   bool   // as many as the limit says, in an order that leaves no ties
	Cursor string // where the page before ended; empty for the first
}

// read checks a select that is a whole statement.
func (c *checker) read(e *expr.Select) {
	reading := c.env.Reading
	if reading.Count {
		c.query.Select = c.counted(e)
		return
	}
	c.query.Select = c.adjusted(e, forResult, func(s *ir.Select) {
		for i, output := range s.Outputs {
			if reading.InUTC && output.X.Type == expr.Timestamp {
				replaceOutput(s, i, c.inUTC(output.X))
			}
		}
		if reading.Page {
			c.page(s, e.Pos, reading.Cursor)
		}
	})
}

// counted returns a select of the number of rows that e has.
func (c *checker) counted(e *expr.Select) *ir.Select {
	count := []ir.Output{{X: &ir.Node{Kind: ir.Aggregate, Type: expr.Int, Name: "COUNT"}, Name: "count", SQLName: "count"}}
	rows := c.adjusted(e, forTable, func(s *ir.Select) { s.Order, s.Limit, s.Offset, s.Lock = nil, nil, nil, nil })
	if rows.Distinct || rows.Grouped || rows.Opaque || rows.Limit != nil {
		return &ir.Select{Outputs: count, Grouped: true, From: &ir.Source{Name: "rows", Selects: []*ir.Select{rows}}}
	}
	rows.Outputs, rows.Grouped = count, true
	return rows
}
