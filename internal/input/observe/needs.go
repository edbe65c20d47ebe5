package observe

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// This file says which fields an input must have for a plan.

// AsksBeyond reports whether the plan needs a field that is not among names.
func (p *Plan) AsksBeyond(names []string) bool {
	among := p.among(names)
	hasEvents := p.Event != "" || slices.ContainsFunc(p.candidates[record.EventRole], among)
	if p.SeeksTimeBeyond(names) && !p.timeOptional {
		return true
	}
	for at := range p.Wanted {
		f := &p.Wanted[at]
		onlyEvent := hasEvents && !f.IsUsedAsField()
		joined := f.named && (strings.ContainsAny(f.Name, "+,") || strings.HasSuffix(f.Name, "[]")) // its parts are named too
		if f.Asked() && !onlyEvent && !joined && !among(FieldID(at)) {
			return true
		}
	}
	return false
}

// SeeksTimeBeyond reports whether a time field is to be detected, and none of names is a candidate.
func (p *Plan) SeeksTimeBeyond(names []string) bool {
	return p.Timed && p.Time == "" && !p.Sorts() && !slices.ContainsFunc(p.candidates[record.TimeRole], p.among(names))
}

// CheckNamed returns an error if an option names a field that the input has not had, and else nil.
func (p *Plan) CheckNamed(had func(FieldID) bool) *LackError {
	type naming struct {
		option option.Name
		fields []FieldID
	}
	namings := []naming{
		{option.Event, p.given[record.EventRole].needed(had)},
		{option.Case, []FieldID{p.MissingCase(had)}},
	}
	for _, key := range p.sortKeys {
		namings = append(namings, naming{option.SortBy, key.needed(had)})
	}
	for _, n := range append(namings, naming{option.Time, p.given[record.TimeRole].needed(had)}) {
		for _, at := range n.fields {
			if at != 0 && !had(at) {
				return &LackError{Field: at, what: message.Textf("%s names the field %q, which the input does not have", n.option, p.Wanted[at].Name)}
			}
		}
	}
	return nil
}

// A LackError says that a record, or a whole input, lacks a field that is needed.
type LackError struct {
	// Field is 0 for a time field that was to be detected.
	Field FieldID
	// Hint is filled in later, by a caller that knows the input's fields. The message has it before the way out.
	Hint         message.Text
	what, wayOut message.Text
}

// NoTimeField returns the error for an input in which no time field was found.
func NoTimeField() *LackError {
	return &LackError{what: message.Plain("the time of each event is needed, and no time field was found")}
}

// In implements message.Worded.
func (e *LackError) In(spelling option.Spelling) string {
	return e.what.In(spelling) + e.Hint.In(spelling) + e.wayOut.In(spelling)
}

func (e *LackError) Error() string { return e.In(option.Flag) }
