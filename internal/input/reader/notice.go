package reader

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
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
	source := NameAll(names)
	ofAll, ofEach := observe.Unseen(ledgers)
	for _, r := range ofAll {
		notices = append(notices, Notice{r.Kind, locate(source, 0, r.Text)})
	}
	for i, remarks := range ofEach {
		for _, r := range remarks {
			notices = append(notices, Notice{r.Kind, locate(names[i], 0, r.Text)})
		}
	}
	return notices
}

// NameAll names several inputs in a message.
func NameAll(names []string) string {
	if len(names) > 3 {
		return fmt.Sprintf("%s and %d other inputs", names[0], len(names)-1)
	}
	return strings.Join(names, ", ")
}

// A teller gives each notice about an input once.
type teller struct {
	source string
	notify func(Notice)
	skips  func(int64)
	live   bool
	plan   *observe.Plan
	ledger *observe.Ledger

	detected     [len(roleNames)]string
	state        observe.State // as last told
	toldTimes    bool
	counts       []int64 // of each warning, as last told
	checkedNames bool
	soFar        map[warning.Kind]int // how many counts of each kind were told early
}

var roleNames = [...]string{"event", "case", "time"}

func newTeller(source string, plan *observe.Plan, live bool, o *Options) teller {
	return teller{source: source, notify: o.Notify, skips: o.Skips, live: live, plan: plan, ledger: observe.NewLedger(plan), soFar: map[warning.Kind]int{}}
}

// mostOfAKind bounds the counted warnings of one kind, of which each field can have its own.
const mostOfAKind = 10

func (t *teller) notice(line int64, kind warning.Kind, text string) Notice {
	return Notice{kind, locate(t.source, line, text)}
}

func (t *teller) say(line int64, kind warning.Kind, text string) {
	if t.notify != nil {
		t.notify(t.notice(line, kind, text))
	}
}

// tell reports on the block that has just been added to the ledger.
func (t *teller) tell(b *observe.Block, state *observe.State) {
	for _, w := range b.Warnings {
		if t.skips != nil && w.Skips() {
			t.skips(w.Count)
		}
	}
	if *state != t.state {
		t.state = *state
		t.tellDetected(state)
	}
	for _, r := range t.ledger.Advice(b) {
		t.say(0, r.Kind, r.Text)
	}
	// A live input may never end, so what waits for the end is also said at once.
	for _, w := range t.ledger.Warnings[len(t.counts):] {
		t.counts = append(t.counts, 0)
		if t.live && t.soFar[w.Kind] < mostOfAKind {
			t.soFar[w.Kind]++
			t.counts[len(t.counts)-1] = w.Count
			t.say(w.Line, w.Kind, "so far, "+w.String())
		}
	}
	if !t.live {
		return
	}
	for _, r := range t.ledger.Misspelt(b) {
		t.say(0, r.Kind, "so far, "+r.Text)
	}
	if !t.checkedNames && t.ledger.Events > 0 {
		t.checkedNames = true
		if err := t.ledger.CheckNamed(); err != nil {
			t.say(0, warning.Unseen, "so far, "+err.Error())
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
		t.say(0, "", strings.Join(parts[:last], ", ")+" and "+parts[last])
	} else if last == 0 {
		t.say(0, "", parts[0])
	}
	if r := t.ledger.TimeRemark(state); r.Text != "" && !t.toldTimes {
		t.toldTimes = true
		t.say(0, r.Kind, r.Text)
	}
}

func (t *teller) untold() (notices []Notice) {
	untold := map[warning.Kind]int{}
	for i, w := range t.ledger.Warnings {
		if w.Count == t.counts[i] {
			continue
		}
		untold[w.Kind]++
		if untold[w.Kind] <= mostOfAKind {
			notices = append(notices, t.notice(w.Line, w.Kind, w.String()))
		}
	}
	for _, kind := range warning.Kinds {
		if more := untold[kind] - mostOfAKind; more > 0 {
			notices = append(notices, t.notice(0, kind, fmt.Sprintf("more warnings of this kind, on other fields, are left out: %d", more)))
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
	for i, w := range t.ledger.Warnings {
		t.counts[i] = w.Count
	}
}
