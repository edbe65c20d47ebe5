package runner

import (
	"unsafe"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/translate"
)

// A counter counts the cases of each property. Most cases end with the same
// verdicts as an earlier one, so it counts those lists, and goes through the
// properties once for each.
type counter struct {
	tallies  []Tally
	watchers []int // the runner's
	outcomes map[string]*outcome
}

type outcome struct {
	cases    int64
	violated bool
}

// outcomeBytes bounds the memory of the lists.
const outcomeBytes = 4 << 20

func newCounter(tallies []Tally, watchers []int) counter {
	return counter{tallies, watchers, map[string]*outcome{}}
}

// add counts a case by all the engine's verdicts, and reports whether it
// violates a property.
func (c *counter) add(verdicts []translate.Verdict, ended bool) (violated bool) {
	// A verdict is a byte. Converting them one by one would cost what this saves.
	list := unsafe.Slice((*byte)(unsafe.SliceData(verdicts)), len(verdicts))
	if !ended {
		return c.count(string(list), false, 1)
	}
	o := c.outcomes[string(list)]
	if o != nil {
		o.cases++
		return o.violated
	}
	if len(c.outcomes)*(len(list)+64) > outcomeBytes {
		c.flush()
	}
	key := string(list)
	c.outcomes[key] = &outcome{violated: c.count(key, true, 1)}
	return c.outcomes[key].violated
}

// flush brings the tallies up to date.
func (c *counter) flush() {
	for list, o := range c.outcomes {
		if o.cases > 0 {
			c.count(list, true, o.cases)
		}
	}
	clear(c.outcomes)
}

func (c *counter) count(list string, ended bool, cases int64) (violated bool) {
	for p, watcher := range c.watchers {
		v := translate.Verdict(list[p])
		if v == engine.Unjudged {
			continue
		}
		if ended {
			v = v.Final()
		}
		c.tallies[p].Verdicts[v] += cases
		if w := translate.Verdict(list[watcher]); v == translate.Satisfied && !w.Holds() && w != engine.Unjudged {
			c.tallies[p].Vacuous += cases
		}
		violated = violated || v == translate.Violated
	}
	return violated
}
