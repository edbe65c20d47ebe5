package local

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

// BenchmarkLinear has the engine alone: on its automaton, on clauses with values, and on witnesses with keys.
func BenchmarkLinear(b *testing.B) {
	for name, formula := range map[string]string{
		"automaton": "G(a -> F[0,5s] b)", "clauses": "G(a -> F[0,5s](b & id == $id))", "witnesses": "G(b -> O[0,5s](a & id == $id))",
	} {
		const pending, events = 100, 1 << 13
		var trace []reference.Cell
		add := func(label string, id int) {
			trace = append(trace, reference.Cell{Labels: []string{label}, Time: int64(len(trace)) * 1e7, Fields: map[string]string{"id": "r" + strconv.Itoa(1e6+id)}})
		}
		for id := 0; len(trace) < events; id++ {
			if add("a", id); id >= pending {
				add("b", id-pending)
			}
		}
		benchmark(b, name, formula, trace)
	}
}

// BenchmarkAggregates has 100 keys, with 10 events of each in the short window and 1,000 in the long.
// No aggregate can do with less than its whole window, nor can the count that comes first.
func BenchmarkAggregates(b *testing.B) {
	const keys, events = 100, 1 << 19
	random := rand.New(rand.NewPCG(1, 2))
	trace := make([]reference.Cell, events)
	for i := range trace {
		trace[i] = reference.Cell{Labels: []string{"a"}, Time: int64(i) * 1e6, Fields: map[string]string{
			"id":     "r" + strconv.Itoa(1e6+random.IntN(keys)),
			"user":   "u" + strconv.Itoa(1e6+random.IntN(20)),
			"amount": strconv.FormatFloat(1000*random.Float64(), 'f', 2, 64),
		}}
	}
	for _, row := range [][2]string{
		{"threshold", "count%s(%s) < 1000000"}, {"count", "count%s(%s) < 1000000 + amount"},
		{"distinct", "distinct%s(user, %s) < 1000000"}, {"sum", "sum%s(amount, %s) >= 0"}, {"avg", "avg%s(amount, %s) >= 0"},
		{"min", "min%s(amount, %s) <= amount + 0"}, {"max", "max%s(amount, %s) >= amount + 0"},
	} {
		for _, window := range []string{"1s", "100s"} {
			benchmark(b, row[0]+"/"+window, "G(a -> "+fmt.Sprintf(row[1], "[0,"+window+"]", "a & id == $id")+")", trace)
		}
	}
}

// benchmark runs a trace that leaves the formula undecided.
func benchmark(b *testing.B, name, formula string, trace []reference.Cell) {
	b.Run(name, func(b *testing.B) {
		p, err := property.Compile("", grammar.MustParse(formula), property.Options{})
		if err != nil {
			b.Fatal(err)
		}
		schema := event.NewIndex(p.Needs())
		e, _ := New([]*property.Property{p}, schema)
		e.Prepare(pack.New(schema.Schema).Trace(trace), nil)
		for b.Loop() {
			e.Start(0, engine.All)
			if cells, _, err := e.Run(0, 0, len(trace)); err != nil || cells < len(trace) {
				b.Fatal(cells, err)
			}
			e.Free(0)
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(trace)), "ns/event")
	})
}
