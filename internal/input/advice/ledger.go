package advice

import (
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Ledger adds up the chunks of one input, in order.
type Ledger struct {
	*Brief
	warningCounts
	inventory
	// Events counts the events, and LeftOut the records that Where did not keep.
	Events, LeftOut int64

	firstLine int64
	// state is what the last chunk has left.
	state observe.State
}

// NewLedger returns an empty ledger.
func NewLedger(brief *Brief) *Ledger {
	return &Ledger{Brief: brief, inventory: newInventory(brief.plan), state: brief.plan.Start()}
}

// Add takes in the next chunk.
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
}

// countUnnamed counts the events that came before the event field was found. first is the index
// in b of the first event with that field. Events that showed names in another way need no event field.
func (l *Ledger) countUnnamed(b *observe.Block, first int) {
	missed := l.plan.MissesName(l.shown)
	for i := 0; i < first && missed; i++ {
		missed = l.plan.MissesName(b.Observed[i*l.plan.Words:])
	}
	if n := l.Events + int64(first); n > 0 && missed {
		l.addEarlyUnnamed(n, l.firstLine)
	}
}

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
