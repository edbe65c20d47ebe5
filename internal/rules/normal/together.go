package normal

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// CheckFrozen fails if a comparison with frozen values cannot be separated, or has values
// that were frozen in different cells. f has all its withs written out; see [Bind].
func CheckFrozen(f *grammar.Formula) error {
	c := frozenChecker{known: map[*grammar.Formula][]group{}}
	c.visit(f)
	return c.err
}

// A group is the frozen values of one comparison that no with has frozen yet.
type group struct {
	comparison *grammar.Formula
	fields     []string
	// begun says that the comparison's other values are frozen in this cell, so these must be too.
	begun bool
}

type frozenChecker struct {
	known map[*grammar.Formula][]group
	err   error
}

func (c *frozenChecker) visit(f *grammar.Formula) []group {
	groups, known := c.known[f]
	if known || c.err != nil {
		return groups
	}
	if f.Op == grammar.Observe && f.Observation.IsFrozen() {
		_, c.err = Separate(f)
		if fields := f.Observation.FrozenFields(); len(fields) > 1 {
			groups = []group{{comparison: f, fields: fields}}
		}
	}
	for _, arg := range f.Args {
		for _, g := range c.visit(arg) {
			if g.begun && looksAtOtherCells(f.Op) {
				c.err = fmt.Errorf("%s has values that were frozen at different events, so it cannot be monitored; freeze them all with one with, or compare each by itself", excerpt(g.comparison))
			}
			rest := without(g.fields, f.Fields)
			g = group{g.comparison, rest, g.begun || len(rest) < len(g.fields)}
			if len(rest) > 0 && !slices.ContainsFunc(groups, g.isLike) {
				groups = append(groups, g)
			}
		}
	}
	c.known[f] = groups
	return groups
}

func (g group) isLike(other group) bool {
	return g.begun == other.begun && slices.Equal(g.fields, other.fields)
}
