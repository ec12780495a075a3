// Package identity numbers objects, so that a key can name one without keeping it alive.
package identity

import "sync/atomic"

// A Tag is embedded in what is to have a number.
type Tag struct{ number atomic.Uint64 }

var last atomic.Uint64

func (t *Tag) identity() uint64 {
	if t.number.Load() == 0 {
		t.number.CompareAndSwap(0, last.Add(1))
	}
	return t.number.Load()
}

// Of returns the number of x, which is not 0 and is that of nothing else.
func Of[T interface{ identity() uint64 }](x T) uint64 { return x.identity() }
