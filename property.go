package rulerunner

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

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

// A Property is a compiled formula. It is safe for concurrent use. It prints and
// marshals as the text that it was compiled from.
type Property struct {
	text    string
	program *native.Program
	// indexes finds observations by label. A quoted name can spell a comparison.
	indexes map[string][]int
	// spellings has other texts of comparisons, such as status>=500, as they turn
	// up. It is nil if the formula has no comparison.
	spellings *spellings
}

type spellings struct {
	sync.RWMutex
	indexes map[string][]int
}

// Compile parses a formula and translates it to ground rules. The error is a
// [*grammar.Error] or a [*translate.LimitError], or says that the formula reads
// times or frozen values, or counts. A [Spec] takes all of those but the first.
func Compile(formula string) (*Property, error) {
	f, err := grammar.Parse(formula)
	if err != nil {
		return nil, err
	}
	system, err := translate.Compile(f, translate.DefaultMaxRules)
	if limit := (*translate.LimitError)(nil); errors.As(err, &limit) {
		return nil, limit
	} else if err != nil {
		return nil, fmt.Errorf("%w; give it to ParseSpec, whose Checker takes events with times and fields", err)
	}
	p := &Property{text: formula, program: native.New(system, native.DefaultMemo), indexes: map[string][]int{}}
	for i, o := range system.Observations {
		p.indexes[o.Label()] = append(p.indexes[o.Label()], i)
		if o.Comparator != "" {
			p.spellings = &spellings{indexes: map[string][]int{}}
		}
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

// String returns the text that the property was compiled from.
func (p *Property) String() string { return p.text }

// MarshalText returns the same as String.
func (p *Property) MarshalText() ([]byte, error) { return []byte(p.text), nil }

// UnmarshalText compiles a formula into p.
func (p *Property) UnmarshalText(formula []byte) error {
	compiled, err := Compile(string(formula))
	if err == nil {
		*p = *compiled
	}
	return err
}

// Observations lists, in sorted order, the names that the property can tell
// apart. A comparison is one of them, under its text, such as "status >= 500":
// the caller evaluates it, and may spell it in any way that a formula can.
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
		if p.spellings != nil && strings.ContainsAny(name, "=<>~(") {
			observed = append(observed, p.comparisons(name)...)
		}
	}
	return p.program.Cell(observed...)
}

// comparisons returns the indexes of the comparison that a text spells, if it does.
func (p *Property) comparisons(text string) []int {
	s := p.spellings
	s.RLock()
	indexes, known := s.indexes[text]
	s.RUnlock()
	if known {
		return indexes
	}
	if f, err := grammar.Parse(text); err == nil && f.Observation.Comparator != "" {
		indexes = p.indexes[f.Observation.Label()]
	}
	const most = 1024 // the caller may pass any number of unrelated texts
	s.Lock()
	defer s.Unlock()
	if len(s.indexes) == most {
		clear(s.indexes)
	}
	s.indexes[strings.Clone(text)] = indexes
	return indexes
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

// Verdict returns what the last step did. Before the first it is PresumablyViolated,
// as no trace is empty.
func (m *Monitor) Verdict() Verdict { return m.engine.Verdict() }

// Owed returns the formula that the cells to come, if there are any, must satisfy.
func (m *Monitor) Owed() *grammar.Formula { return m.engine.Owed() }

// MarshalJSON refuses, as the state would be lost without a word. A [Checker] can be saved.
func (*Monitor) MarshalJSON() ([]byte, error) {
	return nil, errors.New("a Monitor has no JSON form; use a Checker, which has a Save method")
}

// Reset puts the monitor before the first cell of a new trace.
func (m *Monitor) Reset() { m.engine.Reset() }
