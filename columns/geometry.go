package columns

import (
	"bytes"
	"database/sql/driver"
	"encoding/binary"
	"errors"
)

// A Geometry is the value of a spatial column.
type Geometry struct {
	SRID uint32 // the spatial reference system; 0 is the plane
	WKB  []byte // the shape as well-known binary, with longitude before latitude
}

// Value implements [driver.Valuer]. A Geometry without a shape is NULL.
func (g Geometry) Value() (driver.Value, error) {
	if len(g.WKB) == 0 {
		return nil, nil
	}
	return append(binary.LittleEndian.AppendUint32(nil, g.SRID), g.WKB...), nil
}

// Scan implements [database/sql.Scanner].
func (g *Geometry) Scan(src any) error {
	stored, _ := src.([]byte)
	if len(stored) < 9 { // an SRID, a byte order and a kind of shape
		return errors.New("the value is not a geometry")
	}
	*g = Geometry{binary.LittleEndian.Uint32(stored), bytes.Clone(stored[4:])}
	return nil
}
