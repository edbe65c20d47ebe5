// Package explain says why a case has its verdict, while it streams by.
//
// A monitor merges pending obligations and forgets where they arose. So the
// property is split into its conjuncts, and the body of each G gets a monitor of
// its own in every cell. Monitors that reach the same state are merged, keeping
// the cells they started in, so their number is bounded by the body's states.
package explain

import (
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/project"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// An Event is a cell of a case, as it is shown.
type Event struct {
	Cell, Line int64
	Text       string
}

// A Moment is an event with the few that came before it in its case.
type Moment struct {
	Event
	// Before has the nearest last. One that does not exist has Cell 0.
	Before [2]Event
}

// A Finding is one obligation, from the cell that raised it to the one that settled it.
type Finding struct {
	// Obligation had to hold from Raised on.
	Obligation *grammar.Formula
	// Trigger, if not nil, is what raised it, by holding in that cell whatever follows.
	Trigger *grammar.Formula
	// Rule is the conjunct of the property that the obligation comes from.
	// Repeated says that it is a G, which asks anew in every cell.
	Rule            *grammar.Formula
	Repeated        bool
	Raised, Settled Moment
	// AtEnd says that Settled is the last cell, and only the end settled it.
	AtEnd bool
}

// An Explanation is a verdict with its reasons.
type Explanation struct {
	// Verdict is "presumably" if the trace has not ended.
	Verdict translate.Verdict
	// Decided is where it became certain, or else the last cell.
	Decided Event
	AtEnd   bool
	// Failures has the obligation that failed first. If all were asked for, the
	// others follow, in the order that they arose.
	Failures []Finding
	// Witnesses show how a satisfied property was met, one for each conjunct. If
	// a conjunct asked for nothing, its moments are zero.
	Witnesses []Finding
	// Vacuous is the trigger, if the property is satisfied and that never held.
	Vacuous *grammar.Formula
	// Owed is what further cells would have to satisfy, unless a cell decided the verdict.
	Owed *grammar.Formula
}

// An Explainer holds what is needed to explain one property.
type Explainer struct {
	formula *grammar.Formula
	whole   *watch
	parts   []part
	// trigger is the property's, and triggered watches for it. Both may be nil.
	trigger   *grammar.Formula
	triggered *watch
	all       bool
}

// A part is a conjunct: a body that must hold in each cell of a window.
type part struct {
	finding Finding // without its moments
	window  grammar.Bound
	body    *watch
	// trigger watches finding.Trigger, if there is one.
	trigger *watch
}

// A watch is a program that reads the cells of a run.
type watch struct {
	program *native.Program
	places  project.Projection
}

func (w *watch) cell(observed []uint64) native.Cell {
	return w.program.Cell(w.places.Append(make([]int, 0, 8), observed)...)
}

// memoBytes is small, as there are programs for each part of each property.
const memoBytes = 4 << 20

type builder struct {
	index    project.Index
	maxRules int
	err      error
}

func (b *builder) watch(f *grammar.Formula) *watch {
	system, err := translate.Compile(f, b.maxRules)
	if err != nil {
		b.err = err
		return nil
	}
	return b.watchSystem(system)
}

func (b *builder) watchSystem(system *translate.System) *watch {
	return &watch{native.New(system, memoBytes), b.index.Onto(system.Observations)}
}

// New returns an explainer for cells over the indexed observations. With all,
// it keeps every failure and not just the first.
func New(property translate.Named, index project.Index, maxRules int, all bool) (*Explainer, error) {
	system := property.System
	b := builder{index: index, maxRules: maxRules}
	e := &Explainer{formula: system.Formula, whole: b.watchSystem(system), trigger: system.Formula.Trigger(), all: all}
	if e.trigger != nil {
		e.triggered = b.watch(grammar.New(grammar.Eventually, e.trigger))
	}
	for _, rule := range conjuncts(system.Formula, false) {
		p := part{finding: Finding{Rule: rule, Obligation: rule}}
		if rule.Op == grammar.Always {
			p.finding.Repeated, p.finding.Obligation, p.window.High = true, rule.Args[0], forever
			if rule.Bound != nil {
				p.window = *rule.Bound
			}
		}
		body := p.finding.Obligation
		if p.body = b.watch(body); body.Op == grammar.Implies && body.Args[0].IsInstant() && !body.Args[0].MentionsEnd() {
			p.finding.Trigger, p.finding.Obligation = body.Args[0], body.Args[1]
			p.trigger = b.watch(p.finding.Trigger)
		}
		if b.err != nil {
			break
		}
		e.parts = append(e.parts, p)
	}
	if b.err != nil {
		return nil, fmt.Errorf("to explain %q: %w; raise it with --max-rules", property.Name, b.err)
	}
	return e, nil
}

const forever = -1
