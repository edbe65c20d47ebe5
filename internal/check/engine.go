package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/project"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/trace"
	"github.com/rulerunner/rulerunner/translate"
)

// An engine steps every open case through every system. Start, Run and Verdicts
// are those of [native.Fleet].
type engine interface {
	// prepare comes before the calls for a batch, which then follow its segments in order.
	prepare(*cases.Stream)
	Start(slot int)
	Run(slot int, observed []uint64) (cells int, decided []int)
	Verdicts(slot int) []translate.Verdict
	// failure is why Run stopped short, if it did.
	failure() error
	close() error
}

// allMemos bounds the memory of a run's memos together.
const allMemos = 512 << 20

func newEngine(ctx context.Context, b backends.Backend, systems []*translate.System, observations []grammar.Observation) (engine, error) {
	if b == nil {
		programs := make([]*native.Program, len(systems))
		for i, system := range systems {
			programs[i] = native.New(system, min(native.DefaultMemo, allMemos/len(systems)))
		}
		return &fleet{Fleet: native.NewFleet(programs, observations)}, nil
	}
	session, err := b.Start(ctx, systems)
	if err != nil {
		return nil, err
	}
	r := &remote{session: session, words: trace.Words(len(observations))}
	index := project.NewIndex(observations)
	for _, system := range systems {
		r.places = append(r.places, index.Onto(system.Observations))
	}
	return r, nil
}

type fleet struct {
	*native.Fleet
	slots int // that have been started
	// warmed keeps the compiler from dropping the loads of prepare.
	warmed int
}

func (*fleet) failure() error { return nil }
func (*fleet) close() error   { return nil }

func (f *fleet) Start(slot int) {
	f.slots = max(f.slots, slot+1)
	f.Fleet.Start(slot)
}

// prepare brings the cases' states into the cache in one short loop, so that
// the waits for memory overlap.
func (f *fleet) prepare(s *cases.Stream) {
	const fitsInCache = 1 << 16
	for i := 0; i < len(s.Segments) && f.slots > fitsInCache; i++ {
		if slot := s.Segments[i].Slot; slot < f.slots {
			f.warmed += len(f.Verdicts(slot))
		}
	}
}

// A remote is a backend behind the engine interface. A round trip is slow, so it
// sends cells ahead of the calls that ask for them.
type remote struct {
	session backends.Session
	places  []project.Projection // by system
	words   int
	// verdicts has those that Run has handed out, by slot and system.
	verdicts []translate.Verdict

	stream *cases.Stream
	// The next event to send is event, of the stream's Segments[segment].
	segment, event int
	// answers are those not yet handed out, by event and system.
	answers []translate.Verdict
	cells   []backends.Cell
	decided []int
	err     error
}

const cellsPerStep = 1 << 14

func (r *remote) prepare(s *cases.Stream) { r.stream, r.segment, r.event = s, 0, s.Segments[0].From }
func (r *remote) failure() error          { return r.err }
func (r *remote) close() error            { return r.session.Close() }

func (r *remote) Verdicts(slot int) []translate.Verdict {
	return r.verdicts[slot*len(r.places):][:len(r.places)]
}

func (r *remote) Start(slot int) {
	if lack := (slot+1)*len(r.places) - len(r.verdicts); lack > 0 {
		r.verdicts = append(r.verdicts, make([]translate.Verdict, lack)...)
	}
	clear(r.Verdicts(slot))
}

func (r *remote) Run(slot int, observed []uint64) (cells int, decided []int) {
	r.decided = r.decided[:0]
	verdicts := r.Verdicts(slot)
	for ; cells*r.words < len(observed) && len(r.decided) == 0; cells++ {
		if len(r.answers) == 0 {
			if r.err = r.send(); r.err != nil {
				break
			}
		}
		for i, v := range r.answers[:len(verdicts)] {
			if verdicts[i].Certain() {
				continue
			}
			if verdicts[i] = v; v.Certain() {
				r.decided = append(r.decided, i)
			}
		}
		r.answers = r.answers[len(verdicts):]
	}
	return cells, r.decided
}

// send fills answers for the next events of the batch. It asks nothing of a
// system that is known to be certain.
func (r *remote) send() error {
	var asked []int
	r.cells, r.answers = r.cells[:0], nil
	begun := map[int]bool{} // slots whose verdicts may still be an earlier case's
	for r.segment < len(r.stream.Segments) && len(r.answers) < cellsPerStep {
		g := r.stream.Segments[r.segment]
		if r.event >= g.To {
			r.segment++
			continue
		}
		first := g.Cell(r.event) == 1
		if first {
			begun[g.Slot] = true
		}
		for i, places := range r.places {
			if begun[g.Slot] || !r.Verdicts(g.Slot)[i].Certain() {
				observed := places.Append(nil, r.stream.Observed(r.event, r.event+1))
				r.cells = append(r.cells, backends.Cell{System: i, Trace: g.Slot, First: first, Observed: observed})
				asked = append(asked, len(r.answers)+i)
			}
		}
		r.answers = slices.Grow(r.answers, len(r.places))[:len(r.answers)+len(r.places)]
		r.event++
	}
	if len(r.cells) == 0 {
		return nil
	}
	verdicts, err := r.session.Step(r.cells)
	if err == nil && len(verdicts) != len(asked) {
		err = fmt.Errorf("the backend gave %d verdicts for %d cells", len(verdicts), len(asked))
	}
	for i := 0; i < len(asked) && err == nil; i++ {
		r.answers[asked[i]] = verdicts[i]
	}
	return err
}
