package reader

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// Unseen returns a warning, with the nearest name, for each plain observation
// that none of the inputs showed and each compared field that none had. A
// Boolean field that is never true gets none. An input that lacks an event field,
// or a field that the others have, gets its own. Call it after reading.
//
// A reader that was not read to an error or to its end has not told Notify the
// counts of what it passed over. Those come first.
func Unseen(readers ...*Reader) []warning.Notice {
	tellers := make([]*teller, len(readers))
	for i, r := range readers {
		tellers[i] = r.teller
	}
	return unseen(tellers...)
}

func unseen(tellers ...*teller) (notices []warning.Notice) {
	var ledgers []*advice.Ledger
	var names []string
	for _, t := range tellers {
		notices = append(notices, t.untold()...)
		if t.ledger.Events > 0 {
			ledgers = append(ledgers, t.ledger)
			names = append(names, t.source)
		}
	}
	ofAll, ofEach := advice.Unseen(ledgers)
	for _, n := range ofAll {
		notices = append(notices, n.About(NameAll(names)))
	}
	for i, own := range ofEach {
		for _, n := range own {
			notices = append(notices, n.About(names[i]))
		}
	}
	return notices
}

// CheckFields fails if fields are compared, and no record of the inputs has had any. Call it after reading.
func CheckFields(readers ...*Reader) error {
	var ledgers []*advice.Ledger
	var names []string
	for _, r := range readers {
		if r.keeper != nil && r.keeper.Resumed { // earlier runs may have had some
			return nil
		}
		if r.teller.ledger.Events > 0 {
			ledgers, names = append(ledgers, r.teller.ledger), append(names, r.name)
		}
	}
	if err := advice.CheckFields(ledgers); err != nil {
		return newError(NameAll(names), err)
	}
	return nil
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
	notify func(warning.Notice)
	skips  func(int64)
	live   bool
	// describing is as in Options.
	describing bool
	plan       *observe.Plan

	ledger  *advice.Ledger
	cases   advice.CaseAdviser
	speller advice.Speller

	// These are what has been told.
	detected     [record.Roles]string
	state        observe.State
	toldTimes    bool
	counts       map[countKey]int64
	checkedNames bool
	early        map[warning.Kind]int // how many counts of each kind were told before the end
}

type countKey struct {
	cause *warning.Cause
	field string
}

func newTeller(source string, config *pipeline.Config, live bool, o *Options) *teller {
	ledger := advice.NewLedger(config.Brief)
	return &teller{
		source: source, notify: o.Notify, skips: o.Skips, live: live, describing: o.Describing, plan: config.Plan,
		ledger: ledger, cases: advice.CaseAdviser{Ledger: ledger}, speller: advice.Speller{Ledger: ledger},
		counts: map[countKey]int64{}, early: map[warning.Kind]int{},
	}
}

// mostOfAKind bounds the counted warnings of one kind, of which each field can have its own.
const mostOfAKind = 10

func (t *teller) say(notices ...warning.Notice) {
	for i := 0; i < len(notices) && t.notify != nil; i++ {
		t.notify(notices[i].About(t.source))
	}
}

// sayEarly is say for what may not be the last word.
func (t *teller) sayEarly(notices ...warning.Notice) {
	for _, n := range notices {
		t.say(n.Kind.Warnf("so far, %s", n.Text).At(n.Line))
	}
}

// tell adds a block to the ledger, and reports on the block. If the block has a problem, that
// problem gets its hint. The state is what is settled after the block.
func (t *teller) tell(b *observe.Block, seen *advice.Sightings, state *observe.State) {
	if !b.Begun {
		return
	}
	t.ledger.Add(b, seen)
	if b.Problem != nil {
		advice.AddHint(t.ledger, b.Problem.Err)
	}
	for _, count := range b.Warnings.Counts {
		if t.skips != nil && count.Skips {
			t.skips(count.N)
		}
	}
	if *state != t.state {
		t.state = *state
		t.tellDetected(state)
	}
	t.say(t.cases.Advise(b)...)
	// A live input may never end, so what waits for the end is also said at once.
	if t.live {
		t.tellNewCounts()
		t.sayEarly(t.speller.Suspect(seen)...)
		t.tellMissingField()
	}
}

func (t *teller) tellDetected(state *observe.State) {
	var parts []string
	for role, name := range state.Detected(t.plan) {
		if name != t.detected[role] && !t.describing {
			t.detected[role] = name
			parts = append(parts, fmt.Sprintf("the %s field is %q", record.Role(role), name))
		}
	}
	if last := len(parts) - 1; last > 0 {
		t.say(warning.Notef("%s and %s", strings.Join(parts[:last], ", "), parts[last]))
	} else if last == 0 {
		t.say(warning.Notef("%s", parts[0]))
	}
	if assumed := advice.AssumedOfTimes(t.ledger, state); !assumed.Text.IsEmpty() && !t.toldTimes {
		t.toldTimes = true
		t.say(assumed)
	}
}

func (t *teller) tellNewCounts() {
	if t.ledger.Causes() == len(t.counts) {
		return
	}
	for _, count := range t.ledger.Counts() {
		key := countKey{count.Cause, count.Field}
		if _, known := t.counts[key]; known {
			continue
		}
		t.counts[key] = 0
		if t.early[count.Kind] < mostOfAKind {
			t.early[count.Kind]++
			t.counts[key] = count.N
			t.sayEarly(count.Notice())
		}
	}
}

func (t *teller) tellMissingField() {
	if t.checkedNames || t.ledger.Events == 0 {
		return
	}
	t.checkedNames = true
	if err := advice.CheckNamed(t.ledger); err != nil {
		t.sayEarly(warning.Unseen.Warnf("%v", err))
	}
}

// untold returns the counts that have changed since they were told.
func (t *teller) untold() (notices []warning.Notice) {
	untold := map[warning.Kind]int{}
	for _, count := range t.ledger.Counts() {
		if count.N == t.counts[countKey{count.Cause, count.Field}] {
			continue
		}
		untold[count.Kind]++
		if untold[count.Kind] <= mostOfAKind {
			notices = append(notices, count.Notice().About(t.source))
		}
	}
	for _, kind := range warning.Kinds {
		if more := untold[kind] - mostOfAKind; more > 0 {
			notices = append(notices, kind.Warnf("more warnings of this kind, on other fields, are left out: %d", more).About(t.source))
		}
	}
	return notices
}

// finish gives the final counts.
func (t *teller) finish() {
	t.say(t.untold()...)
	for _, count := range t.ledger.Counts() {
		t.counts[countKey{count.Cause, count.Field}] = count.N
	}
}
