// Package remote puts a backend behind the engine interface.
package remote

import (
	"context"
	"fmt"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// Starter returns that of a backend. Cancelling ctx stops the engine.
func Starter(ctx context.Context, b backends.Backend) engine.Starter {
	// The native engine needs no session between it and the runner.
	if builtin, ok := b.(interface{ InProcess() engine.Starter }); ok && builtin.InProcess() != nil {
		return builtin.InProcess()
	}
	return func(properties []*property.Property, schema *event.Index) (engine.Engine, error) {
		r := &remote{name: b.Name(), words: schema.Words()}
		var systems []*translate.System
		for _, p := range properties {
			if p.Ground == nil {
				return nil, &UnsupportedError{b.Name(), p.Name}
			}
			systems, r.places = append(systems, p.Ground), append(r.places, schema.Onto(p.Ground.Observations))
		}
		var err error
		if r.session, err = b.Start(ctx, systems); err != nil {
			return nil, err
		}
		return r, nil
	}
}

// An UnsupportedError says that a property has rules which a backend cannot run.
type UnsupportedError struct{ Backend, Property string }

func (e *UnsupportedError) Error() string {
	return fmt.Sprintf("the backend %s does not support linear rules, which %q has", e.Backend, e.Property)
}

// A remote sends cells ahead of the calls that ask for them, as a round trip is slow.
type remote struct {
	name    string
	session backends.Session
	places  []event.Projection // by property
	words   int
	// verdicts has those that Run has handed out, by slot and property.
	verdicts []translate.Verdict

	batch    *event.Batch
	segments []engine.Segment
	// The next event to send is event, of segments[segment].
	segment, event int
	// answers are those not yet handed out, by event and property.
	answers []translate.Verdict
	cells   []backends.Cell
	decided []int
}

const (
	cellsPerStep = 1 << 14
	// unasked stands among the answers for a cell that was not sent.
	unasked translate.Verdict = 0xff
)

func (r *remote) Prepare(b *event.Batch, segments []engine.Segment) {
	r.batch, r.segments, r.segment, r.event = b, segments, 0, segments[0].From
}

func (*remote) Due(int) int64                  { return engine.Never }
func (*remote) Tick(int, int64) []int          { return nil }
func (*remote) Owed(int, int) *grammar.Formula { return nil }
func (*remote) Free(int)                       {}
func (r *remote) Close() error                 { return r.session.Close() }

func (r *remote) Verdicts(slot int) []translate.Verdict {
	return r.verdicts[slot*len(r.places):][:len(r.places)]
}

func (r *remote) Start(slot int, _ engine.Choice) {
	if lack := (slot+1)*len(r.places) - len(r.verdicts); lack > 0 {
		r.verdicts = append(r.verdicts, make([]translate.Verdict, lack)...)
	}
	clear(r.Verdicts(slot))
}

func (r *remote) Run(slot, from, to int) (cells int, decided []int, err error) {
	r.decided = r.decided[:0]
	verdicts := r.Verdicts(slot)
	for ; from+cells < to && len(r.decided) == 0; cells++ {
		if len(r.answers) == 0 {
			if err := r.send(); err != nil {
				return cells, nil, err
			}
		}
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
	return cells, r.decided, nil
}

// send fills answers for the next events of the batch. It asks nothing of a
// property that is known to be certain.
func (r *remote) send() error {
	var asked []int
	r.cells, r.answers = r.cells[:0], nil
	begun := map[int]bool{} // slots whose verdicts may still be an earlier case's
	for r.segment < len(r.segments) && len(r.cells) < cellsPerStep && len(r.answers) < 64*cellsPerStep {
		g := &r.segments[r.segment]
		if r.event >= g.To {
			r.segment++
			continue
		}
		first := g.Cell(r.event) == 1
		if first {
			begun[g.Slot] = true
		}
		for i, places := range r.places {
			if g.Judged.Has(i) && (begun[g.Slot] || !r.Verdicts(g.Slot)[i].Certain()) {
				observed := places.Append(nil, r.batch.Observed[r.event*r.words:][:r.words])
				r.cells = append(r.cells, backends.Cell{System: i, Trace: g.Slot, First: first, Observed: observed})
				asked = append(asked, len(r.answers))
			}
			r.answers = append(r.answers, unasked)
		}
		r.event++
	}
	if len(r.cells) == 0 {
		return nil
	}
	verdicts, err := r.session.Step(r.cells)
	if err == nil && len(verdicts) != len(asked) {
		err = fmt.Errorf("the backend %s gave %d verdicts for %d cells", r.name, len(verdicts), len(asked))
	}
	for i := 0; i < len(asked) && err == nil; i++ {
		if r.answers[asked[i]] = verdicts[i]; verdicts[i] > translate.Satisfied {
			err = fmt.Errorf("the backend %s gave the number %d for a verdict", r.name, verdicts[i])
		}
	}
	return err
}
