package lint

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// A Watch applies the cheap rules to the properties of a run, and tells their findings as warnings.
type Watch struct {
	// Survey is for the run's observers and its input.
	Survey *Survey
	spec   *spec.Spec
	ending Ending
	notify func(warning.Notice)
	told   map[toldKey]bool
	begun  bool
}

type toldKey struct {
	property int
	kind     Kind
}

const (
	// quickSteps is the budget of one question. No more are asked once all have taken quickTotal. The constraints
	// of a model are many and seldom flawed, so they have a lower total.
	quickSteps, quickTotal, quickTotalOfModel = 100_000, 4_000_000, 300_000
	// quickDoubts is how many doubts about a long log are worth following.
	quickDoubts = 16
	// mostOfAKind bounds the findings of one kind that are told.
	mostOfAKind = 5
)

// NewWatch returns the watch of one run.
func NewWatch(s *spec.Spec, endless bool, notify func(warning.Notice)) *Watch {
	// A rule that fails only at the end gets no warning, as its result says so.
	w := &Watch{Survey: &Survey{mostDoubts: quickDoubts}, spec: s, ending: EndingOf(true, endless), notify: notify, told: map[toldKey]bool{}}
	w.Survey.begin = w.Begin
	return w
}

// Begin gives the warnings that need no more of a log than its first event. It is for a run whose input may never end, and does nothing a second time.
func (w *Watch) Begin() {
	if !w.begun {
		w.begun = true
		w.tell(&Survey{schema: w.Survey.schema, first: w.Survey.first, named: w.Survey.named})
	}
}

// Finish tells what has not been told, once the input has been read.
func (w *Watch) Finish(summary *runner.Summary) {
	w.Survey.summary = summary
	w.tell(w.Survey)
}

func (w *Watch) tell(log *Survey) {
	set := &setting{spec: w.spec, log: log, ending: w.ending, steps: quickSteps, quick: &shortcuts{sound: map[string]bool{}}}
	counts, isWarning := map[Kind]int{}, map[Kind]bool{}
	for i := range w.spec.Properties {
		if isTooLong(w.spec.Properties[i].Formula) {
			continue
		}
		found, _ := set.subject(i).findings()
		for _, f := range found {
			if w.told[toldKey{i, f.Kind}] || f.Note && log.summary == nil {
				continue
			}
			w.told[toldKey{i, f.Kind}] = true
			counts[f.Kind]++
			if counts[f.Kind] <= mostOfAKind {
				w.notify(f.Notice(w.spec))
			} else if !f.Note {
				isWarning[f.Kind] = true
			}
		}
	}
	for _, kind := range Kinds() {
		if more := counts[kind] - mostOfAKind; more > 0 {
			n := warning.Notef("more findings of the kind %s are left out: %d; rulerunner lint lists them all", kind, more)
			if isWarning[kind] {
				n.Kind = warning.Lint
			}
			w.notify(n)
		}
	}
}

// isTooLong reports whether a formula is longer than anybody writes by hand.
func isTooLong(f *grammar.Formula) bool {
	left := 10_000
	var exceeds func(*grammar.Formula) bool
	exceeds = func(g *grammar.Formula) bool {
		left--
		return left < 0 || slices.ContainsFunc(g.Args, exceeds)
	}
	return exceeds(f)
}

// shortcuts keep the logical rules cheap. A large spec has few shapes of formula, and each shape is searched once.
type shortcuts struct {
	spent sat.Budget
	// sound says of each shape whether it has no flaw.
	sound map[string]bool
	key   []byte
}

// isKnownSound reports whether the logical rules can be spared. The answer is true also when their budget is spent.
func (s *subject) isKnownSound() bool {
	if s.quick == nil || s.sound {
		return s.sound
	}
	const mostPartsOfAShape = 200
	total := sat.Budget(quickTotal)
	if s.spec.Places[s.index].Declared {
		total = quickTotalOfModel
	}
	if s.quick.spent > total || len(s.parts) > mostPartsOfAShape {
		s.sound = true
		return true
	}
	s.quick.key = s.appendShape(s.quick.key[:0])
	sound, known := s.quick.sound[string(s.quick.key)]
	if !known {
		sound = !slices.ContainsFunc(s.claims(), func(f *grammar.Formula) bool { return !s.isFlawless(f) })
		s.quick.sound[string(s.quick.key)] = sound
	}
	s.sound = sound
	return sound
}

// appendShape appends a text that formulas share if they differ only in ways that a flaw seldom depends on: in their names,
// in the lengths but not the order of their windows, and in the constants of a field that has only one test.
// A shape that has a flaw is searched again for each formula, so this can miss a finding, and never invents one.
func (s *subject) appendShape(key []byte) []byte {
	number := func(n int) { key = binary.AppendVarint(key, int64(n)) }
	for _, f := range s.parts {
		number(int(f.Op))
		number(len(f.Args))
		for _, arg := range f.Args {
			number(slices.Index(s.parts, arg))
		}
		if o := &f.Observation; f.Op == grammar.Observe && o.Left == nil && !o.IsFrozen() {
			number(slices.IndexFunc(s.parts, func(g *grammar.Formula) bool { return g.Observation.Name == o.Name }))
			key = s.appendObservation(key, f)
		} else if f.Op == grammar.Observe || f.Op == grammar.Compare || f.Bound != nil || f.Threshold != nil || f.Fields != nil {
			key = append(key, words(f.WithArgs(slices.Repeat([]*grammar.Formula{{Op: grammar.True}}, len(f.Args))...))...)
		}
		if p := f.Period; p != nil {
			number(s.rank(p.Low))
			number(s.rank(p.High))
		}
	}
	return key
}

// rank numbers an end of a window in time by its place among the formula's. It is at least 1.
func (s *subject) rank(end time.Duration) int {
	switch end {
	case 0:
		return 1
	case grammar.Forever:
		return 2
	}
	rank := 3
	for _, f := range s.parts {
		if f.Period != nil && f.Period.Low < end {
			rank++
		}
		if f.Period != nil && f.Period.High < end {
			rank++
		}
	}
	return rank
}

func (s *subject) appendObservation(key []byte, f *grammar.Formula) []byte {
	o := &f.Observation
	key = append(key, o.Comparator...)
	isAnotherTest := func(g *grammar.Formula) bool {
		other := &g.Observation
		return other.Name == o.Name && (other.Comparator != o.Comparator || !slices.Equal(other.Values, o.Values))
	}
	switch {
	case isName(f) && s.log.exclusive()[o.Name]:
		return append(key, '1')
	case isName(f):
		return append(key, '*')
	case hasEmptyText(f) || slices.ContainsFunc(s.parts, isAnotherTest):
		return append(key, o.String()...)
	}
	return append(key, ';')
}
