package runner

import (
	"errors"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/translate"
)

// Changes compares the properties of a run with those of the state that it
// resumes, by their formulas. It lists their names.
type Changes struct{ Kept, New, Dropped []string }

// ErrNoCauses says that a state lacks the causes which All or Explain needs.
var ErrNoCauses = errors.New("the state was saved by a run that did not follow each obligation")

// Restore resumes from what Save wrote. It comes after Begin and before any event.
// A new property judges the cases that begin from now on, or a single trace from
// its next event. After an error, the runner is good only for Close.
func (r *Runner) Restore(saved []byte) (place []byte, changes Changes, err error) {
	e, err := r.durableEngine()
	if err != nil {
		return nil, changes, err
	}
	d, err := wire.Open(saved)
	if err != nil {
		return nil, changes, err
	}
	place = d.Bytes()
	causes := d.Below(causeKinds)
	own, all, changes := r.restoreProperties(d)
	var ender func(slot int)
	if hadEnder := d.Bool(); hadEnder || r.ender != nil {
		ender = r.enderLoader(d, hadEnder)
	}
	for _, n := range r.numbers() {
		*n = d.Int()
	}
	if r.Clock && r.clock == event.NoTime { // the run had none, and let its latest time pass for all cases
		r.clock, r.now = r.latest, r.latest
	}
	r.summary.Named = d.Bool()
	if r.Clock && r.latest != event.NoTime { // so that the clock runs on from where it stands
		r.silence = max(0, time.Unix(0, r.clock).Sub(time.Unix(0, add(r.latest, -r.Lateness))))
	}
	r.restoreHeld(d)
	r.restoredArrivals = r.arrivals

	standings := e.Loader(d, all)
	trackers := make([]func() *explain.Tracker, len(r.Properties))
	cases := d.Count()
	if cases > 0 && causes < r.causes() && len(changes.Kept) > 0 {
		return nil, changes, ErrNoCauses
	}
	for i := 0; i < cases && d.Err() == nil; i++ {
		slot := r.restoreCase(d)
		standings(slot)
		if ender != nil {
			ender(slot)
		}
		if r.tracked {
			r.followersOf(r.table.at(slot)).complete = true
		}
		for j := 0; j < len(own) && causes != noCauses; j++ {
			r.restoreTracker(d, r.table.at(slot), own[j], trackers)
		}
		if r.Clock && d.Err() == nil {
			r.schedule(slot)
		}
	}
	if err := d.Close(); err != nil {
		return nil, changes, err
	}
	r.restored, r.saved = true, make([]byte, 0, len(saved)+len(saved)/4)
	if !r.Clock {
		err = r.release(engine.Never)
	}
	return place, changes, err
}

// restoreProperties returns, for each saved property, and for those and the
// watchers, the runner's with the same formula or -1.
func (r *Runner) restoreProperties(d *wire.Decoder) (own, all []int, changes Changes) {
	unclaimed := func(list []*property.Property, first int) func(formula string) int {
		byFormula := map[string][]int{}
		for i, p := range list {
			byFormula[p.Formula.String()] = append(byFormula[p.Formula.String()], first+i)
		}
		return func(formula string) int {
			found := byFormula[formula]
			if len(found) == 0 {
				return -1
			}
			byFormula[formula] = found[1:]
			return found[0]
		}
	}
	claim := unclaimed(r.Properties, 0)
	for range d.Count() {
		p, name := claim(d.Name()), d.Text()
		counts := slices.Repeat([]*int64{new(int64)}, 5)
		own = append(own, p)
		if p < 0 {
			changes.Dropped = append(changes.Dropped, name)
		} else {
			counts = r.countsOf(p)
		}
		for _, n := range counts {
			*n = d.Int()
		}
		for range d.Count() {
			example := Result{Source: &Source{Name: d.Text()}, Case: d.Text(), Property: p, Verdict: translate.Violated, Deadline: event.NoTime}
			if p >= 0 && len(r.summary.Tallies[p].Examples) < r.Examples {
				r.summary.Tallies[p].Examples = append(r.summary.Tallies[p].Examples, example)
			}
		}
	}
	all, claim = slices.Clone(own), unclaimed(r.all[len(r.Properties):], len(r.Properties))
	for range d.Count() {
		all = append(all, claim(d.Name()))
	}
	for p, property := range r.all {
		switch kept := slices.Contains(all, p); {
		case !kept:
			r.unsaved = append(r.unsaved, p)
			if p < len(r.Properties) {
				changes.New = append(changes.New, property.Name)
			}
		case p < len(r.Properties):
			changes.Kept = append(changes.Kept, property.Name)
		}
	}
	return own, all, changes
}

