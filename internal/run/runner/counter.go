package runner

import (
	"unsafe"

	"github.com/rulerunner/rulerunner/translate"
)

// A counter counts the cases of each property. Most cases end with the same
// verdicts as an earlier case, so it counts the cases of each list of verdicts, and
// goes through the properties once for each list.
type counter struct {
	tallies  []Tally
	triggers []int // as the roster has them
	lists    map[string]*verdictList
}

// A verdictList stands for the cases that ended with the same verdicts since the last flush.
type verdictList struct {
	cases    int64
	violated bool
}

// mostListBytes bounds the memory of the lists.
const mostListBytes = 4 << 20

func newCounter(tallies []Tally, triggers []int) counter {
	return counter{tallies, triggers, map[string]*verdictList{}}
}

// add counts a case by all the engine's verdicts, and reports whether it
// violates a property.
func (c *counter) add(verdicts []translate.Verdict, ended bool) (violated bool) {
	// A verdict is a byte. Converting them one by one would cost what this saves.
	list := unsafe.Slice((*byte)(unsafe.SliceData(verdicts)), len(verdicts))
	if !ended {
		return c.count(string(list), false, 1)
	}
	known := c.lists[string(list)]
	if known != nil {
		known.cases++
		return known.violated
	}
	if len(c.lists)*(len(list)+64) > mostListBytes {
		c.flush()
	}
	key := string(list)
	c.lists[key] = &verdictList{violated: c.count(key, true, 1)}
	return c.lists[key].violated
}

// flush brings the tallies up to date.
func (c *counter) flush() {
	for list, known := range c.lists {
		if known.cases > 0 {
			c.count(list, true, known.cases)
		}
	}
	clear(c.lists)
}

func (c *counter) count(list string, ended bool, cases int64) (violated bool) {
	for p, watcher := range c.triggers {
		v := c.tallies[p].Add(translate.Verdict(list[p]), translate.Verdict(list[watcher]), ended, cases)
		violated = violated || v == translate.Violated
	}
	return violated
}
