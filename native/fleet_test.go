package native

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate"
)

// A comparison runs traces through a fleet and through lone monitors. Those have
// programs of their own with no memo, so a wrong entry cannot mislead both.
type comparison struct {
	t        *testing.T
	fleet    *Fleet
	plain    []*Program
	places   []event.Projection
	monitors map[int][]*Monitor
	// seen counts the monitors' verdicts by kind.
	seen map[translate.Verdict]int
}

// newComparison returns one over the observations o0, o1 and so on.
func newComparison(t *testing.T, observations int, formulas ...string) *comparison {
	c := &comparison{t: t, monitors: map[int][]*Monitor{}, seen: map[translate.Verdict]int{}}
	list := make([]grammar.Observation, observations)
	for i := range list {
		list[i].Name = fmt.Sprint("o", i)
	}
	var programs []*Program
	for _, formula := range formulas {
		p := program(t, formula, DefaultMemo)
		programs, c.plain = append(programs, p), append(c.plain, New(p.system, 0))
		c.places = append(c.places, event.NewIndex(event.Schema{Observations: list}).Onto(p.system.Observations))
	}
	c.fleet = NewFleet(programs, list)
	return c
}

func (c *comparison) start(trace int) {
	c.fleet.Start(trace)
	c.monitors[trace] = nil
	for _, p := range c.plain {
		c.monitors[trace] = append(c.monitors[trace], p.NewMonitor())
	}
}

// run gives both sides the cells, and compares them wherever the fleet stops.
func (c *comparison) run(trace int, observed []uint64) {
	c.t.Helper()
	for words := c.fleet.alphabet.words; len(observed) > 0; {
		cells, decided := c.fleet.Run(trace, observed)
		var want []int
		for cell := range slices.Chunk(observed[:cells*words], words) {
			if len(want) > 0 {
				c.t.Fatalf("it ran past a cell that decided %v", want)
			}
			want = c.stepMonitors(trace, cell)
		}
		var verdicts []translate.Verdict
		for _, m := range c.monitors[trace] {
			verdicts = append(verdicts, m.State().entry.verdict())
		}
		if got := c.fleet.Verdicts(trace); !slices.Equal(got, verdicts) || !slices.Equal(decided, want) {
			c.t.Fatalf("it decided %v and says %v; want %v and %v", decided, got, want, verdicts)
		}
		observed = observed[cells*words:]
	}
}

func (c *comparison) stepMonitors(trace int, cell []uint64) (decided []int) {
	for i, m := range c.monitors[trace] {
		if m.State().entry.verdict().Certain() {
			continue
		}
		v := m.Step(c.plain[i].Cell(c.places[i].Append(nil, cell)...))
		c.seen[v]++
		if v.Certain() {
			decided = append(decided, i)
		}
	}
	return decided
}

// interleave runs a few cells of one of three traces, that many times.
func (c *comparison) interleave(runs int, random *rand.Rand, cell func() []uint64) {
	c.t.Helper()
	for range runs {
		trace := random.IntN(3)
		if c.monitors[trace] == nil || random.IntN(4) == 0 {
			c.start(trace)
		}
		var observed []uint64
		for range 1 + random.IntN(4) {
			observed = append(observed, cell()...)
		}
		c.run(trace, observed)
	}
	if len(c.seen) != 4 {
		c.t.Errorf("not every verdict came up: %v", c.seen)
	}
}

// overSeven are properties of o0 to o6. The first reads them all, and is never certain.
var overSeven = []string{
	"G(o0 & o1 | o2 & !o3 -> F(o4 & (o5 <-> o6)))",
	"G(o0 & o3 -> X(o1 | o6))",
	"F(o2 & o5 & Y o4)",
}

func TestFleetPastItsColumns(t *testing.T) {
	// Letters are found directly, by a hashed word, and by two.
	for _, observations := range []int{7, directObservations + 1, 70} {
		for _, jointBytes := range []budget{jointBudget, 12_000, 0} {
			t.Run(fmt.Sprint(observations, " observations, ", jointBytes, " bytes"), func(t *testing.T) {
				c, random := newComparison(t, observations, overSeven...), rand.New(rand.NewPCG(1, 4))
				joint, first := &c.fleet.joint, c.fleet.lockstep.programs[0]
				joint.budget = jointBytes
				c.interleave(4000, random, func() []uint64 {
					cell := make([]uint64, c.fleet.alphabet.words)
					cell[0] = random.Uint64N(1 << 7)
					cell[len(cell)-1] |= random.Uint64N(2) << ((observations - 1) % 64)
					return cell
				})

				if len(first.cells) <= manyColumns || len(first.memo.wide) == 0 {
					t.Errorf("the program has %d cells, and %d steps past its columns", len(first.cells), len(first.memo.wide))
				}
				pastColumns := 0
				for step, edge := range joint.edges {
					if step.letter >= uint64(joint.width) && len(edge.decided) == 0 {
						pastColumns++
					}
				}
				if jointBytes == jointBudget && pastColumns == 0 {
					t.Error("the joint memo has no step past its columns")
				}
				if alone := len(c.fleet.outside) > 0; alone != (jointBytes < jointBudget) {
					t.Errorf("a trace went alone: %t", alone)
				}
			})
		}
	}
}

func TestFleetEvictsLetters(t *testing.T) {
	// Cells with many observations fill the alphabet with few letters.
	const words, fullWords = 128, 32
	const letterBytes = 2 * 64 * fullWords
	last := fmt.Sprint("o", 64*words-1)
	formulas := append(slices.Clone(overSeven), strings.ReplaceAll(overSeven[1], "o6", last))
	c, random := newComparison(t, 64*words, formulas...), rand.New(rand.NewPCG(1, 5))
	a := &c.fleet.alphabet
	evictions, letters := 0, 0
	c.interleave(5*alphabetBudget/letterBytes, random, func() []uint64 {
		if len(a.hashed) < letters {
			evictions++
		}
		letters = len(a.hashed)
		if letters*letterBytes > alphabetBudget {
			t.Fatalf("%d letters are over the budget", letters)
		}
		cell := make([]uint64, words)
		cell[0], cell[words-1] = random.Uint64N(1<<7), random.Uint64N(2)<<63
		for i := range fullWords {
			cell[2+i] = math.MaxUint64
		}
		// Half of the cells are new. The others come again, also after their letter has gone.
		cell[1] = random.Uint64N(2) * random.Uint64()
		return cell
	})
	if evictions < 2 {
		t.Errorf("%d evictions in %d letters", evictions, a.resolved)
	}
}
