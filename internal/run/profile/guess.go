package profile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// This file guesses the fields of the roles that the reader has left vacant.

var (
	namesEvents   = lazy.Regexp(`(?i)(^|[ _.:-])((event|activity|action|operation|task)[ _.-]?(name|type|action)?|op|verb|step)$`)
	namesCodes    = lazy.Regexp(`(?i)(^|[ _.:-])event[ _.-]?(id|code)$`)
	namesMessages = lazy.Regexp(`(?i)^(msg|message|body)$`)
	namesSorts    = lazy.Regexp(`(?i)(^|[ _.:-])(type|kind|name|method|command|cmd|state|status)$`)
	namesLevels   = lazy.Regexp(`(?i)level|lvl|severity|^stream$`)
)

// mostGuessedNames is the most values that a field may have if only they suggest it.
const mostGuessedNames = 100

const messageRank = 5

// likelyEventField returns the field that best names the events, or "".
func likelyEventField(fields []*Field, events int64) (name string) {
	best := 0
	for _, f := range fields {
		if rank := rankAsEventField(f, events); rank > best {
			best, name = rank, f.Name
		}
	}
	// Messages with values in them are better named by their shapes.
	shape := slices.IndexFunc(fields, func(f *Field) bool { return f.Name == record.ShapeField })
	message := slices.IndexFunc(fields, func(f *Field) bool { return namesMessages().MatchString(f.Name) })
	if best <= messageRank && min(shape, message) >= 0 && fields[shape].Distinct.N < fields[message].Distinct.N {
		return record.ShapeField
	}
	return name
}

// rankAsEventField is 0 for a field that cannot name the events, and higher for a likelier one.
func rankAsEventField(f *Field, events int64) int {
	const tooFewToRepeat = 20
	repeats := 2*f.Distinct.N <= f.Present
	mayRepeat := repeats || f.Present <= tooFewToRepeat
	switch {
	case 2*f.Present < events, f.Name == "", f.Name == record.LineField, record.CaseRole.IsUsual(f.Name):
		return 0
	case namesEvents().MatchString(f.Name) && f.Kind == Text && mayRepeat:
		return 6
	case namesMessages().MatchString(f.Name) && f.Kind == Text && mayRepeat:
		return messageRank
	case namesCodes().MatchString(f.Name) && (f.Kind == Text || f.Kind == Number) && repeats:
		return 4
	case f.Kind != Text, f.Distinct.N < 2, f.Distinct.N > mostGuessedNames, isNamedAsID(f.Name):
		return 0
	case namesSorts().MatchString(f.Name) && mayRepeat:
		return 3
	case !repeats:
		return 0
	case !namesLevels().MatchString(f.Name):
		return 2
	}
	return 1
}

// likelyTimeFields is [Times].Likely.
func likelyTimeFields(p *Profile) []string {
	name := p.Overview.Fields[record.TimeRole]
	chosen := p.Field(name)
	var better []string
	if name == "" || chosen != nil && chosen.Kind != Time && chosen.Kind != Number && chosen.Kind != Duration && p.Conventions.Layout == nil {
		chosen = likelyTimeField(p)
		if chosen == nil {
			return nil
		}
		better = []string{chosen.Name}
	}
	if chosen == nil {
		return nil
	}
	date, timeOfDay := slices.IndexFunc(p.Fields, hasOnlyDates), slices.IndexFunc(p.Fields, hasTimesOfDay)
	switch {
	case date < 0 || timeOfDay < 0:
		return better
	case hasTimesOfDay(chosen):
		return []string{p.Fields[date].Name, chosen.Name}
	case hasOnlyDates(chosen):
		return []string{chosen.Name, p.Fields[timeOfDay].Name}
	}
	return better
}

func hasTimesOfDay(f *Field) bool { return f.Span != nil && f.Span.Form == value.TimeOfDay }

func hasOnlyDates(f *Field) bool {
	return f.Kind == Time && !slices.ContainsFunc(f.Values, func(v Value) bool { return strings.Contains(v.Text, ":") })
}

// likelyTimeField returns the field of times that the most events have, and of equals that with the most values.
func likelyTimeField(p *Profile) (best *Field) {
	for _, f := range p.Fields {
		if 2*f.Present < p.Events || f.Kind != Time && !countsFrom1970(f) {
			continue
		}
		if best == nil || cmp.Or(cmp.Compare(f.Present, best.Present), cmp.Compare(f.Distinct.N, best.Distinct.N)) > 0 {
			best = f
		}
	}
	return best
}

func countsFrom1970(f *Field) bool {
	least, err := strconv.ParseFloat(f.Least, 64)
	return f.Kind == Number && err == nil && least >= earliestEpoch && advice.IsTimeLike(f.Name)
}
