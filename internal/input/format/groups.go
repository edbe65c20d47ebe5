package format

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/needle"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A groupFinder finds the fields that the user's patterns give a line.
type groupFinder struct{ patterns []linePattern }

// A linePattern is a pattern with those of its groups that are needed.
type linePattern struct {
	needle.Regexp
	groups []group
	// hasMatched says that the last line to be tried matched.
	hasMatched bool
}

// find returns the bounds of the groups, if any are needed.
func (p *linePattern) find(line []byte) (bounds []int, found bool) {
	pattern := p.Regexp
	if p.hasMatched { // in a run of such lines, the search for needles would only add to the work
		pattern = pattern.Unscreened()
	}
	if len(p.groups) == 0 {
		p.hasMatched = pattern.Match(line)
	} else {
		bounds = pattern.FindSubmatchIndex(line)
		p.hasMatched = bounds != nil
	}
	return bounds, p.hasMatched
}

type group struct {
	index int
	key   *record.Key
}

// A match says where the needed groups lie in a line.
type match struct {
	groups []group
	bounds []int
}

// newGroupFinder takes a key for each of the names, which include those of all groups.
func newGroupFinder(patterns []needle.Regexp, names []string, keys []*record.Key) groupFinder {
	var finder groupFinder
	for _, pattern := range patterns {
		p := linePattern{Regexp: pattern}
		for i, name := range pattern.SubexpNames() {
			if at := slices.Index(names, name); at >= 0 && keys[at].Needed {
				p.groups = append(p.groups, group{i, keys[at]})
			}
		}
		finder.patterns = append(finder.patterns, p)
	}
	return finder
}

// match takes the first pattern that matches. Without patterns, every line matches.
func (f *groupFinder) match(line []byte) (match, bool) {
	for i := range f.patterns {
		p := &f.patterns[i]
		if bounds, found := p.find(line); found {
			return match{p.groups, bounds}, true
		}
	}
	return match{}, len(f.patterns) == 0
}

// addTo gives a record the groups that have matched some of its text.
func (m *match) addTo(r *record.Record, text []byte) {
	for _, g := range m.groups {
		if start, end := m.bounds[2*g.index], m.bounds[2*g.index+1]; start < end {
			r.Add(g.key, text[start:end], record.Text)
		}
	}
}
