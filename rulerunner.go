// Package rulerunner checks a trace against a property in finite-trace LTL, one
// cell at a time.
//
//	property := rulerunner.MustCompile("G(request -> F response)")
//	monitor := property.NewMonitor()
//	monitor.Step("request")  // PresumablyViolated
//	monitor.Step("response") // PresumablySatisfied
//
// The packages below this one are its stages: grammar reads formulas, translate
// makes Horn rules of them, native and backends run those, trace reads logs,
// and conformance holds an engine to the definition of the logic.
package rulerunner

import (
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// A Verdict is what is known of a property after a cell.
type Verdict = translate.Verdict

// The verdicts. Satisfied and Violated hold however the trace goes on. The
// other two give the verdict if it ends here.
const (
	PresumablyViolated  = translate.PresumablyViolated
	PresumablySatisfied = translate.PresumablySatisfied
	Violated            = translate.Violated
	Satisfied           = translate.Satisfied
)

// A Cell is a set of observations that [Property.Cell] has resolved.
type Cell = native.Cell

// A Property is a compiled formula. It is safe for concurrent use.
type Property struct {
	program *native.Program
	// indexes finds observations by label. A quoted name can spell a comparison.
	indexes map[string][]int
}

// Compile parses and translates a formula. The error is a [*grammar.Error] or a
// [*translate.LimitError].
func Compile(formula string) (*Property, error) {
	f, err := grammar.Parse(formula)
	if err != nil {
		return nil, err
	}
	system, err := translate.Compile(f, translate.DefaultMaxRules)
	if err != nil {
		return nil, err
	}
	p := &Property{native.New(system, native.DefaultMemo), map[string][]int{}}
	for i, o := range system.Observations {
		p.indexes[o.Label()] = append(p.indexes[o.Label()], i)
	}
	return p, nil
}

// MustCompile is [Compile] for a formula that is known to be right. It panics if not.
func MustCompile(formula string) *Property {
	p, err := Compile(formula)
	if err != nil {
		panic(err)
	}
	return p
}

// Observations lists, in sorted order, the names that the property can tell
// apart. A comparison is one of them, under its text, such as "status >= 500":
// the caller evaluates it.
func (p *Property) Observations() []string {
	names := make([]string, 0, len(p.indexes))
	for name := range p.indexes {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// Cell resolves a set of observations once, for any number of calls to
// [Monitor.StepCell]. Those that the property does not mention are ignored.
func (p *Property) Cell(observations ...string) Cell {
	observed := make([]int, 0, 16)
	for _, name := range observations {
		indexes, ok := p.indexes[name]
		if !ok && norm.NFC.QuickSpanString(name) < len(name) {
			indexes = p.indexes[norm.NFC.String(name)]
		}
		observed = append(observed, indexes...)
	}
	return p.program.Cell(observed...)
}

// A Monitor follows one trace. It is for one goroutine at a time.
type Monitor struct {
	engine   native.Monitor
	property *Property
}

// NewMonitor returns a monitor that stands before the first cell.
func (p *Property) NewMonitor() *Monitor {
	return &Monitor{*p.program.NewMonitor(), p}
}

// Step reads the next cell, given by the observations that hold in it, and
// returns the verdict so far. If the trace ends here, [translate.Verdict.Final]
// gives its verdict.
func (m *Monitor) Step(observations ...string) Verdict {
	return m.engine.Step(m.property.Cell(observations...))
}

// StepCell is Step without the look-up of names. It panics if the cell is
// another property's.
func (m *Monitor) StepCell(c Cell) Verdict { return m.engine.Step(c) }

// Owed returns the formula that the cells to come, if there are any, must satisfy.
func (m *Monitor) Owed() *grammar.Formula { return m.engine.Owed() }

// Reset puts the monitor before the first cell of a new trace.
func (m *Monitor) Reset() { m.engine.Reset() }
