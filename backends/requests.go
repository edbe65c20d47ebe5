package backends

import (
	"bytes"
	"fmt"
	"io"

	"github.com/rulerunner/rulerunner/translate"
)

// A run is consecutive cells of one trace.
type run struct {
	system int
	// slot numbers the trace's state, from 0 and without gaps.
	slot int
	// first says to start from the initial state, and not from the slot's.
	first    bool
	observed [][]int
}

// A ruleEngine runs exported text.
type ruleEngine interface {
	// answer returns the verdict after each cell of each run, in that order.
	answer(runs []run, cells int) ([]translate.Verdict, error)
	close() error
}

// A requester cuts any number of cells into requests of bounded work. That
// bounds an engine's memory, and the time for which it can rightly be silent.
// Within a request each trace's cells are gathered into a run, so that its
// state is fetched and stored once.
type requester struct {
	ruleEngine
	// costs[i] is the work in one cell of system i, and budget that of a request.
	costs  []int
	budget int
	slots  map[traceKey]int
}

func newRequester(e ruleEngine, systems []*translate.System, budget int) *requester {
	r := &requester{ruleEngine: e, budget: budget, slots: map[traceKey]int{}}
	for _, s := range systems {
		r.costs = append(r.costs, size(s))
	}
	return r
}

func size(s *translate.System) int { return s.Facts + len(s.Evaluation) + len(s.Reactivation) }

func (r *requester) step(cells []Cell, verdicts []translate.Verdict) error {
	for len(cells) > 0 {
		count := 0
		for work := 0; count < len(cells) && work < r.budget; count++ {
			work += r.costs[cells[count].System]
		}
		if err := r.request(cells[:count], verdicts); err != nil {
			return err
		}
		cells, verdicts = cells[count:], verdicts[count:]
	}
	return nil
}

func (r *requester) request(cells []Cell, verdicts []translate.Verdict) error {
	var runs []run
	var positions [][]int // of each run's cells
	latest := map[int]int{}
	for position, c := range cells {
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
		runs[i].observed = append(runs[i].observed, c.Observed)
		positions[i] = append(positions[i], position)
	}
	answers, err := r.answer(runs, len(cells))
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

// An exportFunc is one of translate's exports.
type exportFunc func(io.Writer, []translate.Named) error

// export names the systems p1, p2 and so on.
func export(write exportFunc, systems []*translate.System) ([]byte, error) {
	properties := make([]translate.Named, len(systems))
	for i, s := range systems {
		properties[i] = translate.Named{Name: fmt.Sprintf("p%d", i+1), System: s}
	}
	var text bytes.Buffer
	err := write(&text, properties)
	return text.Bytes(), err
}
