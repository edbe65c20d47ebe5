package advice

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A subject is one use of a name: as a plain observation or as a field, in a property or in Where.
type subject struct {
	name  string
	plain bool
	// filters says that the use is in Where, which sees more records than the properties do.
	filters bool
}

// A standing is what some inputs have shown of a subject.
type standing struct {
	subject
	shown bool   // some observation of it held
	field bool   // there is a field that could make it hold
	odd   string // a value of that field which is neither true nor false
	// needed says that the subject has a use other than the comparator "exists". A field that
	// is only tested with "exists" may be absent on purpose.
	needed bool
}

// need notes a use of the field's value, by an input that has had the field or has not.
func (f *standing) need(had bool) { f.field, f.needed = f.field || had, true }

func (f standing) settled() bool { return f.shown || f.field && f.odd == "" }

// standings has each subject of the ledgers once, in the order of the plans.
func standings(ledgers ...*Ledger) (all []standing) {
	places := map[subject]int{}
	find := func(about subject) *standing {
		if _, known := places[about]; !known {
			places[about] = len(all)
			all = append(all, standing{subject: about})
		}
		return &all[places[about]]
	}
	for _, l := range ledgers {
		caseField := value.Fold(l.plan.Wanted[l.state.Field(record.CaseRole)].Name)
		for _, w := range l.plan.Watches {
			wanted := &l.plan.Wanted[w.Field]
			f := find(subject{w.Name, w.Comparator == "", wanted.Filters})
			neverTrue := f.plain && (value.Fold(w.Name) == caseField || wanted.InCase || wanted.OnlyActivity && len(l.events) > 0)
			f.shown = f.shown || l.shown.Has(w.Bit)
			f.field = f.field || l.had[w.Field] && !neverTrue
			f.needed = f.needed || w.Comparator != grammar.Exists
			if f.plain && f.odd == "" {
				f.odd = l.odd[w.Field]
			}
		}
		for i, at := range l.plan.Kept {
			if at != 0 {
				find(subject{name: l.plan.Fields[i].Name}).need(l.had[at])
			}
		}
		for i, wanted := range l.plan.Wanted {
			if at := observe.FieldID(i); wanted.InTerm {
				given := l.supplied[record.TimeRole] && l.plan.NamesGivenTime(at)
				find(subject{name: wanted.Name, filters: wanted.Filters}).need(l.had[at] || given)
			}
		}
	}
	return all
}

// Unseen warns of each observation that none of the inputs gave a chance to hold.
// For each input, it also warns of the fields that this input lacks and another input has.
func Unseen(ledgers []*Ledger) (ofAll []warning.Notice, ofEach [][]warning.Notice) {
	all, found := standings(ledgers...), map[subject]standing{}
	for _, f := range all {
		found[f.subject] = f
	}
	known := newVocabulary(all, ledgers...)
	ofAll = slices.Concat(known.describe(slices.DeleteFunc(all, standing.settled)), unusedCaseWays(ledgers), missedTexts(ledgers...))
	for _, l := range ledgers {
		ofEach = append(ofEach, l.lacks(found))
	}
	return ofAll, ofEach
}

// missedTexts tells of each text in the properties that the inputs only came near to.
func missedTexts(ledgers ...*Ledger) []warning.Notice {
	if len(ledgers) == 0 {
		return nil
	}
	return append(onlyVariants(ledgers), missedPhrases(ledgers)...)
}

// unusedCaseWays warns of each way of a case option such as a,b that none of the inputs has the fields for.
func unusedCaseWays(ledgers []*Ledger) (notices []warning.Notice) {
	// The plan of a trace that was typed as an argument has no ways.
	ledgers = slices.DeleteFunc(slices.Clone(ledgers), func(l *Ledger) bool { return l.plan.CaseIsOneField() })
	if len(ledgers) == 0 {
		return nil
	}
	had := func(at observe.FieldID) bool {
		return slices.ContainsFunc(ledgers, func(l *Ledger) bool { return l.had[at] })
	}
	first := ledgers[0]
	for _, at := range first.plan.UnusedCaseFields(had) {
		name := first.plan.Wanted[at].Name
		notices = append(notices, warning.Unseen.Warnf("no record has the field %q, which %s names%s", name, option.Case, suggest(name, first.fields.sorted())))
	}
	return notices
}

// lacks warns of what other inputs have and this one has no field for. It is normal for
// an input not to show every event, and for merged inputs to differ in their fields.
func (l *Ledger) lacks(found map[subject]standing) []warning.Notice {
	own := standings(l)
	v := newVocabulary(own, l)
	var lacking []standing
	toldNameless := false // one name is enough to say that there is no event field
	for _, f := range own {
		switch elsewhere := found[f.subject]; {
		case f.shown || f.field || !elsewhere.settled():
		case f.plain && v.nameless():
			if !toldNameless {
				lacking, toldNameless = append(lacking, f), true
			}
		case l.plan.Merged != nil || !f.needed:
		case !f.plain, l.header && (len(l.events) == 0 || elsewhere.field && elsewhere.odd == ""):
			lacking = append(lacking, f)
		}
	}
	return v.describe(lacking)
}
