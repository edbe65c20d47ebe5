package lint

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// An Ending says how the cases of a run end.
type Ending uint8

// The endings.
const (
	// Ended cases all come to an end.
	Ended Ending = iota
	// OpenEnded cases may end or not.
	OpenEnded
	// Endless cases never end.
	Endless
)

// EndingOf returns the ending that two options of a run ask for.
func EndingOf(openEnded, endless bool) Ending {
	switch {
	case endless:
		return Endless
	case openEnded:
		return OpenEnded
	}
	return Ended
}

// A setting is what the rules know besides the property.
type setting struct {
	spec *spec.Spec
	// log is nil if there is none.
	log    *Survey
	ending Ending
	// steps is the budget of each question.
	steps sat.Budget
	// quick is nil unless the rules run within check.
	quick *shortcuts
}

// A subject is a property that the rules look at.
type subject struct {
	*setting
	index   int
	formula *grammar.Formula
	// parts has each subformula once, outer ones first.
	parts []*grammar.Formula
	// spent counts the steps of all its questions, and exhausted says that some question ran out.
	spent     sat.Budget
	exhausted bool
	// sound says that the logical rules are known to find nothing.
	sound bool
}

func (s *setting) subject(property int) *subject {
	f := s.spec.Properties[property].Formula
	return &subject{setting: s, index: property, formula: f, parts: partsOf(f)}
}

// findings applies the rules. Flawed says that there is a warning, even one that the spec accepts.
func (s *subject) findings() (found []Finding, flawed bool) {
	for _, r := range rules {
		if r.thorough && s.quick != nil || r.follows && flawed {
			continue
		}
		f := r.find(s)
		if f == nil {
			continue
		}
		f.Kind, f.Property = r.kind, s.index
		flawed = flawed || !f.Note
		if !s.accepts(s.index, r.kind) {
			found = append(found, *f)
		}
	}
	return found, flawed
}

func (s *setting) accepts(property int, kind Kind) bool {
	return slices.Contains(s.spec.Places[property].Accepted, string(kind))
}

// questionsAlone is how many budgets of one question all the findings of one property may take.
const questionsAlone = 3

// refutes reports whether a question has no trace, of those that end or else of those that do not.
func (s *subject) refutes(search *decide.Search, q decide.Question, endless bool) bool {
	given := min(s.steps, questionsAlone*s.steps-s.spent)
	if given <= 0 {
		s.exhausted = true
		return false
	}
	budget := given
	q.Endless = endless
	proof := search.Refute(q, &budget)
	s.spent += given - budget
	if s.quick != nil {
		s.quick.spent += given - budget
	}
	s.exhausted = s.exhausted || proof.Exhausted
	return proof.Found
}

// isImpossible reports whether a question has no trace of any sort that the run can have.
func (s *subject) isImpossible(search *decide.Search, q decide.Question) bool {
	return (s.ending == Endless || s.refutes(search, q, false)) && (s.ending == Ended || s.refutes(search, q, true))
}
