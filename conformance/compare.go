package conformance

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/translate"
)

const (
	// interleaved is how many traces of a formula are open at a time.
	interleaved  = 4
	cellsPerStep = 1 << 15
)

// disagreements runs the subjects in one session, and returns the first wrong
// verdict of each pair that has one.
func disagreements(ctx context.Context, b backends.Backend, subjects []subject) (found []Disagreement, err error) {
	type place struct{ subject, trace, cell int }
	var systems []*translate.System
	var cells []backends.Cell
	var places []place
	for _, s := range subjects {
		systems = append(systems, s.system)
	}
	session, err := b.Start(ctx, systems)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, session.Close()) }()

	wrong := map[place]bool{}
	flush := func() error {
		verdicts, err := session.Step(cells)
		if err == nil && len(verdicts) != len(cells) {
			err = fmt.Errorf("the backend %s gave %d verdicts for %d cells", b.Name(), len(verdicts), len(cells))
		}
		if err != nil {
			return err
		}
		for i, at := range places {
			s, pair := subjects[at.subject], place{at.subject, at.trace, 0}
			if want := s.expected[at.trace][at.cell]; verdicts[i] != want && !wrong[pair] {
				wrong[pair] = true
				found = append(found, Disagreement{b.Name(), s.system.Formula, s.traces[at.trace], at.cell + 1, verdicts[i], want})
			}
		}
		cells, places = cells[:0], places[:0]
		return nil
	}
	for i, s := range subjects {
		for trace, cell := range s.interleave(i) {
			if len(cells) == cellsPerStep {
				if err := flush(); err != nil {
					return nil, err
				}
			}
			cells, places = append(cells, cell.Cell), append(places, place{i, trace, cell.index})
		}
	}
	err = flush()
	return found, err
}

type numberedCell struct {
	backends.Cell
	index int
}

// interleave yields the cells of a few traces at a time, in turn, with the index of their trace.
func (s subject) interleave(system int) iter.Seq2[int, numberedCell] {
	return func(yield func(int, numberedCell) bool) {
		for first := 0; first < len(s.traces); first += interleaved {
			var open [][]backends.Cell
			longest := 0
			for trace := first; trace < min(first+interleaved, len(s.traces)); trace++ {
				open = append(open, s.cells(system, trace))
				longest = max(longest, len(s.traces[trace]))
			}
			for index := range longest {
				for i, cells := range open {
					if index < len(cells) && !yield(first+i, numberedCell{cells[index], index}) {
						return
					}
				}
			}
		}
	}
}
