package local

import (
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

type fataler interface{ Fatalf(string, ...any) }

// A bench has the linear rules of a formula on engines with an ample memo, with
// none, and with one that keeps starting afresh. Ground rules come last, if asked for.
type bench struct {
	formula *grammar.Formula
	packer  *pack.Packer
	engines []engine.Engine
	// saves says that the first engine is saved and loaded after every cell.
	saves bool
}

// newBench returns nil for a formula whose past goes beyond what is supported.
func newBench(t fataler, f *grammar.Formula) *bench {
	p, err := property.Compile("", f, property.Options{Linear: true})
	if err != nil {
		if !strings.Contains(err.Error(), "cannot be monitored") {
			t.Fatalf("%s: %v", f, err)
		}
		return nil
	}
	schema := event.NewIndex(p.Needs())
	b := &bench{formula: f, packer: pack.New(schema.Schema)}
	for _, memo := range []int{1 << 20, 0, 2000} {
		e, _ := WithMemo(memo)([]*property.Property{p}, schema)
		b.engines = append(b.engines, e)
	}
	return b
}

// check runs a trace, with a tick before each cell where ticks has one, and after
// the last. It returns the verdict after each cell.
func (b *bench) check(t fataler, trace []reference.Cell, ticks map[int]int64) (verdicts []translate.Verdict) {
	batch, before := b.packer.Trace(trace), translate.PresumablyViolated
	judge := func(prefix []reference.Cell, clock int64) {
		v := b.engines[0].Verdicts(0)[0]
		switch {
		case slices.ContainsFunc(b.engines, func(e engine.Engine) bool { return e.Verdicts(0)[0] != v }):
			t.Fatalf("%s on %v: the memo changes the verdict", b.formula, prefix)
		case v.Holds() != reference.Holds(b.formula, prefix):
			t.Fatalf("%s on %v at %d: wrongly %s", b.formula, prefix, clock, v)
		case before.Certain() && v != before:
			t.Fatalf("%s on %v at %d: was %s, is %s", b.formula, prefix, clock, before, v)
		case !v.Certain() && reference.Open(b.formula, prefix, clock) != reference.Unknown:
			t.Fatalf("%s on %v at %d: only %s, where three-valued evaluation is certain", b.formula, prefix, clock, v)
		}
		before = v
	}
	for _, e := range b.engines {
		e.Prepare(batch, nil)
		e.Start(0, engine.All)
		defer e.Free(0)
	}
	for i := range trace {
		for _, e := range b.engines {
			if _, _, err := e.Run(0, i, i+1); err != nil {
				t.Fatalf("%s on %v: %v", b.formula, trace, err)
			}
		}
		if b.saves {
			saveAndLoad(t, b.engines[0], []string{b.formula.String()})
		}
		judge(trace[:i+1], trace[i].Time)
		verdicts = append(verdicts, before)
		if tick, ok := ticks[i+1]; ok {
			for _, e := range b.engines {
				_, _ = e.Tick(0, tick)
			}
			judge(trace[:i+1], tick)
		}
	}
	return verdicts
}

func randomTicks(random func(int) int, trace []reference.Cell) map[int]int64 {
	ticks := map[int]int64{len(trace): trace[len(trace)-1].Time + int64(random(8))*5e8 + int64(random(2))}
	for i := 1; i < len(trace); i++ {
		if from, to := trace[i-1].Time, trace[i].Time; random(3) == 0 {
			ticks[i] = []int64{to, max(from, to-1), (from + to) / 2}[random(3)]
		}
	}
	return ticks
}

func TestRandomFormulasWithTimeValuesAndCounts(t *testing.T) {
	testenv.Property(t, 3000, func(t *rapid.T, random func(int) int) {
		f := generate.Full(random, 2+random(12))
		b := newBench(t, f)
		if b == nil {
			t.Skip()
		}
		for range 4 {
			trace := generate.Events(random, f)
			b.check(t, trace, randomTicks(random, trace))
		}
	})
}

// smallTraces returns every trace of the given length over a few cells, at gaps
// of 0, 1 and 2 seconds. Its prefixes are judged on the way.
func smallTraces(length int) (traces [][]reference.Cell) {
	cells := []reference.Cell{
		{}, {Labels: []string{"a"}, Fields: map[string]string{"x": "1", "y": "2"}},
		{Labels: []string{"b"}, Fields: map[string]string{"x": "2", "y": "1"}}, {Labels: []string{"a", "b"}, Fields: map[string]string{"x": "1", "y": "1"}},
	}
	var extend func(prefix []reference.Cell, time int64)
	extend = func(prefix []reference.Cell, time int64) {
		for _, c := range cells {
			c.Time = time
			trace := append(slices.Clip(prefix), c)
			if len(trace) == length {
				traces = append(traces, trace)
				continue
			}
			for gap := range int64(3) {
				extend(trace, time+gap*1e9)
			}
		}
	}
	extend(nil, 0)
	return traces
}

func TestEverySmallFormulaOnEveryShortTrace(t *testing.T) { checkEveryFormula(t, 2) }

func TestThoroughEverySmallFormulaOnEveryShortTrace(t *testing.T) {
	testenv.Thorough(t)
	size := 3
	if os.Getenv("RULERUNNER_LONG") != "" {
		size = 4
	}
	checkEveryFormula(t, size)
}

func checkEveryFormula(t *testing.T, size int) {
	formulas, traces := generate.AllFull(size), smallTraces(3)
	for part := range slices.Chunk(formulas, len(formulas)/4+1) {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			for _, f := range part {
				b := newBench(t, f)
				for i := 0; b != nil && i < len(traces); i++ {
					b.check(t, traces[i], map[int]int64{2: traces[i][2].Time, 3: traces[i][2].Time + int64(i%3)*1e9})
				}
			}
		})
	}
}

