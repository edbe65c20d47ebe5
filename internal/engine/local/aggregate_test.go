package local

import (
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

func TestRandomFormulasWithTerms(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		f := generate.WithTerms(random, 2+random(10), generate.Reducers...)
		b := newBench(t, f)
		if b == nil {
			t.Skip()
		}
		b.saves = true
		for range 3 {
			trace := generate.Events(random, f)
			b.check(t, trace, randomTicks(random, trace))
		}
	})
}

// The short run gives each formula a share of the traces.
func TestEverySmallFormulaWithTerms(t *testing.T) {
	stride := 59
	if os.Getenv("RULERUNNER_LONG") != "" {
		stride = 1
	}
	traces := smallTraces(3)
	for n, f := range generate.AllWithTerms(3) {
		b := newBench(t, f)
		for i := n % stride; b != nil && i < len(traces); i += stride {
			b.saves = i%4 == 0
			b.check(t, traces[i], map[int]int64{2: traces[i][2].Time, 3: traces[i][2].Time + int64(i%3)*1e9})
		}
	}
}

func TestTheMemoChangesNoVerdictOfTerms(t *testing.T) {
	testenv.Property(t, 300, func(t *rapid.T, random func(int) int) {
		formulas := make([]*grammar.Formula, 1+random(2))
		for i := range formulas {
			formulas[i] = generate.WithTerms(random, 3+random(8), generate.Reducers...)
		}
		d := newDuel(t, random(4096), 1<<22, formulas)
		for i := 0; i < 40 && len(d.properties) > 0; i++ {
			d.run(d.trace(1 + d.random.IntN(16)))
		}
	})
}

// These have cells that concern no aggregate, in which their monitors rest, sleep or follow the automaton.
func TestAggregatesBesideTheShortcuts(t *testing.T) {
	for i, text := range []string{
		"G(a & b -> sum[0,2s](x, c) < 4)", "G(a & b -> 2 > count[0,1s](c & d))", "G(a & b -> x + 0 >= count[0,0s](false) + y)",
		"G(a & b -> !Y(sum(x, c) == 2))", "G(a & b -> !Y(c & x > avg[1,2](y, d)))", "G(a & b -> !Y(!c & x > sum(y, d & e)))",
		"G(a & b -> !Y(d & sum[0,2](x, c) == 2))", "G(a & b -> !Y(d & distinct(x, !c) == 2))", "G(a & b -> !Y Y(max[0,2s](x, c) == 2))",
		"G(a -> F[0,9s](b & x == $x & sum[0,2s](y, c & x == $x) > 1))", "G(a -> F[0,9s](b & max[0,2s](y, c) > $x))",
		"G(a & b -> O[0,3s](c & min[0,1s](x, d) == 1)) & G(c -> F[1s,9s] b)", "G(a & b -> sum[0,2](x, c) < 4) & G(c -> F[0,9s] b)",
		"G(a & b -> sum[0,1s](x, c & x == $x) < 3 S (d & x == $x))",
	} {
		d := newDuel(t, i, 1<<24, []*grammar.Formula{grammar.MustParse(text)})
		for range 300 {
			d.run(d.trace(1 + d.random.IntN(20)))
		}
		d.run(d.trace(700))
	}
}
