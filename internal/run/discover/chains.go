package discover

import "slices"

// Most rules that hold follow from others by a chain of steps: a leads to b and b to c, so a leads to c.
// A search for a proof takes long over such a chain, and there are thousands. So chains are
// followed here, and the search gets only the rules that are left. An event must be of one kind.

// A link says that an event of one kind means an event of one of some others.
type link struct {
	from *Kind
	to   []*Kind
	Demand
	timed bool
}

// chains has what some rules say.
type chains struct {
	links []link
	// once has the kinds that come at most once, and certain those that every case has.
	once, certain map[*Kind]bool
	first         *Kind
	// notAfter has the pairs whose second never comes after the first, and apart those that share no case.
	notAfter, apart map[[2]*Kind]bool
}

func newChains() *chains {
	return &chains{once: map[*Kind]bool{}, certain: map[*Kind]bool{}, notAfter: map[[2]*Kind]bool{}, apart: map[[2]*Kind]bool{}}
}

// take notes what a rule says, and reports whether that is news.
func (c *chains) take(r *Rule) (isNew bool) {
	if r.Topic == Values {
		return true
	}
	isNew = !c.imply(r)
	a, d := r.A[0], r.lead()
	switch {
	case r.isOnce():
		c.once[a] = true
	case r.Name == "init":
		c.first, c.certain[a] = a, true
	case r.isExistence():
		c.certain[a] = true
	case len(r.Demands) == 0:
	case !d.Negative && (isNew || r.isMetByGuard()):
		for _, d := range r.Demands {
			from, to := r.Sides(d)
			c.links = append(c.links, link{from[0], to, d, r.Within > 0})
		}
	case d.Negative && d.Reach == Onwards:
		c.notAfter[[2]*Kind{a, r.B[0]}] = true
	case d.Negative && d.Reach == Anywhere:
		for _, pair := range [][2]*Kind{{a, r.B[0]}, {r.B[0], a}} {
			c.apart[pair], c.notAfter[pair] = true, true
		}
	}
	return isNew
}

func (r *Rule) isOnce() bool {
	return r.Name == "at_most" && r.Count == 1 || r.Name == "absence" && r.Count == 2
}

func (r *Rule) isExistence() bool {
	return (r.Name == "existence" || r.Name == "at_least") && r.Count == 1
}

func (c *chains) imply(r *Rule) bool {
	if r.isExistence() {
		return c.isCertain(r.A[0])
	}
	return len(r.Demands) > 0 && all(r.Demands, func(d Demand) bool { return c.implyDemand(r, d) })
}

func (c *chains) implyDemand(r *Rule, d Demand) bool {
	activations, targets := r.Sides(d)
	k := activations[0]
	switch {
	case d.Negative && d.Reach == Anywhere:
		return c.areApart(r.A[0], r.B[0]) || c.areApart(r.B[0], r.A[0])
	case d.Negative:
		return c.isNeverAfter(r.A[0], r.B[0])
	case d.Reach == Anywhere:
		return c.isCertain(targets[0]) || c.sources(targets, anyLink)[k]
	case d.Reach == Adjacent, d.Reach == Alternating && !c.once[k]:
		return false
	case d.Back:
		return r.isMetByGuard() || slices.Contains(targets, c.first) || c.sources(targets, backLink)[k]
	}
	// A deadline follows from those of the steps on the way, which notice any delay that it would.
	return c.sources(targets, func(l link) bool { return forwardLink(l) && (l.timed || r.Within == 0) })[k]
}

func anyLink(link) bool       { return true }
func backLink(l link) bool    { return l.Back && l.Reach != Anywhere }
func forwardLink(l link) bool { return !l.Back && l.Reach != Anywhere }

// sources returns the targets, and the kinds from which some links are sure to lead to one.
func (c *chains) sources(targets []*Kind, usable func(link) bool) map[*Kind]bool {
	found := map[*Kind]bool{}
	for _, k := range targets {
		found[k] = true
	}
	for before := -1; before < len(found); {
		before = len(found)
		for _, l := range c.links {
			if !found[l.from] && usable(l) && all(l.to, func(k *Kind) bool { return found[k] }) {
				found[l.from] = true
			}
		}
	}
	return found
}

func (c *chains) isCertain(k *Kind) bool {
	for source := range c.sources([]*Kind{k}, anyLink) {
		if c.certain[source] {
			return true
		}
	}
	return false
}

// isNeverAfter holds if a comes after something that b never follows, or b leads to something that never follows a.
func (c *chains) isNeverAfter(a, b *Kind) bool {
	var closeB, closedByA []*Kind
	for _, k := range a.family.kinds {
		if c.notAfter[[2]*Kind{k, b}] || k == b && c.once[b] {
			closeB = append(closeB, k)
		}
		if c.notAfter[[2]*Kind{a, k}] || k == a && c.once[a] {
			closedByA = append(closedByA, k)
		}
	}
	return c.once[b] && b == c.first || c.sources(closeB, backLink)[a] || c.sources(closedByA, forwardLink)[b]
}

// areApart holds if a means something that shares no case with b.
func (c *chains) areApart(a, b *Kind) bool {
	rivals := slices.DeleteFunc(slices.Clone(a.family.kinds), func(k *Kind) bool { return !c.apart[[2]*Kind{k, b}] })
	return c.sources(rivals, anyLink)[a]
}
