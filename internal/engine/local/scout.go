package local

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/translate"
)

// A scout takes some of the machines through the cases of a preview. Several scouts work
// at once, so a scout writes only to itself and to its machines.
type scout struct {
	preview *preview
	// changes is by event, from the preview's first.
	changes [][]change
	failure failure

	// concerning has the events that the running machine mentions.
	concerning set
	monitor    clauses.Monitor
	watch      stopwatch
}

// A change is a new verdict of a property.
type change struct {
	property int32
	verdict  translate.Verdict
}

// A failure is the error of a machine at an event. The zero value is none.
type failure struct {
	event int
	err   *engine.PropertyError
}

// keepFirst keeps the failure that stepping a lane would meet first.
func (f *failure) keepFirst(other failure) {
	if other.err != nil && (f.err == nil || other.event < f.event || other.event == f.event && other.err.Property < f.err.Property) {
		*f = other
	}
}

// work runs machines until none is left.
func (s *scout) work() {
	p := s.preview
	s.changes = slices.Grow(s.changes[:0], p.events)[:p.events]
	for i := range s.changes {
		s.changes[i] = s.changes[i][:0]
	}
	s.failure, s.watch.spent = failure{}, p.spent
	for i := int(p.taken.Add(1)) - 1; i < len(p.machines); i = int(p.taken.Add(1)) - 1 {
		if !p.every.has(i) {
			continue
		}
		s.watch.startTiming()
		s.runMachine(i)
		s.watch.stopTiming(int32(p.machines[i].property))
	}
}

func (s *scout) runMachine(i int) {
	p := s.preview
	m := p.machines[i]
	s.concerning = s.concerning.emptied(p.events)
	for _, bit := range m.reads {
		s.concerning.addAll(p.showing[bit])
	}
	start := clauses.Outlook{Due: engine.Never, Verdict: engine.Unjudged}
	if !p.eager.has(i) {
		start.Verdict, start.Rests = p.dormant[m.property], true
	}
	for c := range p.cases {
		g := &p.cases[c]
		if !p.showsAll(g, m.essentials) {
			s.note(g.From, m, start.Verdict, translate.PresumablySatisfied)
			continue
		}
		failed := s.runCase(m, g, start)
		m.Reset(&s.monitor)
		if failed.err != nil {
			s.failure.keepFirst(failed)
			return
		}
	}
}

// runCase shows a machine the same cells of a case as stepping a lane would.
func (s *scout) runCase(m *machine, g *engine.Segment, outlook clauses.Outlook) failure {
	b := s.preview.batch
	for at := g.From; !outlook.Verdict.Certain(); at++ {
		if outlook.Rests {
			at = s.restUntil(at, g.To, outlook.Due)
		}
		if at >= g.To {
			break
		}
		var latest clauses.Place
		if at > g.From {
			latest = clauses.Place{Cell: int64(at - g.From), Time: s.preview.timeAt(b, at-1)}
		}
		next, err := m.ReadOne(&s.monitor, latest, b, at)
		if err != nil {
			return failure{at, &engine.PropertyError{Property: m.property, Err: err}}
		}
		s.note(at, m, outlook.Verdict, next.Verdict)
		outlook = next
	}
	return failure{}
}

func (s *scout) note(event int, m *machine, before, after translate.Verdict) {
	if after != before {
		changes := &s.changes[event-s.preview.first]
		*changes = append(*changes, change{int32(m.property), after})
	}
}

// restUntil returns the first event from from to to-1 that concerns the machine or comes when it is due, or else to.
func (s *scout) restUntil(from, to int, due int64) int {
	first, times := s.preview.first, s.preview.batch.Times
	until := first + s.concerning.next(from-first, to-first)
	if due == engine.Never || until == from || times[until-1] < due {
		return until
	}
	for times[from] < due {
		from++
	}
	return from
}
