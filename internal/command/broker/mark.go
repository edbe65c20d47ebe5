package broker

import (
	"context"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// markGap is how often a partition is marked, while it is not saved.
const markGap = 5 * time.Second

// A mark is what changes in a partition that has no messages. It adds to the state, and any mark
// is true whoever wrote it, so it needs no fence. It is a stored format; see docs/operations.md.
type mark struct {
	// The partition has no message after From, up to Through.
	From    uint64           `json:"from"`
	Through uint64           `json:"through"`
	Clock   runner.ClockMark `json:"clock"`
}

// recallMark goes on from the mark of the last worker, as far as that fits the state.
func (t *tenure) recallMark(ctx context.Context) error {
	stored, err := t.partition.LoadMark(ctx)
	if err != nil || json.Unmarshal(stored, &t.mark) != nil {
		return err
	}
	if t.mark.From == t.place.Sequence {
		t.place.Sequence = max(t.place.Sequence, t.mark.Through)
	}
	t.runner.RecallClock(t.mark.Clock)
	return nil
}

func (t *tenure) saveMark(ctx context.Context) error {
	t.marked = time.Now()
	m := mark{From: t.last.sequence, Through: t.last.sequence, Clock: t.runner.MarkClock()}
	if t.unsaved == 0 {
		m.Through = t.place.Sequence
	}
	if m != t.mark {
		text, _ := json.Marshal(m) // numbers always marshal
		if err := t.partition.SaveMark(ctx, text); err != nil {
			return err
		}
		t.mark = m
	}
	if t.changes() == 0 { // then the store is as new as can be
		t.reading.Saved = t.marked
		t.show()
	}
	return nil
}
