package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A restCheck sees whether calm cells leave a state as it is. A calm cell has none of the
// system's observations.
type restCheck struct {
	calm     *letter
	memo     *memo
	windows  windows
	lookBack *lookBack
}

// rests reports whether calm cells change nothing until the state is due. It may fail to see that they do not.
func (r *restCheck) rests(f *fullState) bool {
	if len(f.set.timers[inCells]) > 0 || len(f.past.earlier) < r.lookBack.lag {
		return false
	}
	for _, g := range f.set.groups {
		if sh := g.shape; !sh.rests && g.size > 0 {
			sh.rests = r.memo.descend(sh, r.calm).stays()
			if !sh.rests {
				return false
			}
		}
	}
	for _, w := range r.windows {
		n := w.operator
		mayAdd := r.calm.settled[n.Right] != no
		if mayAdd || n.Left != linear.None && r.calm.settled[n.Left] != yes && !w.storeIn(&f.past).empty() {
			return false
		}
	}
	return !slices.ContainsFunc(f.past.earlier, r.lookBack.readsAny) && r.lookBack.onlyObservedMatter(&f.past)
}
