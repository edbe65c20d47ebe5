package observe

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A subject is a name in one of its uses.
type subject struct {
	name  string
	plain bool
	// filters says that the use is in Where, which sees more records than the properties do.
	filters bool
}

// A sighting is what an input, or several, had of a subject.
type sighting struct {
	subject
	shown bool   // some observation of it held
	field bool   // there is a field that could make it hold
	odd   string // a value of that field which is not Boolean
	// needed says that it is used for more than exists, which may well be meant never to hold.
	needed bool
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
		for _, w := range l.plan.watches {
			f := &l.plan.fields[w.field]
			s := find(subject{w.Name, w.Comparator == "", f.filters})
			neverTrue := s.plain && (value.Fold(w.Name) == caseField || f.inCase || f.onlyActivity && len(l.events) > 0)
			s.shown = s.shown || l.shown[w.bit>>6]>>(w.bit&63)&1 != 0
			s.field, s.needed = s.field || l.had[w.field] && !neverTrue, s.needed || w.Comparator != grammar.Exists
			if s.plain && s.odd == "" {
				s.odd = l.odd[w.field]
			}
		}
		for i, at := range l.plan.values {
			s := find(subject{name: l.plan.Fields[i].Name})
			s.field, s.needed = s.field || l.had[at], true
		}
	}
	return all
}

// Unseen describes each observation that none of the inputs gave a chance to
// hold, and for each input those that it alone has no field for.
func Unseen(ledgers []*Ledger) (ofAll []Remark, ofEach [][]Remark) {
	all, found := sightings(ledgers...), map[subject]sighting{}
	for _, s := range all {
		found[s.subject] = s
	}
	ofAll = newVocabulary(all, ledgers...).describe(slices.DeleteFunc(all, sighting.settled))
	for _, text := range unusedWays(ledgers) {
		ofAll = append(ofAll, Remark{warning.Unseen, text})
	}
	for _, text := range onlyVariants(ledgers...) {
		ofAll = append(ofAll, Remark{warning.Spelling, text})
	}
	for _, l := range ledgers {
		ofEach = append(ofEach, l.lacks(found))
	}
	return ofAll, ofEach
}

// unusedWays describes each way of --case a,b that none of the inputs has the fields for.
func unusedWays(ledgers []*Ledger) (texts []string) {
	// The plan of a trace that was typed as an argument has no ways.
	ledgers = slices.DeleteFunc(slices.Clone(ledgers), func(l *Ledger) bool { return len(l.plan.caseWays) < 2 })
	had := func(at fieldID) bool { return slices.ContainsFunc(ledgers, func(l *Ledger) bool { return l.had[at] }) }
	if len(ledgers) == 0 || had(ledgers[0].plan.given[caseRole]) {
		return nil
	}
	p := ledgers[0].plan
	for _, way := range p.caseWays[1:] {
		if at := way.missing(had); at != 0 {
			name := p.fields[at].name
			texts = append(texts, fmt.Sprintf("no record has the field %q, which --case names%s", name, suggest(name, slices.Collect(maps.Keys(ledgers[0].fields)))))
		}
	}
	return texts
}

// lacks describes what other inputs have and this one has no field for. It is
// normal for an input not to show every event, and for merged ones to differ in their fields.
func (l *Ledger) lacks(found map[subject]sighting) []Remark {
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
		case l.plan.Merged != nil || !s.needed:
		case !s.plain, l.header && (len(l.events) == 0 || elsewhere.field && elsewhere.odd == ""):
			lacking = append(lacking, s)
		}
	}
	return v.describe(lacking)
}

// A vocabulary is the names that some inputs have.
type vocabulary struct {
	events, fields   map[string]bool
	places           map[string]string
	anyFlag, leftOut bool
}

