package clauses

import "hash/maphash"

// An index finds the clauses of all sets by hash. It may find others too.
type index map[uint64]*entry

// An entry links a clause to the others with one of its hashes.
type entry struct {
	hash           uint64
	clause         *clause
	previous, next *entry
}

// allFixed is the place under which a clause is hashed by its fixed arguments.
const allFixed = -1

func (m *Machine) hashOf(g *group, place int, value []byte) uint64 {
	return maphash.Bytes(m.seed, value) + (g.number<<16+uint64(place))*0x9e3779b97f4a7c15
}

// hash gives a clause an entry for each value. Its first is for its fixed
// arguments, unless it has none.
func (m *Machine) hash(c *clause) {
	sh, fixed := c.group.shape, m.fixed(c)
	c.entries = c.entries[:0]
	values := c.arguments[sh.starts*startSize:]
	if oneValue := sh.values == 1 && len(fixed) == len(values); len(fixed) > 0 && !oneValue {
		c.entries = append(c.entries, entry{hash: m.hashOf(c.group, allFixed, fixed), clause: c})
	}
	for place := range sh.values {
		var value []byte
		value, values = cutValue(values)
		c.entries = append(c.entries, entry{hash: m.hashOf(c.group, place, value), clause: c})
	}
}

func (x index) add(c *clause) {
	for i := range c.entries {
		e := &c.entries[i]
		if e.next, x[e.hash] = x[e.hash], e; e.next != nil {
			e.next.previous = e
		}
	}
}

func (x index) remove(c *clause) {
	for i := range c.entries {
		e := &c.entries[i]
		if e.next != nil {
			e.next.previous = e.previous
		}
		switch {
		case e.previous != nil:
			e.previous.next = e.next
		case e.next != nil:
			x[e.hash] = e.next
		default:
			delete(x, e.hash)
		}
		*e = entry{}
	}
}
