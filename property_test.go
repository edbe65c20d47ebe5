package rulerunner_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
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

func TestComparisonsMatchInAnySpelling(t *testing.T) {
	for formula, names := range map[string][]string{
		"G !(status>=500)":          {"status>=500", "status >= 500", `"status"  >=500`},
		`G !(level in ("a","b"))`:   {`level in ("a","b")`, `level in( "a", "b" )`},
		`G !(x==1) | G !"x == 1"`:   {"x == 1"},
		`G !(x ==1) & G !"x == 1" `: {"x==1"},
	} {
		for _, name := range names {
			monitor := rulerunner.MustCompile(formula).NewMonitor()
			if monitor.Step("status>500", "(").Certain() || monitor.Step(name) != rulerunner.Violated || monitor.Verdict() != rulerunner.Violated {
				t.Errorf("%s on %s is %s", formula, name, monitor.Verdict())
			}
		}
	}
}

func TestPropertyPrintsAndMarshalsAsItsFormula(t *testing.T) {
	var config struct{ Rule *rulerunner.Property }
	if err := json.Unmarshal([]byte(`{"Rule":"G(a | b)"}`), &config); err != nil || config.Rule.NewMonitor().Step() != rulerunner.Violated {
		t.Fatal(err)
	}
	if text, _ := json.Marshal(config); string(text) != `{"Rule":"G(a | b)"}` || fmt.Sprint(config.Rule) != "G(a | b)" {
		t.Errorf("%s, %v", text, config.Rule)
	}
	if err := json.Unmarshal([]byte(`{"Rule":"F[0,5s] a"}`), &config); err == nil || !strings.Contains(err.Error(), "ParseSpec") {
		t.Errorf("a monitor has no times, but: %v", err)
	}
}
