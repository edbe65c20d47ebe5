package explain

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Seeking says what a tracker looks for. Where the verdict is known, one is enough.
type Seeking uint8

// The things to seek.
const (
	Failures Seeking = 1 << iota
	Witnesses
	// Triggers counts the times that one holds.
	Triggers
	// CellsOnly goes with Failures. They are then known only by their cells; see [Tracker.FailedCells].
	CellsOnly
	// Briefly goes with Failures. The cell that raised a failure then lacks its text, and the cells before it.
	Briefly
)

// A Tracker follows one case for an Explainer.
type Tracker struct {
	*Explainer
	seeking Seeking
	// verdict became certain in the cell decidedAt, unless that is 0.
	verdict   translate.Verdict
	decidedAt int64

	past    clauses.Past
	pending clauses.Set
	// examples has, by part, the first obligation that it raised.
	examples    []example
	unmet       int // of them
	failures    []Episode
	failedCells []int64
	triggers    int64
	// hasFailed says that some obligation has failed, though Take may have handed it out.
	hasFailed bool

	// cells counts those of the case, of which the first few may have been skipped.
	cells, skipped, firstTime int64
	// recent has the latest cells, by their number.
	recent [recentCells]recentCell
	// raised is the cause that the current cell has got, if any.
	raised *clauses.Cause
}

// recentCells is at least the three of a passage, and a power of two for a quick remainder.
const recentCells = 4

type recentCell struct {
	line, time int64
	text       []byte
}

type example struct {
	Episode
	set clauses.Set
}

// NewTracker returns a tracker that stands before the first cell. It must be closed.
func (e *Explainer) NewTracker(seeking Seeking) *Tracker {
	t := e.spare
	e.spare = nil
	if t == nil {
		t = &Tracker{}
	}
	*t = Tracker{Explainer: e, seeking: seeking, past: t.past, pending: t.pending, examples: t.examples[:0], recent: t.recent, failedCells: t.failedCells[:0]}
	if seeking&Witnesses != 0 {
		t.examples, t.unmet = slices.Grow(t.examples, len(e.parts))[:len(e.parts)], len(e.parts)
	}
	return t
}

// From makes a new tracker start after the given number of cells.
func (t *Tracker) From(cells int64) *Tracker {
	t.cells, t.skipped = cells, cells
	return t
}

// Close frees what the tracker holds in its explainer.
func (t *Tracker) Close() {
	t.stepper.Clear(&t.pending)
	for i := range t.examples {
		t.stepper.Clear(&t.examples[i].set)
		t.examples[i].Episode = Episode{}
	}
	t.stepper.Forget(&t.past)
	t.recycle()
	t.spare = t
}

// Decided tells the tracker where the property's verdict became certain.
func (t *Tracker) Decided(v translate.Verdict, cell int64) { t.verdict, t.decidedAt = v, cell }

// Done reports whether further cells can add nothing to the explanation.
func (t *Tracker) Done() bool {
	switch t.verdict {
	case translate.Satisfied:
		return t.cells >= t.decidedAt
	case translate.Violated:
		return t.scope == FirstFailure && len(t.failures) > 0
	}
	return t.seeking == Witnesses && t.unmet == 0
}

// Read takes in the events in the range [from, to) of a batch, or as many as it needs.
func (t *Tracker) Read(b *event.Batch, from, to int) (err error) {
	for from < to && !t.Done() && err == nil {
		from, err = t.ReadToFailure(b, from, to)
	}
	return err
}

// ReadToFailure is Read, but stops after an event at which an obligation fails or the property
// becomes violated. It returns the first event that it has not read without an error.
func (t *Tracker) ReadToFailure(b *event.Batch, from, to int) (next int, _ error) {
	failures, violated := len(t.failures), t.Violated()
	for next = from; next < to && !t.Done(); {
		if t.stepper.IsCalm(b, next) {
			next = t.skip(b, next, to)
		}
		if next == to {
			break
		}
		if err := t.step(b, next); err != nil {
			return next, err
		}
		next++
		if len(t.failures) > failures || t.Violated() != violated {
			break
		}
	}
	return next, nil
}

// skip passes over the events that the property does not mention, if they can change nothing that is sought.
func (t *Tracker) skip(b *event.Batch, from, to int) (next int) {
	if t.unmet > 0 || t.seeking&Triggers != 0 || t.verdict == translate.Satisfied || t.cells == t.skipped || !t.calmIsIdle() {
		return from
	}
	next = t.stepper.Skip(&t.pending, &t.past, b, from, to)
	unseen := max(0, next-from-recentCells)
	t.cells += int64(unseen)
	for i := from + unseen; i < next; i++ {
		t.note(b, i)
	}
	return next
}

