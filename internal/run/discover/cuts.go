package discover

import "slices"

// A Cut says at which ends a log is taken to cut cases short. The logs of other days will too, so
// rules that look back must spare a case whose start is missing, and cases must be left open.
type Cut struct{ Start, End bool }

// findCuts looks for cases near the ends of the log that begin or end as others do not.
func (l *eventLog) findCuts(openEnded bool) {
	var atStart, atEnd int
	isStream := len(l.times) > 0 && !slices.ContainsFunc(l.sources, func(s *source) bool { return s.disorder > s.span()/100 })
	for _, f := range l.families {
		switch {
		case !isStream:
		case f.standing:
			l.cut.End = l.cut.End || l.isAllStanding() || l.stopsMidway(f)
		default:
			start, end := l.countCutCases(f)
			atStart, atEnd = atStart+start, atEnd+end
		}
	}
	// If few cases are under way at a time, one end may be clean by luck.
	const few = 3
	l.cut.Start = atStart > 0 || atEnd > 0 && atEnd <= few || openEnded
	l.cut.End = l.cut.End || atStart+atEnd > 0 || openEnded
	for _, f := range l.families {
		if !l.cut.Start {
			f.starters = nil
		}
		for _, c := range f.cases {
			c.atEdge = c.atEdge && l.cut.End
			if !c.atEdge {
				f.wholeCases++
			}
		}
		for _, k := range f.kinds {
			k.wholeCases = l.wholeCasesWith(k.places)
		}
	}
}

func (l *eventLog) wholeCasesWith(places []int32) (n int) {
	for c := range l.byCase(places) {
		if !c.atEdge {
			n++
		}
	}
	return n
}

// stopsMidway reports whether a standing case stops at a kind that the cases mostly begin with, as when a lock is held.
func (l *eventLog) stopsMidway(f *family) bool {
	begins := map[*Kind]int{}
	for _, c := range f.cases {
		begins[l.kindAt[c.from]]++
	}
	return slices.ContainsFunc(f.cases, func(c *logCase) bool { return 2*begins[l.kindAt[c.to-1]] >= len(f.cases) })
}

// countCutCases also marks the cases at the edges, and finds the starters of the family.
func (l *eventLog) countCutCases(f *family) (atStart, atEnd int) {
	var longest int64
	for _, c := range f.cases {
		longest = max(longest, l.times[c.to-1]-l.times[c.from])
	}
	var early, late, inner []*logCase
	for _, c := range f.cases {
		edge := min(longest, c.source.span()/4)
		isEarly, isLate := l.times[c.from]-c.source.first <= edge, c.source.last-l.times[c.to-1] <= edge
		if isEarly {
			early = append(early, c)
		}
		if isLate {
			late = append(late, c)
		}
		if !isEarly && !isLate {
			inner = append(inner, c)
		}
	}
	if len(inner) < leastActivations || 4*len(inner) < len(f.cases) {
		return 0, 0
	}
	first := func(c *logCase) *Kind { return l.kindAt[c.from] }
	last := func(c *logCase) *Kind { return l.kindAt[c.to-1] }
	f.starters = usualKinds(f, inner, first)
	for _, c := range slices.Concat(early, late) {
		c.atEdge = true
	}
	return countUnusual(early, first, f.starters), countUnusual(late, last, usualKinds(f, inner, last))
}

// usualKinds returns the kinds that stand at one end of the inner cases, and not only in a few faulty ones.
func usualKinds(f *family, inner []*logCase, atEnd func(*logCase) *Kind) []*Kind {
	counts := map[*Kind]int{}
	for _, c := range inner {
		counts[atEnd(c)]++
	}
	const oneIn = 20
	return slices.DeleteFunc(slices.Clone(f.kinds), func(k *Kind) bool { return oneIn*counts[k] < k.Cases })
}

// likeliestStarters returns the few that most cases of a kind begin with. To leave out others only spares more cases.
func (k *Kind) likeliestStarters() []*Kind {
	const most = 3
	starters := slices.DeleteFunc(slices.Clone(k.family.starters), func(s *Kind) bool { return k.together[s] == 0 })
	slices.SortStableFunc(starters, func(a, b *Kind) int { return k.together[b] - k.together[a] })
	return starters[:min(len(starters), most)]
}

func countUnusual(cases []*logCase, atEnd func(*logCase) *Kind, usual []*Kind) (n int) {
	for _, c := range cases {
		if k := atEnd(c); k != nil && !slices.Contains(usual, k) {
			n++
		}
	}
	return n
}
