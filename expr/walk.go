package expr

// Inspect calls visit for n and, if visit returns true, inspects each of n's
// children in turn.
func Inspect(n Node, visit func(Node) bool) {
	if s, ok := n.(*Select); n == nil || ok && s == nil || !visit(n) {
		return
	}
	each := func(children ...Node) { inspectAll(children, visit) }
	switch n := n.(type) {
	case *Unary:
		each(n.X)
	case *Binary:
		inspectAll(n.Operands, visit)
	case *Between:
		each(n.X, n.Min, n.Max)
	case *In:
		each(n.X)
		inspectAll(n.List, visit)
	case *Case:
		each(n.Base)
		for _, b := range n.Branches {
			each(b.When, b.Then)
		}
		each(n.Else)
	case *Collate:
		each(n.X)
	case *Call:
		inspectAll(n.Args, visit)
	case *GroupConcat:
		inspectAll(n.Args, visit)
		inspectOrder(n.Order, visit)
	case *Search:
		each(n.X)
	case *Exists:
		each(n.Select)
	case *InSelect:
		each(n.X, n.Select)
	case *Subquery:
		each(n.Select)
	case *Select:
		for _, c := range n.Columns {
			each(c.X)
		}
		each(n.From, n.Where)
		inspectAll(n.Group, visit)
		each(n.Having)
		inspectOrder(n.Order, visit)
		each(n.Limit, n.Offset)
	case *Bare:
		each(n.X)
		if n.From != nil {
			each(n.From)
		}
		each(n.Where)
	case *Report:
		each(n.Select)
	case *Join:
		each(n.Left, n.Right, n.On)
	case *Derived:
		each(n.Select)
	case *Union:
		inspectAll(n.Selects, visit)
	}
}

func inspectAll[N Node](nodes []N, visit func(Node) bool) {
	for _, n := range nodes {
		Inspect(n, visit)
	}
}

func inspectOrder(order []Order, visit func(Node) bool) {
	for _, o := range order {
		Inspect(o.X, visit)
	}
}
