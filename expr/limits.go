package expr

// Limits bound what reading and checking a query can cost. A field that is not
// above zero is not set. Where several Limits bear on a query the least that is set
// holds, and where none is set the default does.
type Limits struct {
	// Text is the bytes of query text. The default is 16 MiB.
	Text int
	// Depth is the levels of nesting, of which a chain of one operator is one for
	// each 1,000 links. The default is 128.
	Depth int
	// Selects is how deep selects nest. The default is 32, and servers take about 60.
	Selects int
	// SQL is the bytes of SQL and values, with every alias and repeated operand
	// written out. The default is 32 MiB.
	SQL int
}
