package conformance

import (
	"math/rand/v2"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

// Generated formulas with more ground rules cost the slow engines much and show little.
const generatedRules = 1500

// drawFormula returns the constructions of a generated formula. If there are to
// be linear rules, most may have time, frozen values and counts, and some have
// arithmetic, and aggregates with the given reducers.
func drawFormula(random *rand.Rand, want constructions, reducers []grammar.Reducer) []*property.Property {
	want.maxRules = generatedRules
	// Without this, few ticks would decide anything.
	needsDeadline := want.linear && random.IntN(4) == 0
	needsTerms := want.linear && random.IntN(3) == 0
	for {
		var f *grammar.Formula
		switch {
		case needsTerms:
			f = generate.Rescaled(random.IntN, generate.WithTerms(random.IntN, 2+random.IntN(10), reducers...))
		case needsDeadline || want.linear && random.IntN(2) == 0:
			f = generate.Rescaled(random.IntN, generate.Full(random.IntN, 2+random.IntN(12)))
		default:
			f = generate.Formula(random.IntN, 2+random.IntN(12))
		}
		rules, err := want.of(f)
		if err == nil && (!needsDeadline || len(lower.Deadlines(rules[len(rules)-1].Linear)) > 0) {
			return rules
		}
	}
}

// drawTraces returns n for some rules, half of them satisfying their formula if it can find those.
func drawTraces(random *rand.Rand, p *property.Property, n int) (traces [][]Event) {
	found := map[bool]int{}
	for patience := 8 * n; len(traces) < n; patience-- {
		trace := drawTrace(random.IntN, p)
		if holds := reference.Holds(p.Formula, cellsOf(trace)); 2*found[holds] < n || patience <= 0 {
			found[holds]++
			traces = append(traces, trace)
		}
	}
	return traces
}

func drawTrace(random generate.Source, p *property.Property) (trace []Event) {
	if p.Ground != nil {
		return eventsOf(generate.Trace(random, p.Formula))
	}
	cells := generate.WideEvents(random, p.Formula)
	for i, ticks := range generate.Ticks(random, p.Formula, cells) {
		trace = append(trace, Event{Labels: cells[i].Labels, Time: cells[i].Time, Fields: cells[i].Fields})
		for _, time := range ticks {
			trace = append(trace, Event{Time: time, Tick: true})
		}
	}
	return trace
}
