// Package remote puts a backend behind the engine interface.
package remote

import (
	"fmt"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/translate"
)

// A remote sends events ahead of the calls that ask for them, as a round trip is slow.
type remote struct {
	name    string
	session backends.LinearSession
	views   []view // by property
	// deadlines is nil if nothing can be due, or nobody will ask.
	deadlines *deadlines
	judged    []engine.Choice // by slot
	// verdicts has those that have been handed out, by slot and property.
	verdicts []translate.Verdict

	batch    *event.Batch
	segments []engine.Segment
	// The next event to send is event, of segments[segment].
	segment, event int
	// answers are those not yet handed out, by cell or tick and then by property.
	answers []translate.Verdict
	// request is what the next step sends, and asked has the place in answers of each.
	request []backends.Event
	asked   []int
	decided []int
}

var _ engine.Remote = (*remote)(nil)

const (
	eventsPerStep = 1 << 14
	// unasked stands among the answers for an event that was not sent.
	unasked translate.Verdict = 0xff
)

func (r *remote) Prepare(b *event.Batch, segments []engine.Segment) {
	r.batch, r.segments, r.segment, r.event = b, segments, 0, segments[0].From
}

func (*remote) Owed(int, int) *grammar.Formula { return nil }
func (r *remote) ForgoDue()                    { r.deadlines = nil }
func (r *remote) Close() error                 { return r.session.Close() }

func (r *remote) Verdicts(slot int, _ ...int) []translate.Verdict {
	return r.verdicts[slot*len(r.views):][:len(r.views)]
}

func (r *remote) Start(slot int, judged engine.Choice) {
	if lack := slot + 1 - len(r.judged); lack > 0 {
		r.judged = append(r.judged, make([]engine.Choice, lack)...)
		r.verdicts = append(r.verdicts, make([]translate.Verdict, lack*len(r.views))...)
	}
	r.judged[slot] = judged
	clear(r.Verdicts(slot))
	r.Free(slot)
}

func (r *remote) Free(slot int) {
	if r.deadlines != nil {
		r.deadlines.forget(slot)
	}
}

func (r *remote) Run(slot, from, to int) (cells int, decided []int, err error) {
	r.decided = r.decided[:0]
	for ; from+cells < to && len(r.decided) == 0; cells++ {
		if len(r.answers) == 0 {
			if err := r.sendCells(); err != nil {
				return cells, nil, err
			}
		}
		r.takeAnswers(slot)
		if r.deadlines != nil {
			r.deadlines.cell(slot, r.batch.Times[from+cells])
		}
	}
	return cells, r.decided, nil
}

func (r *remote) Due(slot int) int64 {
	due := engine.Never
	for i, v := range r.Verdicts(slot) {
		if r.deadlines != nil && r.judged[slot].Has(i) {
			due = min(due, r.deadlines.due(slot, i, v))
		}
	}
	return due
}

func (r *remote) Tick(slot int, time int64) ([]int, error) {
	r.decided = r.decided[:0]
	if len(r.answers) == 0 {
		if err := r.PrepareTicks([]engine.Tick{{Slot: slot, Time: time}}); err != nil {
			return nil, err
		}
	}
	r.takeAnswers(slot)
	if r.deadlines != nil {
		r.deadlines.tick(slot, time)
	}
	return r.decided, nil
}

// takeAnswers gives a case its verdicts after the next cell or tick.
func (r *remote) takeAnswers(slot int) {
	verdicts := r.Verdicts(slot)
	for i, v := range r.answers[:len(verdicts)] {
		if v == unasked {
			continue
		}
		if v.Certain() && !verdicts[i].Certain() {
			r.decided = append(r.decided, i)
		}
		verdicts[i] = v // also over a certain one, so that conformance sees a backend take it back
	}
	r.answers = r.answers[len(verdicts):]
}

func (r *remote) PrepareTicks(ticks []engine.Tick) error {
	for _, t := range ticks {
		for i, v := range r.Verdicts(t.Slot) {
			if r.views[i].timed && r.judged[t.Slot].Has(i) && !v.Certain() {
				r.ask(backends.Event{Cell: backends.Cell{System: i, Trace: t.Slot}, Time: t.Time, Tick: true})
			} else {
				r.answers = append(r.answers, unasked)
			}
		}
	}
	return r.send()
}

// sendCells fills answers for the next events of the batch. It asks nothing of a
// property that is known to be certain.
func (r *remote) sendCells() error {
	begun := map[int]bool{} // slots whose verdicts may still be an earlier case's
	for r.segment < len(r.segments) && len(r.request) < eventsPerStep && len(r.answers) < 64*eventsPerStep {
		g := &r.segments[r.segment]
		if r.event >= g.To {
			r.segment++
			continue
		}
		first := g.Cell(r.event) == 1
		if first {
			begun[g.Slot] = true
		}
		for i := range r.views {
			if g.Judged.Has(i) && (begun[g.Slot] || !r.Verdicts(g.Slot)[i].Certain()) {
				r.ask(r.views[i].event(backends.Cell{System: i, Trace: g.Slot, First: first}, r.batch, r.event))
			} else if g.Judged != engine.None { // Run is not called for such a case
				r.answers = append(r.answers, unasked)
			}
		}
		r.event++
	}
	return r.send()
}

func (r *remote) ask(e backends.Event) {
	r.request, r.asked = append(r.request, e), append(r.asked, len(r.answers))
	r.answers = append(r.answers, unasked)
}

// send puts the verdicts of the request among the answers.
func (r *remote) send() error {
	request, asked := r.request, r.asked
	if len(request) == 0 {
		return nil
	}
	r.request, r.asked = request[:0], asked[:0]
	verdicts, err := r.session.StepEvents(request)
	if err == nil && len(verdicts) != len(asked) {
		err = fmt.Errorf("the backend %s gave %d verdicts for %d cells", r.name, len(verdicts), len(asked))
	}
	for i := 0; i < len(asked) && err == nil; i++ {
		r.answers[asked[i]] = verdicts[i]
		if verdicts[i] > translate.Satisfied {
			err = fmt.Errorf("the backend %s gave the number %d for a verdict", r.name, verdicts[i])
		}
	}
	return err
}
