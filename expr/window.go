package expr

// An Over computes, for each row, a function of the rows in its window.
type Over struct {
	Pos
	isExpr
	X         Expr // a *CountRows, or a *Call of an aggregate or a window function
	Partition []Expr
	Order     []Order
	Frame     *Frame // nil ends the window with the last row that sorts as this one
}

// A Frame narrows a window to the rows around the current one.
type Frame struct {
	Range      bool // count in values of the one sort key, not in rows
	Start, End Bound
}

// A Bound is one end of a [Frame]. The zero Bound is the current row.
type Bound struct {
	Offset    int64  // negative before the current row, positive after it
	Unit      string // of an Offset in a range of dates, such as "DAY"; else empty
	Unbounded bool   // the first or last row of the partition, whatever the Offset
}
