package generate

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

var (
	// values has two that are equal only as numbers, and some that order otherwise as text.
	values = []string{"1", "2", "2.0", "10", "-3"}
	// operands are for arithmetic. Each family has values whose sums, differences or halves meet the constants.
	operands = [][]string{values, {"0", "1", "2", "3", "-1"}, {"0.1", "0.2", "0.3", "0", "-0.1"}, {"0.5", "1.50", "-1.5", "1", "2", "n/a"}}
	words    = []string{"Ann", "ann", "ANN", "Éa", "éa", "2", "3"}
	// firstTimes has one of today's size, which neither a float64 nor a small integer holds.
	firstTimes = []time.Duration{0, 0, 7 * time.Second, 1_700_000_000 * time.Second}
)

// Events returns a trace of up to 16 cells, with the observations and the
// fields of f. Cells often share a time, or are as far apart as an end of one
// of f's windows, give or take a nanosecond.
func Events(random Source, f *grammar.Formula) []reference.Cell {
	c := survey(f)
	labels := Trace(random, f)
	trace := make([]reference.Cell, len(labels))
	used := fewValues(random, c.family(random))
	missingEighths := pick(random, []int{0, 0, 1, 3})
	for i := range trace {
		trace[i] = reference.Cell{Labels: labels[i], Time: nextTime(random, trace[:i], c.ends), Fields: map[string]string{}}
		for _, field := range c.fields {
			if random(8) >= missingEighths {
				trace[i].Fields[field] = pick(random, used)
			}
		}
	}
	return trace
}

// The contents of a formula are what a trace for it has to suit.
type contents struct {
	// fields are those that comparisons with a frozen value or an aggregate read.
	fields []string
	// terms has all nodes of the terms in those comparisons.
	terms []*grammar.Term
	// ends are the finite ends of the bounds in time.
	ends []time.Duration
}

func survey(f *grammar.Formula) (c contents) {
	c.add(f)
	slices.Sort(c.fields)
	c.fields = slices.Compact(c.fields)
	c.ends = slices.DeleteFunc(c.ends, func(d time.Duration) bool { return d == grammar.Forever })
	return c
}

func (c *contents) add(f *grammar.Formula) {
	if field := frozenField(f); field != "" {
		c.fields = append(c.fields, f.Observation.Name, field)
	}
	c.addEnds(f.Period)
	nodes := nodesOf(f.Observation)
	if hasOp(nodes, grammar.FrozenTerm, grammar.Aggregate) {
		c.terms = append(c.terms, nodes...)
		for _, t := range nodes {
			c.addEnds(t.Period)
			if t.Op == grammar.FieldTerm || t.Op == grammar.FrozenTerm {
				c.fields = append(c.fields, t.Text)
			}
		}
	}
	for _, arg := range f.Args {
		c.add(arg)
	}
}

func (c *contents) addEnds(p *grammar.Period) {
	if p != nil {
		c.ends = append(c.ends, p.Low, p.High)
	}
}

func hasOp(terms []*grammar.Term, ops ...grammar.TermOp) bool {
	return slices.ContainsFunc(terms, func(t *grammar.Term) bool { return slices.Contains(ops, t.Op) })
}

// fewValues returns from two to four of a family, so that they meet again.
func fewValues(random Source, family []string) []string {
	return []string{pick(random, family), pick(random, family), pick(random, family), pick(random, family)}[:2+random(3)]
}

// family returns the values that the fields may have.
func (c *contents) family(random Source) []string {
	switch {
	case len(c.terms) == 0:
		return values
	case hasOp(c.terms, grammar.Lower, grammar.Len) && random(2) == 0:
		return words
	}
	return pick(random, operands)
}

func nextTime(random Source, before []reference.Cell, ends []time.Duration) int64 {
	if len(before) == 0 {
		return int64(pick(random, firstTimes))
	}
	last := before[len(before)-1].Time
	switch n := random(8); {
	case n == 0:
		return last
	case n < 4 || len(ends) == 0:
		return last + int64(pick(random, []time.Duration{time.Second, time.Second, time.Second / 2, 2 * time.Second}))
	}
	start := pick(random, before[max(0, len(before)-3):]).Time
	return max(last, start+int64(pick(random, ends))+pick(random, []int64{0, 0, 1, -1}))
}
