package observe

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A subject is a name in one of its two uses.
type subject struct {
	name  string
	plain bool
}

// A sighting is what an input, or several, had of a subject.
type sighting struct {
	subject
	shown bool   // some observation of it held
	field bool   // there is a field that could make it hold
	odd   string // a value of that field which is not Boolean
}

func (s sighting) settled() bool { return s.shown || s.field && s.odd == "" }

// sightings has each subject of the ledgers once, in the order of the plans.
func sightings(ledgers ...*Ledger) (all []sighting) {
	places := map[subject]int{}
	find := func(about subject) *sighting {
		if _, known := places[about]; !known {
			places[about], all = len(all), append(all, sighting{subject: about})
		}
		return &all[places[about]]
	}
	for _, l := range ledgers {
		caseField := value.Fold(l.plan.fields[l.caseField].name)
		for bit, o := range l.plan.Observations {
			at, s := l.plan.exact[value.CleanString(o.Name)], find(subject{o.Name, o.Comparator == ""})
			s.shown = s.shown || l.shown[bit>>6]>>(bit&63)&1 != 0
			s.field = s.field || l.had[at] && (!s.plain || value.Fold(o.Name) != caseField)
			if s.plain && s.odd == "" {
				s.odd = l.odd[at]
			}
		}
		for i, at := range l.plan.values {
			s := find(subject{name: l.plan.Fields[i].Name})
			s.field = s.field || l.had[at]
		}
	}
	return all
}

// Unseen describes each observation that none of the inputs gave a chance to
// hold, and for each input those that it alone has no field for.
func Unseen(ledgers []*Ledger) (ofAll []string, ofEach [][]string) {
	all, found := sightings(ledgers...), map[subject]sighting{}
	for _, s := range all {
		found[s.subject] = s
	}
	ofAll = newVocabulary(all, ledgers...).describe(slices.DeleteFunc(all, sighting.settled))
	for _, l := range ledgers {
		ofEach = append(ofEach, l.lacks(found))
	}
	return ofAll, ofEach
}

// lacks describes what other inputs have and this one has no field for. It is
// normal for an input not to show every event.
func (l *Ledger) lacks(found map[subject]sighting) []string {
	own := sightings(l)
	v := newVocabulary(own, l)
	var lacking []sighting
	told := false // that there is no event field, which one name is enough to say
	for _, s := range own {
		switch elsewhere := found[s.subject]; {
		case s.shown || s.field || !elsewhere.settled():
		case s.plain && v.nameless():
			if !told {
				lacking, told = append(lacking, s), true
			}
		case !s.plain, l.header && (len(l.events) == 0 || elsewhere.field && elsewhere.odd == ""):
			lacking = append(lacking, s)
		}
	}
	return v.describe(lacking)
}

// A vocabulary is the names that some inputs have.
type vocabulary struct {
	events, fields map[string]bool
	anyFlag        bool
}

func newVocabulary(seen []sighting, ledgers ...*Ledger) vocabulary {
	v := vocabulary{map[string]bool{}, map[string]bool{}, slices.ContainsFunc(seen, func(s sighting) bool { return s.plain && s.field })}
	for _, l := range ledgers {
		maps.Copy(v.events, l.events)
		maps.Copy(v.fields, l.fields)
	}
	return v
}

// nameless reports whether there are records, but nothing that names their events.
func (v vocabulary) nameless() bool { return len(v.events) == 0 && len(v.fields) > 0 && !v.anyFlag }

func (v vocabulary) describe(unseen []sighting) (warnings []string) {
	fieldNames := slices.Collect(maps.Keys(v.fields))
	allNames := slices.AppendSeq(slices.Clone(fieldNames), maps.Keys(v.events))
	for _, s := range unseen {
		switch {
		case !s.plain:
			warnings = append(warnings, fmt.Sprintf("no record has the field %q, so every comparison on it is false%s", s.name, suggest(s.name, fieldNames)))
		case s.odd != "":
			warnings = append(warnings, fmt.Sprintf("%q is never observed: the field of that name has values such as %s, and never true, 1 or yes; compare it with == instead", s.name, s.odd))
		case len(v.events) == 0 && len(v.fields) == 1 && v.fields[LineField]:
			warnings = append(warnings, fmt.Sprintf("%q is never observed: a text log has no event names; write line =~ %[1]q, or give --pattern a group named event", s.name))
		case v.nameless():
			warnings = append(warnings, fmt.Sprintf("%q is never observed%s; no event field was found, and --event names one", s.name, suggest(s.name, allNames)))
		default:
			warnings = append(warnings, fmt.Sprintf("%q is never observed%s", s.name, suggest(s.name, allNames)))
		}
	}
	return warnings
}
