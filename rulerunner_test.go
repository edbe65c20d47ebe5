package rulerunner_test

import (
	"math/rand/v2"
	"testing"

	"github.com/rulerunner/rulerunner"
)

func TestWarmStepAllocatesNothing(t *testing.T) {
	for _, formula := range []string{"G(a -> F b)", "G(a -> F(b | c | d | e | f | g))"} {
		property := rulerunner.MustCompile(formula)
		monitor, cell := property.NewMonitor(), property.Cell("a")
		steps := func() {
			monitor.StepCell(cell)
			monitor.Step("b", "unrelated")
		}
		steps()
		if n := testing.AllocsPerRun(100, steps); n > 0 {
			t.Errorf("%s: %v allocations", formula, n)
		}
	}
}

func TestNamesMatchInEitherNormalForm(t *testing.T) {
	for _, formula := range []string{"caf\u00e9", "cafe\u0301"} {
		for _, name := range []string{"caf\u00e9", "cafe\u0301"} {
			if v := rulerunner.MustCompile(formula).NewMonitor().Step(name); v != rulerunner.Satisfied {
				t.Errorf("%+q on %+q is %s", formula, name, v)
			}
		}
	}
}

func TestReset(t *testing.T) {
	monitor := rulerunner.MustCompile("G(b -> O a)").NewMonitor()
	monitor.Step("a")
	monitor.Reset()
	if v := monitor.Step("b"); v != rulerunner.Violated {
		t.Errorf("the new trace remembers the old one: %s", v)
	}
}

// handWritten is G(request -> F response) as one would code it.
type handWritten struct{ waiting bool }

const (
	request = iota
	response
	other
)

func (m *handWritten) step(event uint8) rulerunner.Verdict {
	switch event {
	case request:
		m.waiting = true
	case response:
		m.waiting = false
	}
	if m.waiting {
		return rulerunner.PresumablyViolated
	}
	return rulerunner.PresumablySatisfied
}

func BenchmarkStep(b *testing.B) {
	property := rulerunner.MustCompile("G(request -> F response)")
	names := [...]string{request: "request", response: "response", other: "other"}
	cells := [...]rulerunner.Cell{property.Cell(names[0]), property.Cell(names[1]), property.Cell(names[2])}
	// The processor learns a repeating trace, which favours the hand-written branches.
	random, repeating := make([]uint8, 1<<16), make([]uint8, 1<<16)
	source := rand.New(rand.NewPCG(1, 1))
	for i := range random {
		random[i], repeating[i] = uint8(source.IntN(3)), uint8(i%3)
	}
	for _, trace := range []struct {
		name   string
		events []uint8
	}{{"random", random}, {"repeating", repeating}} {
		hand, monitor := new(handWritten), property.NewMonitor()
		want := -1
		run := func(name string, whole func() (holding int)) {
			b.Run(trace.name+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					*hand = handWritten{}
					monitor.Reset()
					if got := whole(); want < 0 {
						want = got
					} else if got != want {
						b.Fatalf("it held after %d cells, and the first contender after %d", got, want)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(trace.events)), "ns/step")
			})
		}
		run("hand-written", func() (n int) {
			for _, event := range trace.events {
				n += int(hand.step(event))
			}
			return n
		})
		run("StepCell", func() (n int) {
			for _, event := range trace.events {
				n += int(monitor.StepCell(cells[event]))
			}
			return n
		})
		run("Step", func() (n int) {
			for _, event := range trace.events {
				n += int(monitor.Step(names[event]))
			}
			return n
		})
	}
}
