package reference

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// A node is a subformula with the values that it was found to have on one trace.
type node struct {
	*grammar.Formula
	args []*node
	// free are the fields f of each $f that no with(f) inside the node covers.
	free []string
	// known has the values by cell, for each way of freezing the free fields.
	known map[string][]Truth
	// closed stands in for known if no field is free, and spares most nodes a map.
	closed []Truth
}

func prepare(f *grammar.Formula) *node { return nodes{}.of(f) }

// nodes keeps a shared subtree shared.
type nodes map[*grammar.Formula]*node

func (made nodes) of(f *grammar.Formula) *node {
	if n := made[f]; n != nil {
		return n
	}
	n := &node{Formula: f, args: make([]*node, len(f.Args)), free: frozenFields(f.Observation)}
	for i, arg := range f.Args {
		n.args[i] = made.of(arg)
		for _, field := range n.args[i].free {
			if !slices.Contains(f.Fields, field) && !slices.Contains(n.free, field) {
				n.free = append(n.free, field)
			}
		}
	}
	made[f] = n
	return n
}

// values returns the node's value in each cell, or zero where it is yet to be found.
func (n *node) values(frozen *freeze, cells int) []Truth {
	if len(n.free) == 0 {
		if n.closed == nil {
			n.closed = make([]Truth, cells)
		}
		return n.closed
	}
	key := make([]byte, 0, 16)
	for _, field := range n.free {
		key = binary.AppendVarint(key, int64(frozen.cellOf(field)))
	}
	if n.known == nil {
		n.known = map[string][]Truth{}
	}
	values := n.known[string(key)]
	if values == nil {
		values = make([]Truth, cells)
		n.known[string(key)] = values
	}
	return values
}
