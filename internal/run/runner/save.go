package runner

import (
	"errors"
	"io"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

func (r *Runner) durableEngine() (engine.Durable, error) {
	e, ok := r.judge.engine.(engine.Durable)
	if !ok || !r.options.maySave() || !r.judge.reporter.prompt || r.options.FailFast || r.requests.Unsavable {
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
	to := &wire.Encoder{Body: r.saveBuffer[:0]}
	defer func() { r.saveBuffer = to.Body }()
	to.Bytes(place)
	to.Count(int(r.judge.audience.causes()))
	saveProperties(to, r.judge.roster, r.ledger)
	r.router.SaveEndWhen(to)
	for _, n := range r.ledger.savedTotals() {
		to.Int(*n)
	}
	r.router.SaveNumbering(to)
	r.clock.Save(to)
	to.Int(r.passed)
	r.router.SaveNamed(to)
	r.held.Save(to, &r.packer)
	if err := r.saveCases(to, e); err != nil {
		return err
	}
	r.packer.SaveWaiting(to, &r.waiting)
	r.judge.audience.saveAnnex(to)
	return to.Seal(w)
}

func saveProperties(to *wire.Encoder, roster *roster, ledger *ledger) {
	ledger.counter.flush()
	to.Count(len(roster.properties))
	for p, property := range roster.properties {
		to.Name(property.Formula.String())
		to.Text(property.Name)
		for _, n := range ledger.savedCounts(p) {
			to.Int(*n)
		}
		examples := ledger.summary.Tallies[p].Examples
		to.Count(len(examples))
		for _, example := range examples {
			to.Text(example.Source.Name)
			to.Text(example.Case)
		}
	}
	to.Count(len(roster.watchers()))
	for _, watcher := range roster.watchers() {
		to.Name(watcher.Formula.String())
	}
}

func (r *Runner) saveCases(to *wire.Encoder, e engine.Durable) error {
	saveStandings := e.Saver(to)
	saveEnd := r.router.EndSaver(to)
	saveTrackings := func(*route.Case, int) error { return nil }
	if keeper := r.judge.audience.keeper(); keeper != nil {
		saveTrackings = trackingSaver(to, keeper, len(r.options.Properties))
	}
	to.Count(r.router.Open())
	for slot, c := range r.router.Cases() {
		if cap(to.Body)-len(to.Body) < 1024 { // append alone would copy a large state five times over
			to.Body = slices.Grow(to.Body, len(to.Body))
		}
		r.router.SaveCase(to, slot)
		saveStandings(slot)
		saveEnd(slot)
		if err := saveTrackings(c, slot); err != nil {
			return err
		}
	}
	return nil
}
