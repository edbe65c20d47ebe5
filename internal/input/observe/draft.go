package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A draft is a block in the making, up to the record at hand. The parts of a Maker share it.
type draft struct {
	plan  *Plan
	block *Block
	// state is what the records so far have settled.
	state State

	// These are about the record at hand. event is the index that its event will have in the block.
	line    int64
	source  []byte
	event   int
	lenient bool

	hindsight hindsight
	// readsOnce says that no chunk can be read again.
	readsOnce bool
}

func (d *draft) begin(b *Block, state State) {
	b.Reset()
	b.Begun = true
	*d = draft{plan: d.plan, block: b, state: state, hindsight: hindsight{start: state}, readsOnce: d.readsOnce}
}

// finish ends the block before the first event that has a problem.
func (d *draft) finish() {
	b := d.block
	switch {
	case d.hindsight.inDoubt():
		b.failAt(d.hindsight.eventsBeforeDoubt, d.hindsight.doubt, d.plan)
	case b.Problem != nil:
		b.trim(len(b.Lines), d.plan) // drops the time and the values of the bad record
	}
	if !d.plan.Sorts() {
		if n, problem := b.Undecided.Settle(b.Times, &d.state); problem != nil && n < len(b.Lines) {
			b.failAt(n, problem, d.plan)
		}
	}
	d.noteCaseless()
	b.After = d.state
}

// noteCaseless tells the state if the block has events, none of which has a case.
func (d *draft) noteCaseless() {
	if b := d.block; len(b.Lines) > 0 && len(b.Cases) == 0 && !d.state.caseless {
		d.state.caseless, d.state.caselessLine = true, b.Lines[0]
	}
}

func (d *draft) fail(problem *record.Problem) {
	if d.block.Problem == nil {
		d.block.Problem = problem
	}
}

// failf ends the input at the record at hand.
func (d *draft) failf(format string, args ...any) { d.fail(record.Problemf(d.line, format, args...)) }

func (d *draft) failed() bool { return d.block.Problem != nil }

// count counts one occurrence of a cause in the record at hand. The field may be 0, and the example nil.
func (d *draft) count(cause *warning.Cause, at FieldID, example []byte) {
	if d.hindsight.inDoubt() { // the chunk is read again, or else the input ends before this record
		return
	}
	count := d.block.Warnings.Find(cause, d.plan.Wanted[at].Name)
	if count.N == 0 {
		count.Line, count.Example = d.line, record.Excerpt(example)
	}
	count.N++
}

// A lack is one way for a record to be without something that it needs.
type lack struct {
	what    string
	skipped *warning.Cause
}

func newLack(what, skippedFor string) lack {
	return lack{what, warning.Skipped.SkipCause("record", "skipped for having %s", skippedFor)}
}

// refuse skips the record at hand, or fails. otherWay ends the error's sentence, and may be empty.
func (d *draft) refuse(l lack, at FieldID, otherWay message.Text) {
	if d.lenient {
		d.count(l.skipped, at, d.source)
		return
	}
	d.fail(&record.Problem{Line: d.line, Err: &LackError{
		Field:  at,
		what:   message.Textf("the record has no %s in field %q", l.what, d.plan.Wanted[at].Name),
		wayOut: message.Textf("; give %s to skip such records%s", option.Lenient, otherWay),
	}})
}
