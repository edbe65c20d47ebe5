package explain

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// A Tracker follows one case for an Explainer.
type Tracker struct {
	*Explainer
	monitor, triggerMonitor native.Monitor
	verdict                 translate.Verdict
	raised                  translate.Verdict // on "the property's trigger has held"
	now                     Moment
	decided                 Moment
	progress                []progress // by part
	failures                []Finding
}

type progress struct {
	// fresh and freshTrigger are about to start in the next cell.
	fresh, freshTrigger native.Monitor
	pending             []group
	// example is the first obligation that was raised, followed as the witness.
	example *group
	met     Moment
}

// A group is the obligations that have come to owe the same.
type group struct {
	monitor native.Monitor
	verdict translate.Verdict
	first   Moment
	// others are kept only if all failures are wanted.
	others []Moment
}

// NewTracker returns a tracker that stands before the first cell.
func (e *Explainer) NewTracker() *Tracker {
	t := &Tracker{Explainer: e, monitor: *e.whole.program.NewMonitor(), progress: make([]progress, len(e.parts))}
	if e.triggered != nil {
		t.triggerMonitor = *e.triggered.program.NewMonitor()
	}
	for i, p := range e.parts {
		t.progress[i].fresh = *p.body.program.NewMonitor()
		if p.trigger != nil {
			t.progress[i].freshTrigger = *p.trigger.program.NewMonitor()
		}
	}
	return t
}

// Done reports whether further cells can add nothing to the explanation.
func (t *Tracker) Done() bool {
	if t.verdict == translate.Satisfied {
		return t.triggered == nil || t.raised.Certain()
	}
	return t.verdict == translate.Violated && !t.all && len(t.failures) > 0
}

// Step reads the next cell, and returns the property's verdict so far.
func (t *Tracker) Step(event Event, observed []uint64) translate.Verdict {
	if t.Done() {
		return t.verdict
	}
	t.now = Moment{event, [2]Event{t.now.Before[1], t.now.Event}}
	if !t.verdict.Certain() {
		t.verdict, t.decided = t.monitor.Step(t.whole.cell(observed)), t.now
	}
	if t.triggered != nil {
		t.raised = t.triggerMonitor.Step(t.triggered.cell(observed))
	}
	for i := range t.parts {
		t.advance(&t.parts[i], &t.progress[i], observed)
	}
	return t.verdict
}

func (t *Tracker) advance(p *part, at *progress, observed []uint64) {
	cell := p.body.cell(observed)
	distance := int(t.now.Cell - 1)
	due := distance >= p.window.Low && (p.window.High == forever || distance <= p.window.High)
	raises := due
	if p.trigger != nil && at.example == nil {
		raises = at.freshTrigger.Step(p.trigger.cell(observed)).Holds() && due
		at.freshTrigger.Restart()
	}
	if raises && at.example == nil {
		at.example = &group{monitor: at.fresh, first: t.now}
	}
	if g := at.example; g != nil && !g.verdict.Certain() {
		g.verdict, at.met = g.monitor.Step(cell), t.now
	}

	pending := at.pending
	for i := range pending {
		pending[i].verdict = pending[i].monitor.Step(cell)
	}
	if v := at.fresh.Step(cell); due && v != translate.Satisfied {
		pending = append(pending, group{monitor: at.fresh, verdict: v, first: t.now})
	}
	at.fresh.Restart()
	at.pending = t.merge(p, pending)
}

// merge drops the settled groups and joins those of equal state. The older of
// two comes first in the list, so the joined group keeps its first cell.
func (t *Tracker) merge(p *part, groups []group) []group {
	const few = 16
	var index map[native.State]int
	if len(groups) > few {
		index = make(map[native.State]int, len(groups))
	}
	kept := groups[:0]
	for i := range groups {
		g := &groups[i]
		if g.verdict.Certain() {
			if !g.verdict.Holds() {
				t.failures = t.fail(t.failures, p, g, false)
			}
			continue
		}
		var same int
		state := g.monitor.State()
		if index == nil {
			same = slices.IndexFunc(kept, func(k group) bool { return k.monitor.State() == state })
		} else if same = index[state] - 1; same < 0 {
			index[state] = len(kept) + 1
		}
		switch {
		case same < 0:
			kept = append(kept, *g)
		case t.all:
			kept[same].others = append(append(kept[same].others, g.first), g.others...)
		}
	}
	return kept
}

func (t *Tracker) fail(failures []Finding, p *part, g *group, atEnd bool) []Finding {
	if !t.all && len(failures) > 0 && (failures[0].Settled.Cell < t.now.Cell || atEnd && !failures[0].AtEnd) {
		return failures
	}
	for _, raised := range append([]Moment{g.first}, g.others...) {
		f := p.finding
		f.Raised, f.Settled, f.AtEnd = raised, t.now, atEnd
		failures = append(failures, f)
	}
	return failures
}

// Explain returns the explanation as it stands. If the trace has ended, the
// obligations that are still pending are settled by that.
func (t *Tracker) Explain(ended bool) Explanation {
	x := Explanation{Verdict: t.verdict, Decided: t.decided.Event}
	if !t.verdict.Certain() {
		x.Owed = t.monitor.Owed()
		if ended {
			x.Verdict, x.AtEnd = t.verdict.Final(), true
		}
	}
	switch {
	case !t.verdict.Holds():
		x.Failures = t.allFailures(ended || !t.verdict.Certain())
	case t.triggered != nil && !t.raised.Holds():
		x.Vacuous = t.trigger
	default:
		x.Witnesses = t.witnesses()
	}
	return x
}

func (t *Tracker) witnesses() (witnesses []Finding) {
	// A part that became a G, as precedence does, runs on after the whole is met.
	late := false
	for i, at := range t.progress {
		f := t.parts[i].finding
		if at.example != nil {
			f.Raised, f.Settled, f.AtEnd = at.example.first, at.met, !at.example.verdict.Certain()
		}
		late = late || f.Repeated && t.parts[i].window.High == forever
		witnesses = append(witnesses, f)
	}
	if late && t.verdict.Certain() {
		return []Finding{{Rule: t.formula, Obligation: t.formula, Raised: Moment{Event: Event{Cell: 1}}, Settled: t.decided}}
	}
	return witnesses
}

func (t *Tracker) allFailures(withPending bool) []Finding {
	failures := slices.Clone(t.failures)
	for i, at := range t.progress {
		for _, g := range at.pending {
			if withPending && !g.verdict.Holds() {
				failures = t.fail(failures, &t.parts[i], &g, true)
			}
		}
	}
	if len(failures) == 0 {
		return nil
	}
	slices.SortStableFunc(failures, func(a, b Finding) int { return cmp.Compare(a.Raised.Cell, b.Raised.Cell) })
	first := 0
	for i, f := range failures {
		if best := failures[first]; f.Settled.Cell < best.Settled.Cell || best.AtEnd && !f.AtEnd {
			first = i
		}
	}
	if !t.all {
		return failures[first : first+1]
	}
	return slices.Concat(failures[first:first+1], failures[:first], failures[first+1:])
}
