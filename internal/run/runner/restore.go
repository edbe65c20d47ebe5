package runner

import (
	"errors"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/translate"
)

// Changes compares the properties of a run with the properties of the state that it
// resumes, by their formulas. It lists their names.
type Changes struct{ Kept, New, Dropped []string }

// ErrNoCauses says that a state lacks the causes which the run's [Keeper] needs.
var ErrNoCauses = errors.New("the state was saved by a run that did not follow each obligation")

// A match pairs the properties of a state with the properties of a run.
type match struct {
	// properties has, for each saved property, the run's property with the same formula, or -1.
	properties []int
	// all starts with the entries of properties. Then it has, for each saved watcher, the roster's entry
	// with the same formula, or -1.
	all []int
	// added lists the entries of the roster that the state does not have.
	added   []int
	changes Changes
}

// Restore resumes from what Save wrote. It comes after Begin and before any event.
// A new property judges the cases that begin from now on, or a single trace from
// its next event. After an error, the runner is good only for Close.
func (r *Runner) Restore(saved []byte) (place []byte, _ Changes, _ error) {
	e, err := r.durableEngine()
	if err != nil {
		return nil, Changes{}, err
	}
	d, err := wire.Open(saved)
	if err != nil {
		return nil, Changes{}, err
	}
	place = d.Bytes()
	causes := Causes(d.Below(int(causeKinds)))
	m := loadProperties(d, r.judge.roster, r.ledger, r.requests.Examples)
	loadEnd, err := r.router.EndLoader(d)
	if err != nil {
		return nil, m.changes, err
	}
	for _, n := range r.ledger.savedTotals() {
		*n = d.Int()
	}
	r.router.LoadNumbering(d)
	r.clock.Load(d)
	r.passed = d.Int()
	r.router.LoadNamed(d)
	heldEvents := r.held.Load(d, &r.packer)
	keeper := r.judge.audience.keeper()
	r.judge.additions = &additions{engine: e, keeper: keeper, properties: len(r.options.Properties), added: m.added, heldEvents: heldEvents}

	loadStandings := e.Loader(d, m.all)
	loadTracking := trackingLoader(d, keeper, len(r.options.Properties))
	cases := d.Count()
	if cases > 0 && causes < r.judge.audience.causes() && len(m.changes.Kept) > 0 {
		return nil, m.changes, ErrNoCauses
	}
	for i := 0; i < cases && d.Err() == nil; i++ {
		slot := r.router.LoadCase(d)
		c := r.router.At(slot)
		loadStandings(slot)
		loadEnd(slot)
		if keeper != nil {
			keeper.Restored(slot)
		}
		if causes != noCauses {
			for _, p := range m.properties {
				loadTracking(c, slot, p)
			}
		}
		if r.hasClock && d.Err() == nil {
			r.setAlarm(c, slot)
		}
	}
	if d.More() { // version 1 ends here
		r.judge.additions.heldEvents += r.packer.LoadWaiting(d, &r.waiting)
	}
	r.judge.audience.loadAnnex(d, m.properties)
	if err := d.Close(); err != nil {
		return nil, m.changes, err
	}
	r.resumeTime()
	r.saveBuffer = make([]byte, 0, len(saved)+len(saved)/4)
	r.doubtSavedClock()
	return place, m.changes, nil
}

func (r *Runner) resumeTime() {
	r.latest.before = r.clock.Latest()
	if !r.hasClock {
		return
	}
	if r.clock.Time() == event.NoTime { // the saved run had no clock, and let its latest time pass for all cases
		r.passed = r.clock.Latest()
	}
	r.clock.Resume(max(0, r.ledger.progress.Events-int64(len(r.waiting.All()))))
}

// doubtSavedClock tells of a clock that is far ahead of the system time. It says nothing if the
// whole log may be that far ahead.
func (r *Runner) doubtSavedClock() {
	if !r.clock.IsFarAhead(r.clock.Latest()) {
		return
	}
	doubted := r.ledger.progress.Late > 0
	for _, c := range r.router.Cases() {
		doubted = doubted || !r.clock.IsFarAhead(c.Time)
	}
	if doubted {
		r.notices.Tell(route.Notice{Trouble: route.Stranded, Time: event.NoTime, Expected: r.clock.Latest()})
	}
}

// loadProperties reads what saveProperties wrote. The ledger gets the counts of the
// properties that are kept, each with up to the given number of examples.
func loadProperties(d *wire.Decoder, roster *roster, ledger *ledger, examples int) (m match) {
	properties := indexByFormula(roster.properties, 0)
	for range d.Count() {
		p := properties.claim(d.Name())
		name := d.Text()
		m.properties = append(m.properties, p)
		if p < 0 {
			m.changes.Dropped = append(m.changes.Dropped, name)
		}
		loadTally(d, ledger, p, examples)
	}
	m.all = slices.Clone(m.properties)
	watchers := indexByFormula(roster.watchers(), len(roster.properties))
	for range d.Count() {
		m.all = append(m.all, watchers.claim(d.Name()))
	}
	for entry := range roster.all {
		if !slices.Contains(m.all, entry) {
			m.added = append(m.added, entry)
		}
	}
	for p, property := range roster.properties {
		if slices.Contains(m.properties, p) {
			m.changes.Kept = append(m.changes.Kept, property.Name)
		} else {
			m.changes.New = append(m.changes.New, property.Name)
		}
	}
	return m
}

// loadTally reads a saved property's counts and examples. It passes over them if the property is -1.
func loadTally(d *wire.Decoder, ledger *ledger, property, mostExamples int) {
	var counts [savedCountsPerProperty]int64
	for i := range counts {
		counts[i] = d.Int()
	}
	var examples []Result
	for range d.Count() {
		example := Result{Source: &Source{Name: d.Text()}, Case: d.Text(), Property: property, Verdict: translate.Violated, Deadline: event.NoTime}
		if len(examples) < mostExamples {
			examples = append(examples, example)
		}
	}
	if property < 0 {
		return
	}
	for i, n := range ledger.savedCounts(property) {
		*n = counts[i]
	}
	ledger.summary.Tallies[property].Examples = examples
}

// unclaimed has, by formula, the entries of a roster that no saved property is paired with yet.
type unclaimed map[string][]int

func indexByFormula(list []*property.Property, firstEntry int) unclaimed {
	u := unclaimed{}
	for i, p := range list {
		formula := p.Formula.String()
		u[formula] = append(u[formula], firstEntry+i)
	}
	return u
}

// claim takes the first entry with a formula, or returns -1.
func (u unclaimed) claim(formula string) int {
	entries := u[formula]
	if len(entries) == 0 {
		return -1
	}
	u[formula] = entries[1:]
	return entries[0]
}
