package advice

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Ledger adds up the chunks of one input, in order.
type Ledger struct {
	*Brief
	// Events counts the events, and LeftOut the records that Where did not keep.
	Events, LeftOut int64

	tally warning.Tally
	// unnamedFirst says that the count of unnamed records was begun in hindsight.
	unnamedFirst bool
	firstLine    int64

	// state and syntax are what the last chunk has left.
	state  observe.State
	syntax format.State

	shown          expr.Bits
	had            []bool   // by field
	odd            []string // by field; see oddValue
	events, fields nameSet
	header         bool
	supplied       [record.Roles]bool         // see Supply
	met            map[int][likenesses]string // by literal: the first text with each likeness
	namesAsValues  []nameAsValue
}

// NewLedger returns an empty ledger.
func NewLedger(brief *Brief) *Ledger {
	fields := len(brief.plan.Wanted)
	return &Ledger{
		Brief: brief, state: brief.plan.Start(), shown: make(expr.Bits, brief.plan.AllWords()),
		had: make([]bool, fields), odd: make([]string, fields), events: nameSet{}, fields: nameSet{}, met: map[int][likenesses]string{},
	}
}

// Add takes in the next chunk, and gives the block's problem its hint.
func (l *Ledger) Add(b *observe.Block, seen *Sightings) {
	if !b.Begun {
		return
	}
	if l.Events == 0 && len(b.Lines) > 0 {
		l.firstLine = b.Lines[0]
	}
	if b.NamedFrom > 0 && (b.Problem == nil || b.NamedFrom <= len(b.Lines)) {
		l.countUnnamed(b, b.NamedFrom-1)
	}
	l.Events += int64(len(b.Lines))
	l.LeftOut += b.LeftOut
	l.state = b.After
	for _, count := range b.Warnings.Counts {
		l.tally.Add(count)
	}
	l.addSightings(seen)
	if b.Problem != nil {
		l.addHint(b.Problem.Err)
	}
}

func (l *Ledger) addSightings(seen *Sightings) {
	l.syntax = seen.syntax
	l.shown.Add(seen.shown)
	l.header = l.header || seen.header
	l.events.add(seen.events)
	l.fields.add(seen.fields)
	l.namesAsValues = append(l.namesAsValues, seen.namesAsValues...)
	for _, at := range seen.had {
		l.had[at] = true
	}
	for _, odd := range seen.odd {
		l.odd[odd.field] = cmp.Or(l.odd[odd.field], odd.text)
	}
	for _, m := range seen.met {
		texts := l.met[m.literal]
		texts[m.likeness] = cmp.Or(texts[m.likeness], m.text)
		l.met[m.literal] = texts
	}
}

// countUnnamed counts the events that came before the event field was found. first is the index
// in b of the first event with that field. Events that showed names in another way need no event field.
func (l *Ledger) countUnnamed(b *observe.Block, first int) {
	missed := l.plan.MissesName(l.shown)
	for i := 0; i < first && missed; i++ {
		missed = l.plan.MissesName(b.Observed[i*l.plan.Words:])
	}
	if n := l.Events + int64(first); n > 0 && missed {
		l.unnamedFirst = true
		l.tally.Add(warning.Count{Cause: observe.Unnamed, N: n, Line: l.firstLine})
	}
}

// Counts returns the count of each cause, ordered by the line of its first occurrence.
func (l *Ledger) Counts() []warning.Count {
	rank := func(c warning.Count) int {
		if c.Cause == observe.Unnamed && l.unnamedFirst {
			return 0
		}
		return 1
	}
	counts := slices.Clone(l.tally.Counts)
	slices.SortStableFunc(counts, func(a, b warning.Count) int { return cmp.Or(cmp.Compare(a.Line, b.Line), rank(a)-rank(b)) })
	return counts
}

// Causes returns how many counts there are.
func (l *Ledger) Causes() int { return len(l.tally.Counts) }

// Supply notes the roles that r fills by itself, so that the input need not have fields for those roles.
func (l *Ledger) Supply(r *record.Record) {
	given := [record.Roles]bool{record.EventRole: r.Event != nil, record.CaseRole: r.Case != nil, record.TimeRole: r.HasTime}
	for role := range given {
		l.supplied[role] = l.supplied[role] || given[role]
	}
}

func (l *Ledger) hasHad(at observe.FieldID) bool { return l.had[at] }

// fieldsWithNames returns, for each plain observation, the first field that had it as a value.
// It is empty unless the whole input calls for a survey, so that chunks make no difference.
func (l *Ledger) fieldsWithNames() map[string]string {
	fieldOf := map[string]string{}
	for at, had := range l.had {
		if had && l.isFlag(observe.FieldID(at)) {
			return fieldOf
		}
	}
	eventField := value.Fold(l.state.Name(record.EventRole, l.plan))
	for _, p := range l.namesAsValues {
		if fieldOf[p.name] == "" && value.Fold(p.field) != eventField && l.needsSurvey(l.shown, l.syntax) {
			fieldOf[p.name] = p.field
		}
	}
	return fieldOf
}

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
