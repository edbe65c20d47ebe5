package explain

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// evaluatorOf returns an evaluator for the cells in the range [from, to) of a trace, and the
// node of a formula as the body of a G.
func evaluatorOf(body *grammar.Formula, trace []reference.Cell, from, to int) (*evaluator, *node) {
	schema := event.NewIndex(Needs(body))
	stretch := Stretch{Batch: pack.New(schema.Schema).Trace(trace[from:to]), Before: int64(from)}
	v := &view{Stretch: stretch, schema: &schema.Schema, words: schema.Words(), steps: math.MaxInt}
	c := compiler{schema: schema, made: map[*grammar.Formula]*node{}}
	return &evaluator{view: v, cells: to - from, closed: to == len(trace), clock: event.NoTime}, c.compile(normal.Freeze(body))
}

// definition returns the value of the body of a G in a cell of a trace that has ended.
func definition(body *grammar.Formula, trace []reference.Cell, cell int) truth {
	return truthOf(reference.BodyAt(grammar.New(grammar.Always, body), trace, cell, false, 0) == reference.Yes)
}

func anyBody(random func(int) int) *grammar.Formula {
	if random(3) == 0 {
		return generate.WithTerms(random, 2+random(8), generate.Reducers...)
	}
	return generate.Full(random, 1+random(10))
}

func TestTheEvaluatorAgreesWithTheDefinition(t *testing.T) {
	testenv.Property(t, 3000, func(t *rapid.T, random func(int) int) {
		body := anyBody(random)
		trace := generate.Events(random, body)
		e, n := evaluatorOf(body, trace, 0, len(trace))
		// One evaluator answers for all cells, in any order, from what it remembers of the cells before.
		first, stride := random(len(trace)), []int{1, len(trace) - 1}[random(2)]
		for i := range trace {
			cell := (first + i*stride) % len(trace)
			if got, want := e.value(n, cell, nil), definition(body, trace, cell); got != want {
				t.Fatalf("%s on %v: %d in cell %d, want %d", body, trace, got, cell+1, want)
			}
		}
	})
}

func TestWhatSomeCellsDecideIsTrueOfTheWholeCase(t *testing.T) {
	seen := map[truth]int{}
	testenv.Property(t, 3000, func(t *rapid.T, random func(int) int) {
		body := anyBody(random)
		trace := generate.Events(random, body)
		from := random(len(trace))
		to := from + 1 + random(len(trace)-from)
		e, n := evaluatorOf(body, trace, from, to)
		if to < len(trace) && random(2) == 0 {
			e.clock = trace[to].Time
		}
		for cell := from; cell < to; cell++ {
			got := e.value(n, cell-from, nil)
			seen[got]++
			if got != unknown && got != definition(body, trace, cell) {
				t.Fatalf("%s on %v: cells %d to %d wrongly give %d in cell %d", body, trace, from+1, to, got, cell+1)
			}
		}
	})
	if seen[unknown] == 0 || seen[unknown] > 2*min(seen[yes], seen[no]) {
		t.Errorf("the values that came are %v", seen)
	}
}

func TestTheClockClosesAWindow(t *testing.T) {
	trace := cells("a @0, c @3, b @9")
	for clock, want := range map[int64]truth{event.NoTime: unknown, 5e9: unknown, 5e9 + 1: no} {
		e, n := evaluatorOf(grammar.MustParse("F[0,5s] b"), trace, 0, 2)
		e.clock = clock
		if got := e.value(n, 0, nil); got != want {
			t.Errorf("with the clock at %d: %d, want %d", clock, got, want)
		}
	}
}

func TestLongSearchesAreNotRepeated(t *testing.T) {
	const length, stepsPerCell = 2000, 12
	trace := slices.Concat(cells("c"), slices.Repeat(cells("a"), length-2), cells("b"))
	for _, formula := range []string{"F b", "a U b", "O c", "count[0,500](a) >= 0", "G F b"} {
		e, n := evaluatorOf(grammar.MustParse(formula), trace, 0, length)
		e.steps = stepsPerCell * length
		for cell := 1; cell < length; cell++ {
			if got := e.value(n, cell, nil); got != yes || e.steps < 0 {
				t.Fatalf("%s is %d in cell %d, with %d steps left", formula, got, cell+1, e.steps)
			}
		}
	}
}
