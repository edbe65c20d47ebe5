package remote

import (
	"slices"
	"sort"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// deadlines knows when a tick may decide a property, which a backend cannot say.
// A goal starts at the time of a cell, and is overdue a nanosecond after the High
// of its window. Most such times have no goal, and their tick changes nothing.
type deadlines struct {
	// highs has, by property and then by verdict, those that can make it certain.
	highs   [][translate.Satisfied + 1][]uint64
	longest uint64
	cases   []recent // by slot
}

// recent is what deadlines keeps of a case.
type recent struct {
	// now is the time of the latest cell or tick.
	now int64
	// times are the distinct ones of the cells whose longest window is not over by now.
	times []int64
}

// newDeadlines returns nil if no tick can decide any of the properties.
func newDeadlines(properties []*property.Property) *deadlines {
	d, some := &deadlines{highs: make([][translate.Satisfied + 1][]uint64, len(properties))}, false
	for i, p := range properties {
		if p.Linear == nil {
			continue
		}
		// A tick keeps the verdict with END. If that holds, only a weak goal, whose
		// deadline meets its clause, can make it certain. If not, only a strong one can.
		d.highs[i][translate.PresumablySatisfied] = highsOf(p.Linear, !p.Linear.Negated)
		d.highs[i][translate.PresumablyViolated] = highsOf(p.Linear, p.Linear.Negated)
		for _, high := range lower.Deadlines(p.Linear) {
			d.longest, some = max(d.longest, high), true
		}
	}
	if !some {
		return nil
	}
	return d
}

func highsOf(s *linear.System, weak bool) []uint64 {
	others := func(n linear.Node) bool { return n.Weak != weak }
	return lower.Deadlines(&linear.System{Nodes: slices.DeleteFunc(slices.Clone(s.Nodes), others)})
}

// forget puts a case before its first cell.
func (d *deadlines) forget(slot int) {
	if lack := slot + 1 - len(d.cases); lack > 0 {
		d.cases = append(d.cases, make([]recent, lack)...)
	}
	d.cases[slot] = recent{}
}

func (d *deadlines) tick(slot int, time int64) {
	c := &d.cases[slot]
	c.now = time
	c.times = c.times[c.firstWithin(d.longest):]
}

func (d *deadlines) cell(slot int, time int64) {
	d.tick(slot, time)
	if c := &d.cases[slot]; len(c.times) == 0 || c.times[len(c.times)-1] != time {
		c.times = append(c.times, time)
	}
}

// firstWithin returns the place of the first time that is at most high before now.
func (c *recent) firstWithin(high uint64) int {
	return sort.Search(len(c.times), func(i int) bool { return distance(c.times[i], c.now) <= high })
}

// due returns the first time after now at which a tick may make a verdict certain.
func (d *deadlines) due(slot, property int, v translate.Verdict) int64 {
	c, due := &d.cases[slot], engine.Never
	for _, high := range d.highs[property][v] {
		if i := c.firstWithin(high); i < len(c.times) && high < distance(c.times[i], engine.Never) {
			due = min(due, c.times[i]+int64(high)+1)
		}
	}
	return due
}

// distance is exact for any two times, as unsigned subtraction wraps.
func distance(from, to int64) uint64 { return uint64(to) - uint64(from) }
