package observe

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Directives are what the # lines of a log have said about its rows, as they spell it.
type Directives struct {
	Fields, Types                         string
	Separator, SetSeparator, Empty, Unset string
}

// AsksBeyond reports whether the plan needs a field that is not among names.
func (p *Plan) AsksBeyond(names []string) bool {
	among := p.among(names)
	events := p.Event != "" || slices.ContainsFunc(p.candidates[eventRole], among)
	if p.SeeksTimeBeyond(names) && !p.timeOptional {
		return true
	}
	for at := range p.fields {
		f := &p.fields[at]
		onlyEvent := events && len(f.plain) > 0 && len(f.comparisons) == 0 && !f.named && !f.valued
		joined := f.named && strings.ContainsAny(f.name, "+,[") // its parts are named too
		if f.asked() && !onlyEvent && !joined && !among(fieldID(at)) {
			return true
		}
	}
	return false
}

// SeeksTimeBeyond reports whether a time field is to be detected, and none of names is one.
func (p *Plan) SeeksTimeBeyond(names []string) bool {
	return p.Timed && p.Time == "" && p.SortBy == "" && !slices.ContainsFunc(p.candidates[timeRole], p.among(names))
}

func (p *Plan) among(names []string) func(fieldID) bool {
	return func(at fieldID) bool {
		return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(p.folded[value.Fold(name)], at) })
	}
}

// Prefer is Header for records that may have other fields too. Those get only the
// roles that none of names can have.
func (s *Sink) Prefer(names []string) []*Key {
	for r, candidates := range s.plan.candidates {
		if i := slices.IndexFunc(candidates, s.plan.among(names)); i >= 0 && s.state.fields[r] == 0 {
			s.state.fields[r] = candidates[i]
			s.state.names[r] = names[slices.IndexFunc(names, func(name string) bool { return s.plan.among([]string{name})(candidates[i]) })]
		}
	}
	keys := make([]*Key, len(names))
	for i, name := range names {
		keys[i] = s.Key([]byte(name))
	}
	return keys
}

// EndLeniently is End as it would be under --lenient.
func (s *Sink) EndLeniently(r *Record) bool {
	plan := s.plan
	if s.lenientPlan == nil {
		lenient := *plan
		lenient.Lenient = true
		s.lenientPlan = &lenient
	}
	s.plan = s.lenientPlan
	more := s.End(r)
	s.plan = plan
	return more
}
