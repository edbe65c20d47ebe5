package observe

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/warning"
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
	met            []meeting
	places         []place
	namedFrom      int  // if not 0, the event field was found at this event, counted from 1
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
	// LeftOut counts the records that Where did not keep.
	LeftOut int64
	// Warnings are in the order of their first lines.
	Warnings []CountedWarning

	plan           *Plan
	shown          []uint64
	had            map[fieldID]bool
	odd            map[fieldID]string
	events, fields map[string]bool
	header         bool
	caseField      fieldID
	supplied       [roles]bool       // see Supply
	suspected      map[subject]bool  // see Misspelt
	met            map[int]string    // by literal: empty once it has been met, and until then a variant
	places         map[string]string // by name; see place
	counted        map[string]int    // the place in Warnings of each What
	firstLine      int64
	idsLooked      int
	offeredCase    bool
}

// NewLedger returns an empty ledger.
func NewLedger(plan *Plan) *Ledger {
	return &Ledger{
		plan: plan, shown: make([]uint64, plan.Words+plan.filterWords),
		had: map[fieldID]bool{}, odd: map[fieldID]string{}, events: map[string]bool{}, fields: map[string]bool{},
		suspected: map[subject]bool{}, met: map[int]string{}, places: map[string]string{}, counted: map[string]int{},
	}
}

// Add takes in the next block, and completes the message of its problem.
func (l *Ledger) Add(b *Block) {
	if l.Events == 0 && len(b.Lines) > 0 {
		l.firstLine = b.Lines[0]
	}
	if b.firstSeen.namedFrom > 0 && b.Problem == nil {
		l.countUnnamed(b, b.firstSeen.namedFrom-1)
	}
	l.Events, l.LeftOut = l.Events+int64(len(b.Lines)), l.LeftOut+b.leftOut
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
		l.count(t)
	}
	for _, m := range b.firstSeen.met {
		if _, known := l.met[m.literal]; !known || m.variant == "" {
			l.met[m.literal] = m.variant
		}
	}
	for _, p := range b.firstSeen.places {
		l.places[p.name] = cmp.Or(l.places[p.name], p.field)
	}
	if b.Problem == nil {
		return
	}
	if untimed, ok := errors.AsType[*timeFieldError](b.Problem.Err); ok {
		untimed.wayOut = l.howToGiveTime(&b.After)
	}
	if lack, ok := errors.AsType[*lackError](b.Problem.Err); ok && !l.had[lack.field] {
		missing := lack.field
		if missing == l.plan.given[caseRole] {
			missing = l.plan.missingCase(l.hasHad)
		}
		lack.what += suggest(l.plan.fields[missing].name, slices.Collect(maps.Keys(l.fields)))
	}
}

func (l *Ledger) hasHad(at fieldID) bool { return l.had[at] }

func (l *Ledger) count(t CountedWarning) {
	if i, known := l.counted[t.What]; known {
		l.Warnings[i].Count += t.Count
	} else {
		l.counted[t.What], l.Warnings = len(l.Warnings), append(l.Warnings, t)
	}
}

// countUnnamed counts the events before the first that had an event field, which
// is the given one of b. If they showed names in another way, they need no such field.
func (l *Ledger) countUnnamed(b *Block, first int) {
	shown := l.plan.plainBits == nil || l.plan.EventOptional || l.plan.showsPlain(l.shown)
	for i := 0; i < first && !shown; i++ {
		shown = l.plan.showsPlain(b.Observed[i*l.plan.Words:])
	}
	if n := l.Events + int64(first); n > 0 && !shown {
		l.count(CountedWarning{Kind: warning.Unnamed, What: unnamed, Count: n, Line: l.firstLine})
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

// CheckKept fails if Where has left out every record.
func (l *Ledger) CheckKept() error {
	if l.Events > 0 || l.LeftOut == 0 {
		return nil
	}
	text := fmt.Sprintf("--where keeps none of the records (%d), and a trace needs at least one", l.LeftOut)
	filtering := slices.DeleteFunc(sightings(l), func(s sighting) bool { return s.settled() || !s.filters })
	if remarks := newVocabulary(nil, l).describe(filtering); len(remarks) > 0 {
		text += "; " + remarks[0].Text
	} else if variants := onlyVariants(l); len(variants) > 0 {
		text += "; " + variants[0]
	}
	return errors.New(text)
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
		{"--case", []fieldID{p.missingCase(had)}},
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