func (t *Tracker) step(b *event.Batch, i int) error {
	t.note(b, i)
	stepper := t.stepper
	stepper.Begin(&t.past, b, i)
	if t.unmet > 0 {
		t.followExamples(b, i)
	}
	for p := 0; t.seeking&Triggers != 0 && p < len(t.parts); p++ {
		t.triggers += int64(flag(stepper.Holds(t.parts[p].trigger)))
	}
	if t.seeking&Failures != 0 {
		stepper.Step(&t.pending)
		t.raised = nil
		for p := range t.parts {
			if part := &t.parts[p]; part.everywhere || t.asks(p) {
				stepper.Raise(&t.pending, part.body, func() *clauses.Cause { return t.cause(p, b, i) })
			}
		}
		if failures := stepper.Failures(); len(failures) > 0 {
			t.collect(failures)
		}
		t.recycle()
	}
	return stepper.End()
}

// Violated reports whether the property is certain to be violated, if the tracker seeks failures.
func (t *Tracker) Violated() bool { return t.hasFailed || t.pending.Verdict() == translate.Violated }

// Verdict returns that of a property that no cell can satisfy for certain, if the tracker seeks failures.
func (t *Tracker) Verdict() translate.Verdict {
	switch {
	case t.Violated():
		return translate.Violated
	case t.pending.Verdict().Holds():
		return translate.PresumablySatisfied
	}
	return translate.PresumablyViolated
}

// Triggers returns the number that it has counted.
func (t *Tracker) Triggers() int64 { return t.triggers }

// Due returns the earliest time at which a tick can settle something.
func (t *Tracker) Due() int64 { return t.pending.Due() }

// Tick says that no cell will come before the given time.
func (t *Tracker) Tick(time int64) {
	t.stepper.Tick(&t.pending, time)
	t.collect(t.stepper.Failures())
	for i := range t.examples {
		t.wait(&t.examples[i], time)
	}
}

// wait lets the deadlines of an open example pass, up to a time.
func (t *Tracker) wait(x *example, time int64) {
	for due := x.set.Due(); x.AtEnd && due <= time && due != clauses.Never; due = x.set.Due() {
		t.stepper.Tick(&x.set, due)
		t.review(x)
		if !x.AtEnd {
			x.Deadline = due - 1
		}
	}
}

func (t *Tracker) recentAt(cell int64) *recentCell { return &t.recent[uint64(cell)%recentCells] }

func (t *Tracker) note(b *event.Batch, i int) {
	t.cells++
	c := t.recentAt(t.cells)
	c.line, c.time = b.Lines[i], event.NoTime
	if t.schema.Timed {
		c.time = b.Times[i]
	}
	if t.schema.Texts {
		c.text = append(c.text[:0], b.Texts.At(i)...)
	}
	if t.cells == t.skipped+1 {
		t.firstTime = c.time
	}
}

// passage returns the current cell with those before it.
func (t *Tracker) passage() (p Passage) {
	var texts strings.Builder // one allocation for the three
	texts.Grow(len(t.recentAt(t.cells).text) + len(t.recentAt(t.cells-1).text) + len(t.recentAt(t.cells-2).text))
	for back, e := range []*Event{&p.Event, &p.Before[1], &p.Before[0]} {
		if cell := t.cells - int64(back); cell > t.skipped {
			c, start := t.recentAt(cell), texts.Len()
			texts.Write(c.text)
			input, line := t.schema.Locate(c.line)
			*e = Event{cell, line, c.time, texts.String()[start:], input}
		}
	}
	return p
}

// asks reports whether the current cell is in a part's window.
func (t *Tracker) asks(part int) bool {
	w := t.parts[part].window
	if w.Timed && (w.Low > 0 || w.High != linear.Endless) {
		return w.Has(uint64(t.recentAt(t.cells).time) - uint64(t.firstTime))
	}
	return w.Has(uint64(t.cells - t.skipped - 1))
}

func (t *Tracker) frozen(part int, b *event.Batch, i int) (values []Value) {
	for _, column := range t.parts[part].frozen {
		values = append(values, Value{t.schema.Fields[column].Name, string(b.Values.At(i*len(t.schema.Fields) + column))})
	}
	return values
}

func (t *Tracker) episode(c *clauses.Cause, settled Passage, deadline int64) Episode {
	raised, frozen := t.shown(c)
	return Episode{Conjunct: &t.parts[c.Part].Conjunct, Raised: raised, Settled: settled, Frozen: frozen, Deadline: deadline}
}

