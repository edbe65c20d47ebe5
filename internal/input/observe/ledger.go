package observe

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
)

// LineField is the field that holds a whole line of a text log.
const LineField = "line"

// These bound the names that are kept to suggest in place of a misspelt one.
const (
	maxCandidates    = 2000
	longestCandidate = 256
)

// firstSeen is what a sink met for the first time in a block.
type firstSeen struct {
	events, fields []string
	had            []fieldID
	odd            []oddValue
	header         bool // it names the fields of all records
}

// An oddValue is a value, in quotes, of a field that should have been Boolean.
type oddValue struct {
	field fieldID
	text  string
}

// A Ledger adds up the blocks of one input, in order.
type Ledger struct {
	// Events counts the events.
	Events int64
	// Warnings are in the order of their first lines.
	Warnings []CountedWarning

	plan           *Plan
	shown          []uint64
	had            map[fieldID]bool
	odd            map[fieldID]string
	events, fields map[string]bool
	header         bool
	caseField      fieldID
	supplied       [roles]bool      // see Supply
	suspected      map[subject]bool // see Misspelt
}

// NewLedger returns an empty ledger.
func NewLedger(plan *Plan) *Ledger {
	return &Ledger{
		plan: plan, shown: make([]uint64, plan.Words),
		had: map[fieldID]bool{}, odd: map[fieldID]string{}, events: map[string]bool{}, fields: map[string]bool{},
		suspected: map[subject]bool{},
	}
}

// Add takes in the next block, and completes the message of its problem.
func (l *Ledger) Add(b *Block) {
	l.Events += int64(len(b.Lines))
	for i, shown := range b.shown {
		l.shown[i] |= shown
	}
	l.header, l.caseField = l.header || b.firstSeen.header, max(l.caseField, b.After.fields[caseRole])
	keep(l.events, b.firstSeen.events)
	keep(l.fields, b.firstSeen.fields)
	for _, at := range b.firstSeen.had {
		l.had[at] = true
	}
	for _, odd := range b.firstSeen.odd {
		if l.odd[odd.field] == "" {
			l.odd[odd.field] = odd.text
		}
	}
	for _, t := range b.Warnings {
		if i := slices.IndexFunc(l.Warnings, func(old CountedWarning) bool { return old.What == t.What }); i >= 0 {
			l.Warnings[i].Count += t.Count
		} else {
			l.Warnings = append(l.Warnings, t)
		}
	}
	if b.Problem == nil {
		return
	}
	if untimed, ok := errors.AsType[*timeFieldError](b.Problem.Err); ok {
		untimed.wayOut = l.howToGiveTime(&b.After)
	}
	if lack, ok := errors.AsType[*lackError](b.Problem.Err); ok && !l.had[lack.field] {
		lack.what += suggest(l.plan.fields[lack.field].name, slices.Collect(maps.Keys(l.fields)))
	}
}

func keep(set map[string]bool, names []string) {
	for _, name := range names {
		if len(set) < maxCandidates && name != "" && len(name) <= longestCandidate {
			set[name] = true
		}
	}
}

// Supply notes the roles that r fills by itself, whose fields are then not missed.
func (l *Ledger) Supply(r *Record) {
	for which, given := range [roles]bool{eventRole: r.Event != nil, caseRole: r.Case != nil, timeRole: r.HasTime} {
		l.supplied[which] = l.supplied[which] || given
	}
}

// CheckNamed fails if an option names a field that no record has had.
func (l *Ledger) CheckNamed() error {
	had := func(at fieldID) bool {
		which := slices.Index(l.plan.given[:], at)
		return l.had[at] || which >= 0 && l.supplied[which]
	}
	return l.plan.checkNamed(had, slices.Collect(maps.Keys(l.fields)))
}

func (p *Plan) checkNamed(had func(fieldID) bool, names []string) error {
	wholeOr := func(whole fieldID, parts []fieldID) []fieldID {
		if len(parts) > 0 && !had(whole) {
			return parts
		}
		return []fieldID{whole}
	}
	for _, option := range []struct {
		flag   string
		fields []fieldID
	}{
		{"--event", wholeOr(p.given[eventRole], p.eventParts)},
		{"--case", []fieldID{p.given[caseRole]}},
		{"--sort-by", wholeOr(p.sortBy, p.sortParts)},
		{"--time", wholeOr(p.given[timeRole], p.timeParts)},
	} {
		for _, at := range option.fields {
			if name := p.fields[at].name; at != 0 && !had(at) {
				return fmt.Errorf("%s names the field %q, which the input does not have%s", option.flag, name, suggest(name, names))
			}
		}
	}
	return nil
}

func suggest(name string, candidates []string) string {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c string) bool { return c == "" || c == name })
	if near := nearest.Name(name, candidates); near != "" {
		return fmt.Sprintf(" (the nearest name is %s)", Quote([]byte(near)))
	}
	return ""
}
