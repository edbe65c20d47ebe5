package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// rests reports whether cells without any of the system's observations leave a state
// as it is, until it is due. It may fail to see that they do.
func (m *Machine) rests(f *fullState) bool {
	if len(f.set.timers[inCells]) > 0 || len(f.past.earlier) < m.system.Lag {
		return false
	}
	for _, g := range f.set.groups {
		if sh := g.shape; !sh.rests && g.size > 0 {
			d := m.descend(sh, &m.calm)
			sh.rests = d != nil && d.outcome != nil && d.outcome.stays()
			if !sh.rests {
				return false
			}
		}
	}
	for i, node := range m.sinces {
		n := &m.nodes[node]
		if m.calm.settled[n.Right] != no || n.Left != linear.None && m.calm.settled[n.Left] != yes && !f.past.stores[i].empty() {
			return false
		}
	}
	return !slices.ContainsFunc(f.past.earlier, m.showsAny) && m.onlyObservedMatter(&f.past)
}

func (m *Machine) showsAny(earlier frame) bool {
	for i, word := range earlier.observed {
		if word&m.back.observed[i] != 0 {
			return true
		}
	}
	return false
}
