package local

import (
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
		p, err := property.Compile("", grammar.MustParse(formula), property.Options{})
		if err != nil {
			b.Fatal(err)
		}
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
		schema := event.NewIndex(p.Needs())
		e, _ := New([]*property.Property{p}, schema)
		e.Prepare(pack.New(schema.Schema).Trace(trace), nil)
		b.Run(name, func(b *testing.B) {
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
}
