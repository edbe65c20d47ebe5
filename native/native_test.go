package native

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/translate"
)

// The verdicts themselves are tested in the conformance package, against the definition.

func program(t testing.TB, formula string, memo int) *Program {
	t.Helper()
	system, err := translate.Compile(grammar.MustParse(formula), 0)
	if err != nil {
		t.Fatal(err)
	}
	return New(system, memo)
}

func TestMemoKeepsToItsBudget(t *testing.T) {
	const budget, delay = 20_000, 20
	p := program(t, fmt.Sprintf("G(a -> WX[%d] b)", delay), budget)
	m, random := p.NewMonitor(), rand.New(rand.NewPCG(1, 1))
	var asked []bool
	for i := range 3000 {
		asked = append(asked, random.IntN(2) == 0)
		var observed []int
		if asked[i] {
			observed = append(observed, 0)
		}
		if i >= delay && asked[i-delay] {
			observed = append(observed, 1)
		}
		if v := m.Step(p.Cell(observed...)); v != translate.PresumablySatisfied {
			t.Fatalf("cell %d is %s", i, v)
		}
	}
	if m.State().entry.row() != 0 || len(p.memo.states)*mapOverhead+4*len(p.memo.table) > budget {
		t.Errorf("the memo has %d states, and the monitor is at row %d", len(p.memo.states), m.State().entry.row())
	}
	for range delay {
		m.Step(p.Cell())
	}
	if v := m.Step(p.Cell()); v != translate.Violated {
		t.Errorf("without the answers it is %s", v)
	}
}

func TestDeadlinesTakeAStateEach(t *testing.T) {
	const bound = 100
	p := program(t, fmt.Sprintf("G(p -> F[0,%d] s)", bound), DefaultMemo)
	m, random := p.NewMonitor(), rand.New(rand.NewPCG(1, 2))
	for range 200 {
		for range random.IntN(bound) {
			m.Step(p.Cell([][]int{nil, {0}}[random.IntN(2)]...))
		}
		m.Step(p.Cell(1))
	}
	if n := len(p.memo.states); n < bound/2 || n > bound+3 {
		t.Errorf("%d states", n)
	}
}

func TestManyObservationsFromManyGoroutines(t *testing.T) {
	const pairs = 70 // more observations than a word has bits, and more cells than columns
	formula := "true"
	for i := range pairs {
		formula += fmt.Sprintf(" & G(open%d -> F close%[1]d)", i)
	}
	for _, memo := range []int{DefaultMemo, 30_000} {
		p := program(t, formula, memo)
		var all sync.WaitGroup
		for seed := range uint64(4) {
			all.Go(func() {
				m, random, open := p.NewMonitor(), rand.New(rand.NewPCG(seed, 3)), -1
				for range 300 {
					observed, want := 2*open+1, translate.PresumablySatisfied
					open = -1
					if observed < 0 {
						open = random.IntN(pairs)
						observed, want = 2*open, translate.PresumablyViolated
					}
					if got := m.Step(p.Cell(observed)); got != want {
						t.Errorf("after observation %d it is %s", observed, got)
					}
				}
			})
		}
		all.Wait()
	}
}

func TestCellOfAnotherProgramPanics(t *testing.T) {
	p, other := program(t, "G a", DefaultMemo), program(t, "G b", DefaultMemo)
	m := p.NewMonitor()
	m.Step(p.Cell(0))
	m.Step(p.Cell(0))
	defer func() {
		if recover() == nil {
			t.Error("it gave a verdict")
		}
	}()
	m.Step(other.Cell(0))
}

func TestFleetEqualsMonitors(t *testing.T) {
	testenv.Property(t, 300, func(t *rapid.T, random func(int) int) {
		var programs []*Program
		everything := grammar.New(grammar.And)
		// Unused observations push the used ones into a second word.
		for i := range []int{0, 0, 4, 12, 62}[random(5)] {
			everything.Args = append(everything.Args, grammar.MustParse(fmt.Sprint("unused", i)))
		}
		for range []int{1, 1, 3, 40}[random(4)] {
			system, err := translate.Compile(generate.Formula(random, 2+random(7)), 5000)
			if err != nil {
				t.Skip(err)
			}
			programs = append(programs, New(system, []int{DefaultMemo, 0, 450}[random(3)]))
			everything.Args = append(everything.Args, system.Formula)
		}
		observations := everything.Observations()
		index, words := event.NewIndex(event.Schema{Observations: observations}), max(1, (len(observations)+63)/64)
		fleet := NewFleet(programs, observations)
		fleet.joint.budget = []budget{jointBudget, jointBudget, 0, 2000}[random(4)]
		type lone struct {
			monitors []*Monitor
			verdicts []translate.Verdict
		}
		traces := map[int]*lone{}
		for range 40 {
			trace := []int{0, 1, 200}[random(3)]
			if traces[trace] == nil || random(4) == 0 {
				fleet.Start(trace)
				traces[trace] = &lone{verdicts: make([]translate.Verdict, len(programs))}
				for _, p := range programs {
					traces[trace].monitors = append(traces[trace].monitors, p.NewMonitor())
				}
			}
			observed := make([]uint64, words*(1+random(4)))
			for cell := range slices.Chunk(observed, words) {
				for i := max(0, len(observations)-5); i < len(observations); i++ {
					cell[i/64] |= uint64(random(4)/3) << (i % 64)
				}
			}
			cells, decided := fleet.Run(trace, observed)
			var want []int
			for cell := range slices.Chunk(observed[:cells*words], words) {
				if len(want) > 0 {
					t.Fatalf("it ran past a cell that decided %v", want)
				}
				for i, p := range programs {
					if v := &traces[trace].verdicts[i]; !v.Certain() {
						*v = traces[trace].monitors[i].Step(p.Cell(index.Onto(p.system.Observations).Append(nil, cell)...))
						if v.Certain() {
							want = append(want, i)
						}
					}
				}
			}
			got := fleet.Verdicts(trace)
			if !slices.Equal(got, traces[trace].verdicts) || !slices.Equal(decided, want) || len(want) == 0 && cells*words < len(observed) {
				t.Fatalf("%s: after %d cells it decided %v and says %v; want %v and %v", everything, cells, decided, got, want, traces[trace].verdicts)
			}
		}
	})
}
