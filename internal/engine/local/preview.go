package local

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/translate"
)

const (
	// fewMachines stay in the processor's cache together, so that a preview would gain nothing.
	fewMachines = 8
	// workPerScout is how many machines times events make it worth waking another core.
	workPerScout = 1 << 14
)

// A preview takes the cases that lie whole among some segments through one machine after another,
// and notes what each event changes. Such a case needs no lane, and Run only plays the notes.
//
// Hundreds of machines that take turns at each event spend much of their time waiting for memory.
// A preview also spares a machine the cases that lack one of its essentials, and uses several cores.
type preview struct {
	*linear
	batch *event.Batch
	words int

	// whole has the segments that were previewed last, and cases those that have not been started.
	whole, cases []engine.Segment
	// Their events are among so many from first on. showing has, by observation, those that show it.
	first, events int
	showing       []set
	// scouts has those that have worked on the cases. taken counts the machines that they have begun.
	scouts  []scout
	taken   atomic.Int32
	failure failure

	// current is the case that has been started, if playing is set. It stands before the event next.
	current engine.Segment
	playing bool
	next    int
	// verdicts is by property, and has those of the machines in the current case.
	verdicts []translate.Verdict
}

// plays reports whether a slot has the current case.
func (p *preview) plays(slot int) bool { return p.playing && p.current.Slot == slot }

func (p *preview) prepare(b *event.Batch, segments []engine.Segment) {
	p.cases = nil
	if len(p.machines) <= fewMachines {
		return
	}
	p.batch, p.whole = b, p.whole[:0]
	for _, g := range segments {
		if g.First() && g.Last && g.From < g.To && g.Judged == engine.All {
			p.whole = append(p.whole, g)
		}
	}
	if len(p.whole) == 0 {
		return
	}
	p.cases = p.whole
	p.sortEvents()
	p.findDormant()
	p.sendScouts()
}

// sortEvents fills in showing.
func (p *preview) sortEvents() {
	p.first = p.cases[0].From
	p.events = p.cases[len(p.cases)-1].To - p.first
	if p.showing == nil {
		p.showing = make([]set, len(p.mentions))
	}
	for bit := range p.showing {
		p.showing[bit] = p.showing[bit].emptied(p.events)
	}
	for i := range p.events {
		for bit := range set(p.batch.Observed[(p.first+i)*p.words:][:p.words]).members() {
			if bit < len(p.showing) {
				p.showing[bit].put(i, true)
			}
		}
	}
}

// showsAll reports whether each of some observations holds somewhere in a case.
func (p *preview) showsAll(g *engine.Segment, bits []int) bool {
	from, to := g.From-p.first, g.To-p.first
	for _, bit := range bits {
		if p.showing[bit].next(from, to) == to {
			return false
		}
	}
	return true
}

func (p *preview) sendScouts() {
	if p.scouts == nil {
		p.scouts = make([]scout, runtime.GOMAXPROCS(0))
	}
	p.scouts = p.scouts[:min(1+len(p.machines)*p.events/workPerScout, cap(p.scouts))]
	p.taken.Store(0)
	var others sync.WaitGroup
	for i := range p.scouts {
		p.scouts[i].preview = p
		if i > 0 {
			others.Go(p.scouts[i].work)
		}
	}
	p.scouts[0].work()
	others.Wait()
	p.failure = failure{}
	for i := range p.scouts {
		p.failure.keepFirst(p.scouts[i].failure)
	}
}

// begin reports whether a case that starts has been previewed. It then becomes the current case.
func (p *preview) begin(slot int) bool {
	p.playing = len(p.cases) > 0 && p.cases[0].Slot == slot
	if p.playing {
		p.current, p.cases = p.cases[0], p.cases[1:]
		p.next = p.current.From
		p.verdicts = append(p.verdicts[:0], p.dormant...)
	}
	return p.playing
}

// play takes the current case through its next event.
func (p *preview) play() error {
	if p.failure.err != nil && p.failure.event == p.next {
		return p.failure.err
	}
	for i := range p.scouts {
		for _, c := range p.scouts[i].changes[p.next-p.first] {
			p.verdicts[c.property] = c.verdict
			if c.verdict.Certain() {
				p.decided = append(p.decided, int(c.property))
			}
		}
	}
	p.next++
	return nil
}

// leave gives the current case a lane after all, if it has the slot.
func (p *preview) leave(slot int) {
	if !p.plays(slot) {
		return
	}
	p.playing = false
	p.start(slot, engine.All)
	for at := p.current.From; at < p.next; at++ {
		_ = p.step(p.lanes[slot], p.batch, at, p.words) // play has returned any error
	}
}

// owedBy runs a machine on the current case again, since a preview keeps no states.
func (p *preview) owedBy(m *machine) *grammar.Formula {
	var monitor clauses.Monitor
	defer m.Reset(&monitor)
	cells, err := m.Read(&monitor, clauses.Place{}, p.batch, p.current.From, p.next)
	switch {
	case err != nil:
		return nil
	case cells == 0:
		return m.formula
	}
	return m.Owed(&monitor, clauses.Place{Cell: int64(cells), Time: p.timeAt(p.batch, p.current.From+cells-1)})
}