// agree compares the two constructions. Ground rules know a few tautologies, and so may be certain sooner.
func agree(t fataler, ground engine.Engine, linear *bench, labels [][]string) {
	trace := make([]reference.Cell, len(labels))
	for i := range trace {
		trace[i].Labels = labels[i]
	}
	ground.Prepare(linear.packer.Trace(trace), nil)
	ground.Start(0, engine.All)
	for i, v := range linear.check(t, trace, nil) {
		_, _, _ = ground.Run(0, i, i+1)
		if g := ground.Verdicts(0)[0]; g != v && (g.Holds() != v.Holds() || reference.Open(linear.formula, trace[:i+1], 0) != reference.Unknown) {
			t.Fatalf("%s on %v: ground rules say %s, and linear ones %s", linear.formula, labels[:i+1], g, v)
		}
	}
}

func groundEngine(f *grammar.Formula) engine.Engine {
	p, _ := property.Compile("", f, property.Options{MaxRules: 5000})
	if p.Ground == nil {
		return nil
	}
	e, _ := New([]*property.Property{p}, event.NewIndex(p.Needs()))
	return e
}

func TestGroundAndLinearAgree(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		f := generate.Formula(random, 2+random(14))
		ground, linear := groundEngine(f), newBench(t, f)
		if ground == nil {
			t.Skip()
		}
		for range 4 {
			agree(t, ground, linear, generate.Trace(random, f))
		}
	})
}

func TestGroundAndLinearAgreeOnDwyerPatterns(t *testing.T) {
	text, err := os.ReadFile(testenv.Data(t, "formulas/dwyer.txt"))
	if err != nil {
		t.Fatal(err)
	}
	patterns, err := grammar.ParseSpec("dwyer.txt", string(text))
	if err != nil || len(patterns) != 55 {
		t.Fatalf("%d patterns, %v", len(patterns), err)
	}
	for _, p := range patterns {
		ground, linear := groundEngine(p.Formula), newBench(t, p.Formula)
		testenv.Property(t, 60, func(t *rapid.T, random func(int) int) { agree(t, ground, linear, generate.Trace(random, p.Formula)) })
	}
}
