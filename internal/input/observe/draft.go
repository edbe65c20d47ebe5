package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A draft is a block in the making. The parts of a Maker share it.
type draft struct {
	plan  *Plan
	block *Block
	// state is what the records so far have settled. The field before has the state at the start of the block.
	state, before State

	// These are about the record at hand. event is the index that its event will have in the block.
	line    int64
	source  []byte
	event   int
	lenient bool

	// revised, if not nil, is the state in which to read the chunk again.
	revised *State
	// doubt is the problem of an ambiguous value, which a later value may settle.
	doubt             *record.Problem
	eventsBeforeDoubt int
}

func (d *draft) begin(b *Block, state State) {
	b.Reset()
	b.Begun = true
	*d = draft{plan: d.plan, block: b, state: state, before: state}
}

// finish ends the block before the first event that has a problem.
func (d *draft) finish() {
	b := d.block
	switch {
	case d.doubt != nil:
		b.failAt(d.eventsBeforeDoubt, d.doubt, d.plan)
	case b.Problem != nil:
		b.trim(len(b.Lines), d.plan) // drops the time and the values of the bad record
	}
	if !d.plan.Sorts() {
		if n, problem := b.Undecided.Settle(b.Times, &d.state); problem != nil && n < len(b.Lines) {
			b.failAt(n, problem, d.plan)
		}
	}
	if len(b.Lines) > 0 && len(b.Cases) == 0 && !d.state.caseless {
		d.state.caseless, d.state.caselessLine = true, b.Lines[0]
	}
	b.After = d.state
}

// hindsight asks for the chunk to be read again. It returns the state that the second
// reading will start in, for the caller to change.
func (d *draft) hindsight() *State {
	if d.revised == nil {
		before := d.before
		d.revised = &before
	}
	return d.revised
}

// raiseDoubt ends the input before the record at hand, unless a later record of the chunk settles the doubt.
func (d *draft) raiseDoubt(problem *record.Problem) {
	if d.doubt == nil {
		d.doubt, d.eventsBeforeDoubt = problem, d.event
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
	if d.doubt != nil { // the chunk is read again, or else the input ends before this record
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