func newVocabulary(seen []sighting, ledgers ...*Ledger) vocabulary {
	v := vocabulary{events: map[string]bool{}, fields: map[string]bool{}, places: map[string]string{}}
	v.anyFlag = slices.ContainsFunc(seen, func(s sighting) bool { return s.plain && s.field })
	for _, l := range ledgers {
		maps.Copy(v.events, l.events)
		maps.Copy(v.fields, l.fields)
		maps.Copy(v.places, l.places)
		v.leftOut = v.leftOut || l.LeftOut > 0
	}
	return v
}

// nameless reports whether there are records, but nothing that names their events.
func (v vocabulary) nameless() bool { return len(v.events) == 0 && len(v.fields) > 0 && !v.anyFlag }

// Up to mostApart names of one sort get a warning each. More share one, which lists mostListed.
const mostApart, mostListed = 5, 10

func (v vocabulary) describe(unseen []sighting) (remarks []Remark) {
	fieldNames := slices.Collect(maps.Keys(v.fields))
	allNames := slices.AppendSeq(slices.Clone(fieldNames), maps.Keys(v.events))
	var plain, compared []sighting
	tested, taken := 0, map[subject]bool{}
	for _, s := range unseen {
		again := taken[subject{s.name, s.plain, !s.filters}]
		taken[s.subject] = s.needed
		switch {
		case again:
		case s.plain:
			plain = append(plain, s)
		case s.needed:
			compared = append(compared, s)
		case tested < mostListed:
			tested++
			if slices.ContainsFunc(fieldNames, func(name string) bool { return isSlip([]rune(s.name), []rune(name)) }) {
				compared = append(compared, s)
			}
		}
	}
	for _, text := range append(v.describePlain(plain, allNames), describeCompared(compared, fieldNames)...) {
		remarks = append(remarks, Remark{warning.Unseen, text})
	}
	return remarks
}

func describeCompared(unseen []sighting, names []string) (texts []string) {
	if len(unseen) > mostApart {
		return []string{fmt.Sprintf("no record has these %d fields, so every comparison on them is false: %s", len(unseen), listNames(unseen, names))}
	}
	for _, s := range unseen {
		texts = append(texts, fmt.Sprintf("no record has the field %q, so every comparison on it is false%s", s.name, suggest(s.name, names)))
	}
	return texts
}

func (v vocabulary) describePlain(unseen []sighting, names []string) (texts []string) {
	if len(unseen) > mostApart {
		telling := unseen[max(0, slices.IndexFunc(unseen, func(s sighting) bool { return v.places[s.name] != "" }))]
		return []string{fmt.Sprintf("%d names are never observed: %s%s", len(unseen), listNames(unseen, names), v.wayOut(telling.name))}
	}
	for _, s := range unseen {
		text := fmt.Sprintf("%q is never observed", s.name)
		switch {
		case v.leftOut && v.events[s.name]:
			text += " in the records that --where keeps"
		case v.places[s.name] != "":
			text += v.wayOut(s.name)
		case s.odd != "":
			text += fmt.Sprintf(": the field of that name has values such as %s, and never true, 1 or yes; compare it with == instead", s.odd)
		default:
			text += suggest(s.name, names) + v.wayOut(s.name)
		}
		texts = append(texts, text)
	}
	return texts
}

// wayOut says, as the end of a sentence, how a name could come to be observed, or is empty.
func (v vocabulary) wayOut(name string) string {
	switch field := v.places[name]; {
	case field != "" && field != LineField:
		return fmt.Sprintf("; the field %s has %q as a value, so give --event %[1]s", Quote([]byte(field)), name)
	case len(v.events) == 0 && len(v.fields) == 1 && v.fields[LineField]:
		return fmt.Sprintf(": a text log has no event names; write line =~ %q, or give --pattern a group named event", name)
	case v.nameless():
		return "; no event field was found, and --event names one"
	}
	return ""
}

func listNames(unseen []sighting, names []string) string {
	var items []string
	for _, s := range unseen[:min(len(unseen), mostListed)] {
		items = append(items, Quote([]byte(s.name))+suggest(s.name, names))
	}
	if more := len(unseen) - len(items); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(items, ", "), more)
	}
	return strings.Join(items, ", ")
}
