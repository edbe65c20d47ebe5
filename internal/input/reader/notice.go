package reader

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
)

// Unseen returns a warning, with the nearest name, for each plain observation
// that none of the inputs showed and each compared field that none had. A
// Boolean field that is never true gets none. An input that lacks an event field,
// or a field that the others have, gets its own. Call it after reading.
//
// A reader that was not read to an error or to its end has not told Notify the
// counts of what it passed over. Those come first.
func Unseen(readers ...*Reader) []Notice {
	tellers := make([]*teller, len(readers))
	for i, r := range readers {
		tellers[i] = &r.teller
	}
	return unseen(tellers...)
}

func unseen(tellers ...*teller) []Notice {
	var notices []Notice
	var ledgers []*observe.Ledger
	var names []string
	for _, t := range tellers {
		notices = append(notices, t.untold()...)
		if t.ledger.Events > 0 {
			ledgers, names = append(ledgers, t.ledger), append(names, t.source)
		}
	}
	source := strings.Join(names, ", ")
	if len(names) > 3 {
		source = fmt.Sprintf("%s and %d other inputs", names[0], len(names)-1)
	}
	ofAll, ofEach := observe.Unseen(ledgers)
	for _, warning := range ofAll {
		notices = append(notices, Notice{true, locate(source, 0, warning)})
	}
	for i, warnings := range ofEach {
		for _, warning := range warnings {
			notices = append(notices, Notice{true, locate(names[i], 0, warning)})
		}
	}
	return notices
}

// A teller gives each notice about an input once.
type teller struct {
	source string
	notify func(Notice)
	live   bool
	plan   *observe.Plan
	ledger *observe.Ledger

	detected     [len(roleNames)]string
	state        observe.State // as last told
	toldTimes    bool
	counts       []int64 // of each warning, as last told
	checkedNames bool
}

var roleNames = [...]string{"event", "case", "time"}

func newTeller(source string, plan *observe.Plan, live bool, notify func(Notice)) teller {
	return teller{source: source, notify: notify, live: live, plan: plan, ledger: observe.NewLedger(plan)}
}

func (t *teller) notice(note pipeline.Note) Notice {
	return Notice{note.Warning, locate(t.source, note.Line, note.Text)}
}

func (t *teller) say(note pipeline.Note) {
	if t.notify != nil {
		t.notify(t.notice(note))
	}
}

// tell reports on the block that has just been added to the ledger.
func (t *teller) tell(b *observe.Block, state *observe.State) {
	if *state != t.state {
		t.state = *state
		t.tellDetected(state)
	}
	// A live input may never end, so what waits for the end is also said at once.
	for _, warning := range t.ledger.Warnings[len(t.counts):] {
		if t.counts = append(t.counts, 0); t.live {
			t.counts[len(t.counts)-1] = warning.Count
			t.say(pipeline.Note{Line: warning.Line, Warning: true, Text: "so far, " + warning.String()})
		}
	}
	if !t.live {
		return
	}
	for _, warning := range t.ledger.Misspelt(b) {
		t.say(pipeline.Note{Warning: true, Text: "so far, " + warning})
	}
	if !t.checkedNames && t.ledger.Events > 0 {
		t.checkedNames = true
		if err := t.ledger.CheckNamed(); err != nil {
			t.say(pipeline.Note{Warning: true, Text: "so far, " + err.Error()})
		}
	}
}

func (t *teller) tellDetected(state *observe.State) {
	var parts []string
	eventField, caseField, timeField := state.Detected(t.plan)
	for i, name := range [...]string{eventField, caseField, timeField} {
		if name != t.detected[i] {
			t.detected[i], parts = name, append(parts, fmt.Sprintf("the %s field is %q", roleNames[i], name))
		}
	}
	if last := len(parts) - 1; last > 0 {
		t.say(pipeline.Note{Text: strings.Join(parts[:last], ", ") + " and " + parts[last]})
	} else if last == 0 {
		t.say(pipeline.Note{Text: parts[0]})
	}
	if text, warning := t.ledger.TimeNote(state); text != "" && !t.toldTimes {
		t.toldTimes = true
		t.say(pipeline.Note{Warning: warning, Text: text})
	}
}

func (t *teller) untold() (notices []Notice) {
	for i, warning := range t.ledger.Warnings {
		if warning.Count != t.counts[i] {
			notices = append(notices, t.notice(pipeline.Note{Line: warning.Line, Warning: true, Text: warning.String()}))
		}
	}
	return notices
}

// finish gives the final counts.
func (t *teller) finish() {
	for _, notice := range t.untold() {
		if t.notify != nil {
			t.notify(notice)
		}
	}
	for i, warning := range t.ledger.Warnings {
		t.counts[i] = warning.Count
	}
}
