package local

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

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

// BenchmarkAggregates has 100 keys, with 10 events of each in the short window and 1,000 in the long.
// It starts with full windows. The first row is a count that has to keep them whole.
func BenchmarkAggregates(b *testing.B) {
	const keys, events, gap = 100, 5000, int64(time.Millisecond)
	random := rand.New(rand.NewPCG(1, 2))
	trace := make([]reference.Cell, events)
	for i := range trace {
		trace[i] = reference.Cell{Labels: []string{"a"}, Time: int64(i) * gap, Fields: map[string]string{
			"id":     "r" + strconv.Itoa(1e6+random.IntN(keys)),
			"user":   "u" + strconv.Itoa(1e6+random.IntN(20)),
			"amount": strconv.FormatFloat(1000*random.Float64(), 'f', 2, 64),
		}}
	}
	for _, row := range []struct{ name, comparison string }{
		{"threshold", "count%s(%s) < 1000000"},
		{"count", "count%s(%s) < 1000000.5"},
		{"distinct", "distinct%s(user, %s) < 1000000"},
		{"sum", "sum%s(amount, %s) < 1000000"},
		{"avg", "avg%s(amount, %s) < 1000000"},
		{"min", "min%s(amount, %s) <= (amount)"},
		{"max", "max%s(amount, %s) >= (amount)"},
	} {
		for _, window := range []time.Duration{time.Second, 100 * time.Second} {
			formula := "G(a -> " + fmt.Sprintf(row.comparison, "[0,"+window.String()+"]", "a & id == $id") + ")"
			b.Run(fmt.Sprintf("%s/%.0fs", row.name, window.Seconds()), func(b *testing.B) {
				p, err := property.Compile("", grammar.MustParse(formula), property.Options{})
				if err != nil {
					b.Fatal(err)
				}
				schema := event.NewIndex(p.Needs())
				e, _ := New([]*property.Property{p}, schema)
				batch := pack.New(schema.Schema).Trace(trace)
				e.Start(0, engine.All)
				readOn := func() {
					e.Prepare(batch, nil)
					if cells, _, err := e.Run(0, 0, events); err != nil || cells < events {
						b.Fatal(cells, err)
					}
					for i := range batch.Times {
						batch.Times[i] += events * gap
					}
				}
				for batch.Times[0] < int64(window) {
					readOn()
				}
				for b.Loop() {
					readOn()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*events), "ns/event")
			})
		}
	}
}
