package feed

import (
	"fmt"
	"hash/maphash"
	"maps"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A recurrence finds the case ids that several inputs have, as the parts of one
// log would. It is nil where there is only one input.
type recurrence struct {
	seed           maphash.Seed
	earlier, fresh map[uint64]bool // the ids of the inputs that have ended, and of this one
	// whole says that this input's cases cannot go on elsewhere: its format ends them, or they have no ids.
	whole bool
	// pending is about this input, and found about those that have ended.
	pending, found recurred
}

type recurred struct {
	count         int64
	first, source string
}

// mostIDs keeps the search within a few megabytes.
const mostIDs = 250_000

func newRecurrence() *recurrence {
	return &recurrence{seed: maphash.MakeSeed(), earlier: map[uint64]bool{}, fresh: map[uint64]bool{}}
}

func (r *recurrence) look(b *event.Batch) {
	if r != nil && len(b.Spans) > 0 {
		r.whole = r.whole || b.Spans[0].Last || len(b.Cases) == 0
	}
}

// Begun implements [route.Observer].
func (r *recurrence) Begun(c *route.Case) {
	switch hash := maphash.String(r.seed, c.ID); {
	case r.whole:
	case r.earlier[hash]:
		r.pending.count++
		if r.pending.count == 1 {
			r.pending.first = c.ID
		}
	case len(r.earlier)+len(r.fresh) < mostIDs:
		r.fresh[hash] = true
	}
}

func (r *recurrence) end(source string) {
	if r == nil {
		return
	}
	if !r.whole {
		if r.found.count == 0 {
			r.found.first, r.found.source = r.pending.first, source
		}
		r.found.count += r.pending.count
		maps.Copy(r.earlier, r.fresh)
	}
	clear(r.fresh)
	r.whole, r.pending = false, recurred{}
}

func (r *recurrence) notice() (_ warning.Notice, found bool) {
	if r == nil || r.found.count == 0 {
		return warning.Notice{}, false
	}
	more := ""
	if r.found.count > 1 {
		more = fmt.Sprintf(" (ids recur %d times in all)", r.found.count)
	}
	return warning.Recurring.Warnf("the case id %q recurs from an earlier input%s, and each input is judged by itself; if they are parts of one log, give %s",
		printable.Excerpt(r.found.first, 60), more, option.Merge).About(r.found.source), true
}
