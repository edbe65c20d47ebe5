package format

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/needle"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// Options are all that a reader is told besides its input.
type Options struct {
	option.Reading
	Hints Hints
	// Merged says that a case may go on in another input, so no format ends one.
	Merged bool
	// Endless says that the input is followed, so nothing may wait for its end.
	Endless bool
	// PlainPath turns the fast paths off, so that tests can compare.
	PlainPath bool

	patterns []needle.Regexp
}

// NewOptions fails if the options contradict each other, or a pattern is not valid.
func NewOptions(reading option.Reading) (*Options, error) {
	o := &Options{Reading: reading}
	if o.Multiline && len(o.Pattern) == 0 {
		return nil, message.Errorf("%s needs %s, to tell which lines start a record", option.Multiline, option.Pattern)
	}
	if err := checkLayout(o.Layout); err != nil {
		return nil, err
	}
	for _, text := range o.Pattern {
		pattern, err := needle.Compile(text)
		if err != nil {
			return nil, message.Errorf("%s: %s", option.Pattern, printable.Line(err.Error()))
		}
		o.patterns = append(o.patterns, pattern)
	}
	return o, nil
}

// LineFields names the fields that a line of a log has without being looked into: the
// whole line, and the groups of the patterns.
func (o *Options) LineFields() []string {
	names := []string{record.LineField}
	for _, pattern := range o.patterns {
		for _, name := range pattern.SubexpNames() {
			// Groups may share a name, across patterns or the branches of an alternation.
			if name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Hints settle what an input leaves open, such as whether its first line is a header.
// With the zero Hints, a reader goes by the input alone and yields every field.
type Hints struct {
	// Fields has names that are known to be fields, and Names has names that are known
	// to be event names or flags. Both are spelled as [value.Fold] leaves them.
	Fields, Names map[string]bool
	// Within has, for a name such as a, the fields such as a.b that are asked for. Its keys are spelled likewise.
	Within map[string][]string
	// SearchesLines says that whole lines are matched against a pattern.
	SearchesLines bool
	// LineFieldsOnly says that a line of a log is not looked into, so it has only the
	// LineFields. No case field within it can then split the trace.
	LineFieldsOnly bool
	// NoFields says that no field at all is asked for.
	NoFields bool
	// AsksBeyond reports whether a field is asked for that is not among the names. If it is nil, all are.
	AsksBeyond func(names []string) bool
	// Needs is what Need answers by. If it is nil, every field is needed.
	Needs func(name string) (whole, within bool)
}

// Need reports whether a field is needed, and whether one within it is. It is for a
// format that must leave fields out before any consumer can be asked.
func (h *Hints) Need(name string) (whole, within bool) {
	if h.Needs == nil {
		return true, true
	}
	return h.Needs(name)
}

func (h *Hints) asksBeyond(names []string) bool { return h.AsksBeyond == nil || h.AsksBeyond(names) }

// isField reports whether only a field would have the name.
func (h *Hints) isField(name string) bool {
	name = value.Fold(name)
	return h.Fields[name] || slices.Contains(record.UsualNames[record.EventRole], name) || slices.Contains(record.UsualNames[record.CaseRole], name)
}

func (h *Hints) isEvent(name string) bool { return h.Names[value.Fold(name)] }
