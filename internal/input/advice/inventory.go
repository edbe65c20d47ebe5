package advice

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An inventory adds up the [Sightings] of one input.
type inventory struct {
	shown          expr.Bits
	had            []bool   // by field
	odd            []string // by field; see oddValue
	events, fields nameSet
	header         bool
	supplied       [record.Roles]bool         // see Supply
	met            map[int][likenesses]string // by literal: the first text with each likeness
	namesAsValues  []nameAsValue
	nearPhrases    [mostPhrases]string // by phrase: its first near miss
	// syntax is the state that the last chunk's parser has left.
	syntax format.State
}

func newInventory(plan *observe.Plan) inventory {
	return inventory{
		shown: make(expr.Bits, plan.AllWords()), had: make([]bool, len(plan.Wanted)), odd: make([]string, len(plan.Wanted)),
		events: nameSet{}, fields: nameSet{}, met: map[int][likenesses]string{},
	}
}

func (v *inventory) addSightings(seen *Sightings) {
	v.syntax = seen.syntax
	v.shown.Add(seen.shown)
	v.header = v.header || seen.header
	v.events.add(seen.events)
	v.fields.add(seen.fields)
	v.namesAsValues = append(v.namesAsValues, seen.namesAsValues...)
	for _, at := range seen.had {
		v.had[at] = true
	}
	for _, odd := range seen.odd {
		v.odd[odd.field] = cmp.Or(v.odd[odd.field], odd.text)
	}
	for _, near := range seen.nearPhrases {
		v.nearPhrases[near.phrase] = cmp.Or(v.nearPhrases[near.phrase], near.text)
	}
	for _, m := range seen.met {
		texts := v.met[m.literal]
		texts[m.likeness] = cmp.Or(texts[m.likeness], m.text)
		v.met[m.literal] = texts
	}
}

// Supply notes the roles that r fills by itself, so that the input need not have fields for those roles.
func (v *inventory) Supply(r *record.Record) {
	given := [record.Roles]bool{record.EventRole: r.Event != nil, record.CaseRole: r.Case != nil, record.TimeRole: r.HasTime}
	for role := range given {
		v.supplied[role] = v.supplied[role] || given[role]
	}
}

func (v *inventory) hasHad(at observe.FieldID) bool { return v.had[at] }

// A nameSet has a bounded number of the names that an input has had.
type nameSet map[string]bool

func (s nameSet) add(names []string) {
	for _, name := range names {
		if len(s) < mostCandidates && name != "" && len(name) <= longestCandidate {
			s[name] = true
		}
	}
}

func (s nameSet) sorted() []string { return slices.Sorted(maps.Keys(s)) }
