package backends

import "github.com/rulerunner/rulerunner/translate"

// A run is consecutive events of one trace.
type run struct {
	system int
	// slot numbers the trace's state, from 0 and without gaps.
	slot int
	// first says to start from the initial state, and not from the slot's.
	first bool
	// events are its cells and ticks. They have passed the session's checks.
	events []Event
}

// A ruleEngine runs exported text.
type ruleEngine interface {
	// answer returns the verdict after each event of each run, in that order.
	answer(runs []run, events int) ([]translate.Verdict, error)
	close() error
}

// A requester cuts any number of events into requests of bounded work. That
// bounds an engine's memory, and the time for which it can rightly be silent.
// Within a request each trace's events are gathered into a run, so that its
// state is fetched and stored once.
type requester struct {
	ruleEngine
	// costs[i] is the work in one event of system i, and budget that of a request.
	costs  []int
	budget int
	slots  map[traceKey]int
}

func newRequester(e ruleEngine, rules []translate.Rules, budget int) *requester {
	r := &requester{ruleEngine: e, budget: budget, slots: map[traceKey]int{}}
	for _, system := range rules {
		r.costs = append(r.costs, size(system))
	}
	return r
}

// linearWeight is how many ground rules a linear one counts for: it may fire
// for each clause of a state, and it takes lists apart.
const linearWeight = 16

// size estimates the work in one event.
func size(r translate.Rules) int {
	if s := r.Ground; s != nil {
		return s.Facts + len(s.Evaluation) + len(s.Reactivation)
	}
	count := len(r.Linear.Observations) + len(r.Linear.Fields)
	for i := range r.Linear.Nodes {
		count += 1 + len(r.Linear.Nodes[i].Rules)
	}
	return linearWeight * count
}

func (r *requester) step(events []Event, verdicts []translate.Verdict) error {
	for len(events) > 0 {
		count := 0
		for work := 0; count < len(events) && work < r.budget; count++ {
			work += r.costs[events[count].System]
		}
		if err := r.request(events[:count], verdicts); err != nil {
			return err
		}
		events, verdicts = events[count:], verdicts[count:]
	}
	return nil
}

func (r *requester) request(events []Event, verdicts []translate.Verdict) error {
	var runs []run
	var positions [][]int // of each run's events
	latest := map[int]int{}
	for position, c := range events {
		key := traceKey{c.System, c.Trace}
		slot, known := r.slots[key]
		if !known {
			slot = len(r.slots)
			r.slots[key] = slot
		}
		i, open := latest[slot]
		if !open || c.First {
			i, latest[slot] = len(runs), len(runs)
			runs = append(runs, run{system: c.System, slot: slot, first: c.First || !known})
			positions = append(positions, nil)
		}
		runs[i].events = append(runs[i].events, c)
		positions[i] = append(positions[i], position)
	}
	answers, err := r.answer(runs, len(events))
	if err != nil {
		return err
	}
	for _, list := range positions {
		for _, position := range list {
			verdicts[position], answers = answers[0], answers[1:]
		}
	}
	return nil
}