// enderLoader returns a function that restores a case's wait for its end. If the
// condition has changed, that starts anew.
func (r *Runner) enderLoader(d *wire.Decoder, hadEnder bool) func(slot int) {
	var saved []int
	if hadEnder {
		saved = []int{-1}
		if r.ender != nil && d.Name() == r.EndWhen.String() {
			saved[0] = 0
		} else if r.ender == nil {
			d.Name()
		}
	}
	if r.ender == nil { // an engine of no properties passes over it
		none, _ := local.New(nil, r.schema)
		load := none.(engine.Durable).Loader(d, saved)
		return func(int) { load(0) }
	}
	ender := r.ender.(engine.Durable)
	load := ender.Loader(d, saved)
	return func(slot int) {
		load(slot)
		if !slices.Contains(saved, 0) {
			ender.Judge(slot, 0, true)
		}
	}
}

func (r *Runner) restoreHeld(d *wire.Decoder) {
	for range d.Count() {
		at, id, b := d.Int(), d.Bytes(), &r.single
		r.unseen++
		if !d.Bool() {
			r.hold(at, 0, r.buffer(id), len(id))
			continue
		}
		b.Reset()
		b.Lines, b.Times, b.Observed = append(b.Lines, d.Int()), append(b.Times, at), append(b.Observed, make([]uint64, r.schema.Words())...)
		for range d.Count() {
			name := d.Name()
			if bit := slices.IndexFunc(r.schema.Observations, func(o grammar.Observation) bool { return o.String() == name }); bit >= 0 {
				b.Observed[bit/64] |= 1 << (bit % 64)
			}
		}
		values := map[event.Field][]byte{}
		for range d.Count() {
			f, value := clauses.LoadValue(d)
			values[f] = value
		}
		for _, f := range r.schema.Fields {
			b.Values.Add(values[f])
		}
		b.Texts.Add(d.Bytes())
		b.Details = append(b.Details, event.Detail{})
		r.hold(at, 1, r.schema.Encode(r.buffer(id), b, 0), len(id))
	}
}

func (r *Runner) restoreCase(d *wire.Decoder) (slot int) {
	id := d.Bytes()
	c, hash := Case{ID: string(id), Serial: d.Int(), cells: d.Int(), line: d.Int(), time: d.Int()}, r.table.hash(id)
	findable := d.Bool()
	if c.Serial <= 0 || c.cells <= 0 || findable && r.table.find(id, hash) >= 0 {
		d.Fail(wire.ErrDamaged)
	}
	r.opened++
	slot = r.table.add(c, hash)
	if !findable {
		r.table.remove(slot)
		r.detached++
	}
	return slot
}

// restoreTracker reads a saved property's. The property is -1 if it is gone.
func (r *Runner) restoreTracker(d *wire.Decoder, c *Case, property int, loaders []func() *explain.Tracker) {
	if !d.Bool() {
		return
	}
	failed, waits := d.Bool(), d.Bool()
	var decidedAt position
	if waits {
		decidedAt = position{d.Int(), d.Int(), d.Int()}
	}
	if property < 0 || !r.tracked {
		d.Block(nil)
		return
	}
	if loaders[property] == nil {
		e, err := r.explainer(property)
		if err != nil {
			d.Fail(err)
			return
		}
		loaders[property] = e.Loader(d)
	}
	f := r.followersOf(c)
	d.Block(func() { f.trackers[property], f.failed[property] = loaders[property](), failed })
	if waits && !r.listsFailures() {
		f.waiting = append(f.waiting, *r.resultAt(c, property, translate.Violated, decidedAt, false))
	}
}

// admitNew deals with the properties that a restored state did not have. Its held
// events lack what those read, so they start only once all of those have been run.
func (r *Runner) admitNew(c *Case, g *engine.Segment) error {
	e := r.engine.(engine.Durable)
	if g.First() && r.unseen > 0 {
		for _, p := range r.unsaved {
			e.Judge(g.Slot, p, false)
		}
	}
	if c.ID != "" || r.unseen > 0 || !r.restored {
		return nil
	}
	r.restored = false
	for p, v := range slices.Clone(e.Verdicts(g.Slot)) {
		if v != engine.Unjudged {
			continue
		}
		e.Judge(g.Slot, p, true)
		if !r.tracked || p >= len(r.Properties) {
			continue
		}
		explainer, err := r.explainer(p)
		if err != nil {
			return err
		}
		r.followersOf(c).trackers[p] = explainer.NewTracker(explain.Failures).From(g.Before)
	}
	return nil
}
