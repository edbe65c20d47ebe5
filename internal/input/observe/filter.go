package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A filter is the formula of Where, compiled. Each test has a field and a bit of
// its own, so a record that is left out never meets the properties' comparisons.
type filter struct {
	op   grammar.Op
	args []*filter
	// These are set on a test.
	field fieldID
	bit   int
}

func (p *Plan) planFilter() error {
	if p.Where == nil {
		return nil
	}
	tests, observations := map[string]*filter{}, p.Where.Observations()
	p.filterWords, p.filterBits = (len(observations)+63)/64, map[string][]int{}
	for i, o := range observations {
		name := value.CleanString(o.Name)
		test := &filter{op: grammar.Observe, field: p.addField(name), bit: 64*p.Words + i}
		if err := p.watch(o, test.field, test.bit); err != nil {
			return err
		}
		if o.Comparator == "" {
			p.filterBits[name] = append(p.filterBits[name], test.bit)
		}
		tests[o.String()], p.fields[test.field].filters = test, true
	}
	p.filter = newFilter(p.Where, tests)
	return nil
}

func newFilter(f *grammar.Formula, tests map[string]*filter) *filter {
	if f.Op == grammar.Observe {
		return tests[f.Observation.String()]
	}
	compiled := &filter{op: f.Op}
	for _, arg := range f.Args {
		compiled.args = append(compiled.args, newFilter(arg, tests))
	}
	return compiled
}

// keeps reports whether Where holds in the current record. One that is left out
// may choose the event field, which Where needs, but not that of the case or the time.
func (s *Sink) keeps(r *Record) bool {
	if r.Event == nil && s.state.fields[eventRole] == 0 {
		s.detect(eventRole, r)
	}
	if name := s.eventName(r); name != nil {
		s.Show(name)
	}
	kept := s.passes(s.plan.filter, r)
	for i, word := range s.words[s.plan.Words:] {
		s.filterShown[i] |= word
	}
	if !kept {
		s.block.leftOut++
	}
	return kept && !s.Failed()
}

// passes goes from left to right and no further than it must, so that one test can guard another.
func (s *Sink) passes(f *filter, r *Record) bool {
	switch f.op {
	case grammar.Observe:
		if s.values[f.field].match != 0 {
			s.evaluateField(f.field, r)
		}
		return s.words[f.bit>>6]>>(f.bit&63)&1 != 0
	case grammar.Not:
		return !s.passes(f.args[0], r)
	case grammar.And:
		return !slices.ContainsFunc(f.args, func(arg *filter) bool { return !s.passes(arg, r) })
	case grammar.Or:
		return slices.ContainsFunc(f.args, func(arg *filter) bool { return s.passes(arg, r) })
	case grammar.Implies:
		return !s.passes(f.args[0], r) || s.passes(f.args[1], r)
	case grammar.Iff:
		return s.passes(f.args[0], r) == s.passes(f.args[1], r)
	}
	return f.op == grammar.True
}
