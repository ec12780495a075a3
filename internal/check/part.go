package check

import (
	"slices"

	"github.com/exprsql/exprsql/internal/ir"
)

// A Part is one of an insert that is checked in parts. Checking it overwrites the records of the one before.
type Part struct {
	Skipped int // records that come before its own

	records []ir.Record
	cells   []ir.Cell
}

// skipped is Skipped, or 0 for an insert that is whole.
func (p *Part) skipped() int {
	if p == nil {
		return 0
	}
	return p.Skipped
}

// room returns some empty records, and cells for them.
func (p *Part) room(records, width int) ([]ir.Record, []ir.Cell) {
	if p == nil {
		p = new(Part)
	}
	clear(p.records)
	clear(p.cells)
	p.records, p.cells = slices.Grow(p.records[:0], records)[:records], slices.Grow(p.cells[:0], records*width)[:records*width]
	return p.records, p.cells
}
