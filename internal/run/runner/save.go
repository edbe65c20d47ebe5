package runner

import (
	"errors"
	"io"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/translate"
)

// What a run keeps of its obligations' causes.
const (
	noCauses = iota
	firstCause
	allCauses
	causeKinds
)

func (r *Runner) causes() int {
	switch {
	case r.All:
		return allCauses
	case r.Explain != ExplainNothing:
		return firstCause
	}
	return noCauses
}

func (r *Runner) durableEngine() (engine.Durable, error) {
	e, ok := r.engine.(engine.Durable)
	if !ok || !r.prompt || r.FailFast || r.Detail.wanted() || r.Explain > ExplainViolations {
		return nil, errors.New("only a prompt run on the native engine, with no timelines and no witnesses, has a state to save")
	}
	return e, nil
}

// Save writes the open cases, the clock and the counts; see docs/state.md. It comes
// between the other calls. Place is the caller's own, and comes back from Restore.
func (r *Runner) Save(w io.Writer, place []byte) error {
	e, err := r.durableEngine()
	if err != nil {
		return err
	}
	to := &wire.Encoder{Body: r.saved[:0]}
	defer func() { r.saved = to.Body }()
	to.Bytes(place)
	to.Count(r.causes())
	r.saveProperties(to)
	for _, n := range r.numbers() {
		to.Int(*n)
	}
	to.Bool(r.summary.Named)
	r.saveHeld(to)

	standings, ender := e.Saver(to), func(int) {}
	if r.ender != nil {
		ender = r.ender.(engine.Durable).Saver(to)
	}
	trackers := make([]func(*explain.Tracker), len(r.Properties))
	to.Count(r.opened)
	for slot := range r.table.slots {
		c := r.table.at(slot)
		if c.Serial == 0 {
			continue
		}
		if cap(to.Body)-len(to.Body) < 1024 { // append alone would copy a large state five times over
			to.Body = slices.Grow(to.Body, len(to.Body))
		}
		to.Text(c.ID)
		for _, n := range [...]int64{c.Serial, c.cells, c.line, c.time} {
			to.Int(n)
		}
		to.Bool(r.detached == 0 || r.table.has(slot))
		standings(slot)
		ender(slot)
		if r.tracked {
			if err := r.saveTrackers(to, slot, trackers); err != nil {
				return err
			}
		}
	}
	return to.Seal(w)
}

// numbers lists those of the run as a whole, in the order that they are saved.
func (r *Runner) numbers() []*int64 {
	s := &r.summary
	return []*int64{&s.Cases, &s.Events, &s.Violating, &r.progress.Events, &r.progress.Late, &r.serial, &r.unnamed, &r.latest, &r.clock, &r.now}
}

func (r *Runner) countsOf(property int) []*int64 {
	t := &r.summary.Tallies[property]
	return []*int64{&t.Verdicts[translate.Violated], &t.Verdicts[translate.Satisfied], &t.Vacuous, &t.Failures, &r.progress.Violations[property]}
}

func (r *Runner) saveProperties(to *wire.Encoder) {
	r.counter.flush()
	to.Count(len(r.Properties))
	for p, property := range r.Properties {
		to.Name(property.Formula.String())
		to.Text(property.Name)
		for _, n := range r.countsOf(p) {
			to.Int(*n)
		}
		to.Count(len(r.summary.Tallies[p].Examples))
		for _, example := range r.summary.Tallies[p].Examples {
			to.Text(example.Source.Name)
			to.Text(example.Case)
		}
	}
	to.Count(len(r.all) - len(r.Properties))
	for _, watcher := range r.all[len(r.Properties):] {
		to.Name(watcher.Formula.String())
	}
	to.Bool(r.EndWhen != nil)
	if r.EndWhen != nil {
		to.Name(r.EndWhen.String())
	}
}

func (r *Runner) saveHeld(to *wire.Encoder) {
	to.Count(len(r.held))
	held := slices.SortedFunc(slices.Values(r.held), queued[heldEvent].compare)
	for _, h := range held {
		span, b := h.item.span, &r.single
		to.Int(h.time)
		to.Bytes(h.item.encoded[:span.IDEnd])
		to.Bool(span.Len > 0)
		if span.Len == 0 {
			continue
		}
		b.Reset()
		r.schema.Decode(b, h.item.encoded[span.IDEnd:])
		to.Int(b.Lines[0])
		var holding []uint64
		for bit, o := range r.schema.Observations {
			if b.Observed[bit/64]>>(bit%64)&1 == 1 {
				holding = append(holding, to.Number(o.String()))
			}
		}
		to.Count(len(holding))
		for _, name := range holding {
			to.Uint(name)
		}
		to.Count(len(r.schema.Fields))
		for i, f := range r.schema.Fields {
			to.Name(f.Name)
			to.Bool(f.Number)
			if f.Number && len(b.Values.At(i)) > 0 {
				to.Text(event.NumberText(b.Values.At(i)))
			} else {
				to.Bytes(b.Values.At(i))
			}
		}
		if r.schema.Texts {
			to.Bytes(b.Texts.At(0))
		} else {
			to.Text("")
		}
	}
}

// saveTrackers writes one for each property that has a failure still to be explained.
// The journal is not saved, so a case that is in it is run through them now.
func (r *Runner) saveTrackers(to *wire.Encoder, slot int, savers []func(*explain.Tracker)) (err error) {
	c := r.table.at(slot)
	verdicts := slices.Clone(r.engine.Verdicts(slot))
	if !r.listsFailures() {
		if err := r.followFromNow(c, verdicts); err != nil {
			return err
		}
	}
	for p, t := range c.trackers() {
		waiting := c.waitingFor(p)
		to.Bool(t != nil)
		if t == nil {
			continue
		}
		to.Bool(c.more.failed[p])
		to.Bool(waiting != nil)
		if waiting != nil {
			to.Int(waiting.Cell)
			to.Int(waiting.Line)
			to.Int(waiting.Deadline)
		}
		if savers[p] == nil {
			savers[p] = r.explainers[p].Saver(to)
		}
		to.Block(func() { savers[p](t) })
	}
	return nil
}
