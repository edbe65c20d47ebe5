package clauses

import (
	"bytes"
	"cmp"
	"math/bits"
	"math/rand/v2"
)

// A sorting says which boxes a sorted index can answer.
type sorting struct {
	// equal is the set of the places that a box fixes, and ordered is the place that it has a range of, or noPlace.
	equal   uint64
	ordered int
}

const noPlace = -1

// sorting goes by only one range, and by only the first 64 places.
func (b box) sorting() sorting {
	s := sorting{ordered: noPlace}
	for _, p := range b.probes {
		if p.signs == equal {
			s.equal |= 1 << p.place
		} else if s.ordered == noPlace {
			s.ordered = p.place
		}
	}
	return s
}

// An amount is what a sorted index adds up. An owner with no amount is not in the index.
type amount interface{ isNone() bool }

// A sortedIndex finds the owners in a box, or their total. It has a tree for each combination
// of values at the places that the box fixes. The tree is a treap, in the order of the place
// that the box has a range of. The B-trees of libraries keep no totals.
type sortedIndex[A amount] struct {
	sorting
	trees map[string]*treeNode[A]
	plus  func(a, b A) A
	// subtracts says that plus can take an amount off a total, which it cannot for the least or the greatest.
	subtracts bool
	key       []byte
}

type treeNode[A amount] struct {
	// value lies in short if it fits, which spares each comparison a miss of the cache.
	value []byte
	short [16]byte
	// children has the lower values first.
	children [2]*treeNode[A]
	owner    int32
	priority uint32
	// total has the amounts of the node and of all below it.
	own, total A
}

func newSortedIndex[A amount](s sorting, plus func(a, b A) A, subtracts bool) *sortedIndex[A] {
	return &sortedIndex[A]{sorting: s, trees: map[string]*treeNode[A]{}, plus: plus, subtracts: subtracts}
}

// add adds to the amount of an owner that has some values, by place.
func (x *sortedIndex[A]) add(owner int32, values [][]byte, more A) {
	x.key = x.key[:0]
	for places := x.equal; places != 0; places &= places - 1 {
		x.key = appendValue(x.key, values[bits.TrailingZeros64(places)])
	}
	var value []byte
	if x.ordered != noPlace {
		value = values[x.ordered]
	}
	before := x.trees[string(x.key)]
	switch root := x.addBelow(before, owner, value, more); root {
	case before:
	case nil:
		delete(x.trees, string(x.key))
	default:
		x.trees[string(x.key)] = root
	}
}

// addBelow is add for one tree. It returns the new root.
func (x *sortedIndex[A]) addBelow(n *treeNode[A], owner int32, value []byte, more A) *treeNode[A] {
	if n == nil {
		n = &treeNode[A]{owner: owner, priority: rand.Uint32(), own: more, total: more}
		n.value = append(n.short[:0], value...)
		return n
	}
	order := bytes.Compare(value, n.value)
	if order == 0 {
		order = cmp.Compare(owner, n.owner)
	}
	if order == 0 {
		n.own = x.plus(n.own, more)
		if n.own.isNone() {
			return x.join(n.children[0], n.children[1])
		}
		return x.addUp(n)
	}
	side := (order + 1) / 2
	child := x.addBelow(n.children[side], owner, value, more)
	if child == nil || child.priority <= n.priority {
		n.children[side] = child
		if !x.subtracts {
			return x.addUp(n)
		}
		n.total = x.plus(n.total, more) // without a look at the other child
		return n
	}
	n.children[side] = child.children[1-side]
	child.children[1-side] = x.addUp(n)
	return x.addUp(child)
}

// join makes one tree of two, where all of the first is lower.
func (x *sortedIndex[A]) join(low, high *treeNode[A]) *treeNode[A] {
	switch {
	case low == nil || high == nil:
		return cmp.Or(low, high)
	case low.priority > high.priority:
		low.children[1] = x.join(low.children[1], high)
		return x.addUp(low)
	}
	high.children[0] = x.join(low, high.children[0])
	return x.addUp(high)
}

// addUp sets the total of a node, and returns the node.
func (x *sortedIndex[A]) addUp(n *treeNode[A]) *treeNode[A] {
	n.total = n.own
	for _, child := range n.children {
		if child != nil {
			n.total = x.plus(n.total, child.total)
		}
	}
	return n
}

// treeOf returns the tree for the values that a box fixes, or nil.
func (x *sortedIndex[A]) treeOf(b box) *treeNode[A] {
	x.key = x.key[:0]
	for places := x.equal; places != 0; places &= places - 1 {
		place := bits.TrailingZeros64(places)
		value := b.fixedValue(place)
		if b.side(place, value) != 0 { // another probe asks for another value
			return nil
		}
		x.key = appendValue(x.key, value)
	}
	return x.trees[string(x.key)]
}

// each shows the owners in a box. It goes only by the index's sorting.
func (x *sortedIndex[A]) each(b box, show func(owner int32)) { x.eachBelow(x.treeOf(b), b, show) }

func (x *sortedIndex[A]) eachBelow(n *treeNode[A], b box, show func(owner int32)) {
	if n == nil {
		return
	}
	side := b.side(x.ordered, n.value)
	if side >= 0 {
		x.eachBelow(n.children[0], b, show)
	}
	if side == 0 {
		show(n.owner)
	}
	if side <= 0 {
		x.eachBelow(n.children[1], b, show)
	}
}

// total adds up the amounts in a box.
func (x *sortedIndex[A]) total(b box) (total A) {
	top := x.treeOf(b)
	if top != nil && x.ordered == noPlace {
		return top.total
	}
	for top != nil {
		side := b.side(x.ordered, top.value)
		if side == 0 {
			return x.addHalf(x.addHalf(top.own, top, 0, b), top, 1, b)
		}
		top = top.children[(1-side)/2]
	}
	return total
}

// addHalf adds to a total what a box has of one child of a node. The node is in the box, and
// so is all that lies between it and any other node in the box.
func (x *sortedIndex[A]) addHalf(total A, top *treeNode[A], outward int, b box) A {
	for n := top.children[outward]; n != nil; {
		inner := n.children[1-outward]
		if b.side(x.ordered, n.value) != 0 {
			n = inner
			continue
		}
		total = x.plus(total, n.own)
		if inner != nil {
			total = x.plus(total, inner.total)
		}
		n = n.children[outward]
	}
	return total
}

// sortedIndexes has the indexes of some owners. Each is made when a box first needs it.
type sortedIndexes[A amount] []*sortedIndex[A]

// find returns the index with a sorting, or nil.
func (all sortedIndexes[A]) find(s sorting) *sortedIndex[A] {
	for _, x := range all {
		if x.sorting == s {
			return x
		}
	}
	return nil
}

func (all sortedIndexes[A]) add(owner int32, values [][]byte, more A) {
	for _, x := range all {
		x.add(owner, values, more)
	}
}
