// Package expr declares the tree that every query becomes, whether it was
// built in Go or parsed from text.
//
// The set of nodes is closed. Nodes are plain structs that hold names as the
// query wrote them; they know neither SQL nor any query language. A node must
// not be changed once it is part of a tree, which makes trees safe to share
// between statements and goroutines.
//
// Most programs never touch a node: they get trees from packages builder and
// lang/xina, and meet this package through [Error].
package expr
