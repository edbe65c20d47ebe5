package discover

import "slices"

// A family is the kinds that shared cases connect, such as those of requests or those of locks.
// What rules say of one family is no news about another.
type family struct {
	// rank is 0 for the family of the commonest kind.
	rank  int
	kinds []*Kind
	cases []*logCase
	// wholeCases counts those that are at no edge.
	wholeCases int
	// standing says that its cases last for most of the log and do the same again and again, as a lock
	// does, or a log that is one trace. Their evidence is in events, and unrelated events may mingle in them.
	standing bool
	// starters has the kinds that a case begins with, if the log may start in the middle of its cases.
	starters []*Kind
}

func (l *eventLog) findFamilies() {
	for _, first := range l.kinds {
		if first.family != nil {
			continue
		}
		f := &family{rank: len(l.families), kinds: []*Kind{first}}
		first.family = f
		for i := 0; i < len(f.kinds); i++ {
			for _, other := range l.kinds {
				if other.family == nil && f.kinds[i].together[other] > 0 {
					other.family, f.kinds = f, append(f.kinds, other)
				}
			}
		}
		for c := range l.byCase(placesOf(f.kinds)) {
			f.cases = append(f.cases, c)
		}
		f.standing = f.isStanding()
		l.families = append(l.families, f)
	}
}

func (f *family) isStanding() bool {
	lasting, events, firsts := 0, 0, 0
	for _, c := range f.cases {
		if 2*int(c.lastArrival-c.firstArrival+1) >= c.source.events {
			lasting++
		}
	}
	for _, k := range f.kinds {
		events, firsts = events+len(k.places), firsts+k.Cases
	}
	return 2*lasting >= len(f.cases) && events >= 2*firsts
}

func (l *eventLog) isAllStanding() bool {
	return !slices.ContainsFunc(l.families, func(f *family) bool { return !f.standing })
}
