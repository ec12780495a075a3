package write

import (
	"database/sql/driver"
	"math/bits"
	"slices"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/ir"
	"github.com/exprsql/exprsql/internal/render"
)

// Bounds on the bytes of one INSERT, as [sizeOf] counts them. The server is asked
// for its own bound only if the records need more than a small packet.
const (
	smallPacket = 32 << 10
	largePacket = 1 << 20
)

// width returns how many values each record takes.
func (r *run) width() int {
	if r.Table.Database == nil {
		return len(r.Insert.Columns)
	}
	return len(r.Table.Columns) // the attributes too
}

// sizeOf returns an upper bound for the bytes that a record takes in a packet,
// even if the driver escapes every byte.
func sizeOf(record ir.Record, width int) int {
	const perValue = 24 // a number or a date, and what goes with a value
	size := perValue * width
	for _, cell := range record.Cells {
		switch t := cell.Value.Type(); {
		case cell.X != nil:
			size += 2 * cell.X.Size
		case t == expr.Instant:
			size += 3 * perValue // it may be converted
		case t >= expr.Text || t == expr.Decimal:
			size += 2 * len(cell.Value.String())
		}
	}
	return size
}

// fitting returns how many of records fit in one statement: at least one.
func fitting(records []ir.Record, width, packet int) int {
	records = records[:min(len(records), render.MaxPlaceholders/max(width, 1)/2)] // leaving room for expressions
	for i, record := range records {
		if packet -= sizeOf(record, width); packet < 0 {
			return max(i, 1)
		}
	}
	return len(records)
}

// inBatches calls f with parts of records that each fit in one statement.
func (r *run) inBatches(records []ir.Record, width int, f func([]ir.Record) error) error {
	packet := smallPacket
	if len(records) > fitting(records, width, packet) {
		packet = r.packet()
	}
	for len(records) > 0 {
		n := fitting(records, width, packet)
		if n < len(records) {
			n = 1 << (bits.Len(uint(n)) - 1) // so that batches share their SQL
		}
		if err := f(records[:n]); err != nil {
			return err
		}
		records = records[n:]
	}
	return nil
}

// packet returns the bytes that a statement's records may take. If the server
// does not tell, the next statement shows why.
func (r *run) packet() int {
	if r.packetSize == 0 {
		r.packetSize = smallPacket
		_ = r.conn.Query(r.ctx, render.Statement{SQL: "SELECT @@max_allowed_packet"}, func(row []driver.Value) {
			r.packetSize = int(min(integer(row[0])*3/4, largePacket))
		})
	}
	return r.packetSize
}

// A way is how a record reaches the table.
type way uint8

const (
	plainly  way = iota // an INSERT that fails on a duplicate
	upsert              // an INSERT that updates a duplicate
	oneByOne            // a look for its key, and then an INSERT or an UPDATE
)

func (r *run) wayOf(record ir.Record) way {
	switch {
	case r.OnDuplicate == expr.FailDuplicate || r.OnDuplicate >= expr.DeleteDuplicate:
		return plainly
	case r.AnyKey:
		return upsert
	case record.Missing != nil || record.AddTags != nil:
		return oneByOne
	case r.keyOf(record) == nil:
		return plainly
	case r.Table.Log != nil || !ir.HasOneKey(r.Table): // ON DUPLICATE KEY would go by any key
		return oneByOne
	}
	return upsert
}

// sameWay returns how many records from the start can share a statement.
func (r *run) sameWay(records []ir.Record) int {
	if r.OnDuplicate == expr.FailDuplicate {
		return len(records)
	}
	first := records[0]
	way := r.wayOf(first)
	byFields := way == upsert && r.OnDuplicate == expr.UpdateDuplicate && len(r.Insert.Set) == 0
	for i, record := range records {
		sameFields := !byFields || slices.EqualFunc(record.Cells, first.Cells, func(a, b ir.Cell) bool { return a.Omitted == b.Omitted })
		if !sameFields || r.wayOf(record) != way {
			return i
		}
	}
	return len(records)
}

// keyOf returns the values of a record's key, or nil if it has none or leaves it
// to the server.
func (r *run) keyOf(record ir.Record) []ir.Cell {
	var key []ir.Cell
	for _, column := range r.Table.Key {
		cell := record.Cells[slices.Index(r.Insert.Columns, column)]
		if cell.X == ir.TheDefault || cell.X == nil && cell.Value.Type() == expr.Null {
			return nil
		}
		key = append(key, cell)
	}
	return key
}