// collect takes the failures that the stepper has found.
func (t *Tracker) collect(failures []clauses.Failure) {
	t.hasFailed = t.hasFailed || len(failures) > 0
	if len(failures) == 0 || t.scope == FirstFailure && len(t.failures) > 0 {
		return
	}
	if t.seeking&CellsOnly != 0 {
		for _, f := range failures {
			t.failedCells = append(t.failedCells, f.Cell)
		}
		return
	}
	// A deadline that passed before this cell comes before what the cell broke.
	when := func(f clauses.Failure) int64 {
		if f.Deadline == event.NoTime {
			return clauses.Never
		}
		return f.Deadline
	}
	slices.SortFunc(failures, func(a, b clauses.Failure) int { return cmp.Or(cmp.Compare(when(a), when(b)), a.Compare(b.Cause)) })
	if t.scope == FirstFailure {
		failures = failures[:1]
	}
	settled := t.passage()
	for _, f := range failures {
		t.failures = append(t.failures, t.episode(f.Cause, settled, f.Deadline))
	}
}

// followExamples follows, for each part, the first obligation that it raises.
func (t *Tracker) followExamples(b *event.Batch, i int) {
	stepper := t.stepper
	for p := range t.examples {
		switch x, part := &t.examples[p], &t.parts[p]; {
		case x.AtEnd:
			t.wait(x, t.recentAt(t.cells).time)
			if x.AtEnd {
				stepper.Step(&x.set)
				t.review(x)
			}
		case x.Raised.Cell == 0 && t.asks(p) && (part.trigger == linear.None || stepper.Holds(part.trigger)):
			x.Raised, x.Frozen, x.Deadline = t.passage(), t.frozen(p, b, i), event.NoTime
			stepper.Raise(&x.set, part.body, nil)
			t.review(x)
		}
	}
}

// review notes whether an example is settled. Until then, it counts as met only by the end.
func (t *Tracker) review(x *example) {
	x.AtEnd = !x.set.Verdict().Certain()
	if !x.AtEnd {
		x.Settled = t.passage()
		t.unmet--
	}
}

// Failed reports whether Take has failures before the trace has ended.
func (t *Tracker) Failed() bool { return len(t.failures) > 0 }

// Take returns the failures that were found since the last call, and forgets
// them. If the trace has ended, they include those that only its end settles.
func (t *Tracker) Take(ended bool) []Episode {
	failures := t.failures
	t.failures = failures[:0]
	if !ended || t.scope == FirstFailure && len(failures) > 0 {
		return failures
	}
	unmet := t.stepper.Unmet(&t.pending)
	slices.SortFunc(unmet, (*clauses.Cause).Compare)
	if t.scope == FirstFailure {
		unmet = unmet[:min(1, len(unmet))]
	}
	last := t.passage()
	for _, c := range unmet {
		f := t.episode(c, last, event.NoTime)
		f.AtEnd = true
		failures = append(failures, f)
	}
	return failures
}

// FailedCells returns the cell that raised each failure, for a tracker that seeks CellsOnly.
// If the trace has ended, they include the failures that only its end settles.
func (t *Tracker) FailedCells(ended bool) []int64 {
	cells := t.failedCells
	if ended {
		for _, c := range t.stepper.Unmet(&t.pending) {
			cells = append(cells, c.Cell)
		}
	}
	return cells
}

// Explain returns the failures or the witnesses behind a verdict, which is
// "presumably" if no cell decided it. The tracker is then good only for Close.
func (t *Tracker) Explain(v translate.Verdict, ended bool) *Explanation {
	if v.Holds() {
		return &Explanation{Witnesses: t.witnesses(v)}
	}
	failures := t.Take(ended || !v.Certain() || len(t.failures) == 0)
	if len(failures) > 1 {
		slices.SortStableFunc(failures[1:], func(a, b Episode) int { return cmp.Compare(a.Raised.Cell, b.Raised.Cell) })
	}
	return &Explanation{Failures: failures}
}

func (t *Tracker) witnesses(v translate.Verdict) (witnesses []Episode) {
	for i := range t.examples {
		part, f := &t.parts[i], t.examples[i].Episode
		// A part that became a G, as precedence does, runs on after the whole is met.
		if v.Certain() && part.Repeated && part.window.High == linear.Endless {
			whole := &Conjunct{Rule: t.formula, Obligation: t.formula}
			return []Episode{{Conjunct: whole, Raised: Passage{Event: Event{Cell: 1, Time: event.NoTime}}, Settled: t.passage(), Deadline: event.NoTime}}
		}
		f.Conjunct = &part.Conjunct
		if f.AtEnd {
			f.Settled = t.passage()
		}
		witnesses = append(witnesses, f)
	}
	return witnesses
}
