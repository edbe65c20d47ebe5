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
	// state is what the records so far have settled, and before is what it was at the start of the block.
	state, before State

	// These are about the record at hand. event is the place that its event will have.
	line    int64
	source  []byte
	event   int
	lenient bool

	// revised, if not nil, is the state in which to read the chunk again.
	revised *State
	// doubt is an ambiguous value, which a later one may settle. certain counts the events before it.
	doubt   *record.Problem
	certain int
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
		b.failAt(d.certain, d.doubt, d.plan)
	case b.Problem != nil:
		b.trim(len(b.Lines), d.plan) // of the time and the values of the bad record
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

// hindsight has the chunk read again, and returns the state for that.
func (d *draft) hindsight() *State {
	if d.revised == nil {
		before := d.before
		d.revised = &before
	}
	return d.revised
}

// raiseDoubt ends the input before the record at hand, unless hindsight comes to settle it.
func (d *draft) raiseDoubt(problem *record.Problem) {
	if d.doubt == nil {
		d.doubt, d.certain = problem, d.event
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

// count notes something about the record at hand. The field may be 0, and the example nil.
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
