package clauses

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A prefetcher loads what the values of the next few events will find in a large index. Its
// loops are short, so the processor overlaps the waits for memory that each step would have alone.
type prefetcher struct {
	batch *event.Batch
	event int

	ahead  []uint32
	likely []int32
	// warmed keeps the compiler from dropping the loads.
	warmed int
}

const (
	eventsAhead = 64
	fitsInCache = 1 << 12
)

func (l *prefetcher) prefetches(members int) bool {
	return members > fitsInCache && l.event%eventsAhead == 0
}

// likelyOwners returns the first owner of each value that is to come, at each of some places.
func (m *Machine) likelyOwners(x *index, number uint64, places int) []int32 {
	hashes, likely, sum := m.ahead[:0], m.likely[:0], 0
	for i := m.event; x.used > 0 && i < min(m.event+eventsAhead, len(m.batch.Lines)); i++ {
		for _, column := range m.columns {
			for place := range places {
				hashes = append(hashes, m.hashOf(number, place, m.batch.Values.At(i*m.fields+column)))
			}
		}
	}
	for _, hash := range hashes {
		sum += int(x.slots[int(hash)&(len(x.slots)-1)].first)
	}
	for _, hash := range hashes {
		if first := x.slots[x.find(hash)].first; first != 0 {
			likely = append(likely, first)
		}
	}
	for i, first := range likely {
		likely[i] = x.entries.at(first).owner
	}
	m.ahead, m.likely, m.warmed = hashes, likely, m.warmed+sum
	return likely
}

func (m *Machine) warmClauses(g *group) {
	likely, sum := m.likelyOwners(&m.index, g.number, g.shape.values), 0
	for _, number := range likely {
		sum += len(m.clauses.at(number).arguments)
	}
	for _, number := range likely {
		c := m.clauses.at(number)
		sum += int(c.arguments[0]+c.arguments[len(c.arguments)-1]) + int(m.clauses.at(c.previous).next+m.clauses.at(c.next).previous)
	}
	m.warmed += sum
}

func (m *Machine) warmBuckets(n *linear.Node, s *store) {
	if len(n.Keys) > 1 {
		return
	}
	likely, sum := m.likelyOwners(&m.byKey, s.number, 1), 0
	for _, number := range likely {
		b := m.buckets.at(number)
		sum += len(b.key) + b.lasting
	}
	for _, number := range likely {
		sum += int(m.buckets.at(number).key[0])
	}
	m.warmed += sum
}
