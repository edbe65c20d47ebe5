package lint

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/input/advice"
)

// This file has what the rules ask of a finished survey. Each method also answers for nil.

func (s *Survey) evidence() advice.Evidence {
	if s == nil {
		return advice.Evidence{}
	}
	return s.told
}

// exclusive returns the names of which an event has at most one.
func (s *Survey) exclusive() map[string]bool { return s.evidence().OnlyNames }

// lacks returns, by name, the fields that a property expects and only other events have.
func (s *Survey) lacks() map[string][]string {
	if s == nil {
		return nil
	}
	return s.lacking
}

// isOfOtherEvents reports whether the events of a name never have a field that others have. A few
// strays do not count, where the field is about as common as the name.
func (s *Survey) isOfOtherEvents(name, field string) bool {
	own, all := s.presence[demanded{name, field}], s.presence[demanded{"", field}]
	if s.lacking == nil || own == nil || own.dispelled || own.seen == 0 {
		return false
	}
	others := all.having - own.having
	return others > 0 && own.having == 0 || 50*own.having < own.seen && 2*others >= min(own.seen, commonInLog)
}

func (s *Survey) hasTimes() bool { return s != nil && s.timed }

func (s *Survey) hasCases() bool { return s != nil && s.named }

// hasOnlyFirstEvents reports whether no case has a second event.
func (s *Survey) hasOnlyFirstEvents() bool {
	return s.isWhole() && s.summary.Events <= s.summary.Cases
}

func (s *Survey) isWhole() bool {
	return s != nil && s.summary != nil && !s.summary.Interrupted && !s.summary.FailedFast
}

// firstShows reports whether the first event of the log shows an observation.
func (s *Survey) firstShows(o grammar.Observation) bool {
	if s == nil || s.first == nil {
		return false
	}
	bit := s.schema.Onto([]grammar.Observation{o})[0]
	return bit >= 0 && s.first.Has(bit)
}

// isAlwaysEmpty is false of a field that no record has, as readers warn of that.
func (s *Survey) isAlwaysEmpty(field string) bool {
	return s.isWhole() && s.presence[demanded{"", field}].stands() && !s.told.Unseen[field]
}

func (s *Survey) failsOnlyIfMissing(property int) bool {
	return s.isWhole() && s.missing[property].stands()
}

func (s *Survey) neverTriggered(property int) bool {
	if !s.isWhole() {
		return false
	}
	tally := &s.summary.Tallies[property]
	return tally.Triggered && tally.Vacuous > 0 && tally.Activated() == 0 && tally.Undecided() == 0
}

// valuesOf returns the first values of a field, if they were sampled.
func (s *Survey) valuesOf(field string) (values []string, sampled bool) {
	if s == nil || s.samples[field] == nil {
		return nil, false
	}
	kept := &s.samples[field].values
	for i := range kept.Len() {
		values = append(values, string(kept.At(i)))
	}
	return values, true
}

func (s *Survey) someValue(field string, wanted func(text []byte) bool) bool {
	if s == nil || s.samples[field] == nil {
		return false
	}
	kept := &s.samples[field].values
	for i := range kept.Len() {
		if wanted(kept.At(i)) {
			return true
		}
	}
	return false
}

// hasLists reports whether a field has values, and all are lists.
func (s *Survey) hasLists(field string) bool {
	isList := func(text []byte) bool { return text[0] == '[' && text[len(text)-1] == ']' }
	return !s.someValue(field, func(text []byte) bool { return !isList(text) }) && s.someValue(field, isList)
}

// lookalikes returns a value of each field of a join that differ as text and look the same, or else empty texts.
func (s *Survey) lookalikes(j join) (one, other string) {
	if s == nil {
		return "", ""
	}
	pair, known := s.alike.Load(j)
	if !known {
		pair = s.findLookalikes(j)
		s.alike.Store(j, pair)
	}
	return pair.([2]string)[0], pair.([2]string)[1]
}

func (s *Survey) findLookalikes(j join) [2]string {
	if !s.someValue(j.field, mayHaveLookalike) && !s.someValue(j.frozen, mayHaveLookalike) {
		return [2]string{}
	}
	frozen, _ := s.valuesOf(j.frozen)
	compared, _ := s.valuesOf(j.field)
	slices.Sort(frozen)
	slices.Sort(compared)
	spellings := map[string]string{}
	for _, text := range slices.Compact(frozen) {
		spellings[appearance(text)] = text
	}
	for _, text := range slices.Compact(compared) {
		if other, found := spellings[appearance(text)]; found && other != text {
			return [2]string{text, other}
		}
	}
	return [2]string{}
}
