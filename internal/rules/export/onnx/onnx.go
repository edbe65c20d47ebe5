// Package onnx writes ground rules as a recurrent neural network, in the ONNX format.
//
// A rule is a unit that fires if all its inputs do, and a fact is a unit that fires if any
// of its rules does. Each unit lies one layer above its highest input. One run of the
// network is one cell; docs/onnx.md has its inputs and outputs.
package onnx

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate"
)

// Write writes one network for all the properties. It refuses a property with linear rules.
func Write(w io.Writer, properties []translate.Rules) error {
	if len(properties) == 0 {
		return errors.New("there is no property to export")
	}
	var names []string
	for _, p := range properties {
		if p.Ground == nil {
			return fmt.Errorf("%q cannot be a network, which takes only ground rules: %s", printable.Excerpt(p.Name, 160), whyLinear(p.Formula))
		}
		names = append(names, p.Name)
	}
	m := newMonitor(properties)
	labels := make([]string, len(m.observations))
	for i, o := range m.observations {
		labels[i] = o.Label()
	}
	_, err := w.Write(encodeModel(m.graph(), [][2]string{{"observations", jsonList(labels)}, {"properties", jsonList(names)}}))
	return err
}

// whyLinear ends in the way out.
func whyLinear(f *grammar.Formula) string {
	has := func(test func(*grammar.Formula) bool) bool { return normal.Has(f, test) }
	switch {
	case has(normal.IsTimed):
		return "it has a bound in time, and a network has no clock; give the bound in cells, as in F[0,5]"
	case has(func(g *grammar.Formula) bool { return g.Op == grammar.Observe && len(g.Observations()) == 0 }):
		return "it compares with a frozen value, and a network's state has only bits; give each value a case of its own"
	case has(func(g *grammar.Formula) bool { return g.Op == grammar.Count || g.Op == grammar.Compare }):
		return "it counts or aggregates, and a network's state has only bits; compute the figure outside, and observe its comparison"
	}
	return "it has too many of them, or linear ones were asked for; lower its bounds, or raise the limit of rules"
}

func jsonList(texts []string) string {
	list, _ := json.Marshal(texts) // texts always marshal
	return string(list)
}

// A monitor is the network that takes some properties through one cell.
type monitor struct {
	network
	observations []grammar.Observation
	// next has the unit for each place of the state, and verdicts has four units for each property.
	next, verdicts []unit
}

// The first place of the state says that a cell has come, so that all zeros can stand for the start.
const startedPlace = 0

func newMonitor(properties []translate.Rules) *monitor {
	m := &monitor{}
	columns := map[string]int{}
	remembered := make([][]translate.Fact, len(properties))
	stateSize := startedPlace + 1
	for i, p := range properties {
		for _, o := range p.Ground.Observations {
			if _, known := columns[o.String()]; !known {
				columns[o.String()] = len(m.observations)
				m.observations = append(m.observations, o)
			}
		}
		remembered[i] = stateFacts(p.Ground)
		stateSize += len(remembered[i])
	}
	m.network = newNetwork(stateSize + len(m.observations))
	m.next = []unit{always}
	atStart := m.all(nil, []unit{m.input(startedPlace)})
	for i, p := range properties {
		given := slices.Repeat([]unit{never}, p.Ground.Facts)
		for j, o := range p.Ground.Observations {
			given[int(translate.FirstObservation)+j] = m.input(stateSize + columns[o.String()])
		}
		for j, fact := range remembered[i] {
			given[fact] = m.input(len(m.next) + j)
		}
		for _, fact := range p.Ground.Initial {
			given[fact] = m.any([]unit{given[fact], atStart})
		}
		m.addCell(p.Ground, given, remembered[i])
	}
	return m
}

// stateFacts lists, in order, the facts that a cell can leave for the next.
func stateFacts(s *translate.System) (facts []translate.Fact) {
	for _, rule := range s.Reactivation {
		facts = append(facts, rule.Head...)
	}
	slices.Sort(facts)
	return slices.Compact(facts)
}

// addCell takes the unit of each fact as the state and the observations give it.
func (m *monitor) addCell(s *translate.System, given []unit, remembered []translate.Fact) {
	goingOn := m.chain(s, given, never)
	ending := m.chain(s, given, always)
	left := map[translate.Fact][]unit{}
	for _, rule := range s.Reactivation {
		fires := m.rule(rule, goingOn.unitOf)
		for _, fact := range rule.Head {
			left[fact] = append(left[fact], fires)
		}
	}
	for _, fact := range remembered {
		m.next = append(m.next, m.any(left[fact]))
	}
	// These follow translate.VerdictOf.
	holds, success, failure := ending.unitOf(translate.Success), goingOn.unitOf(translate.Success), goingOn.unitOf(translate.Failure)
	m.verdicts = append(m.verdicts,
		m.all([]unit{holds, success}, nil),
		m.all([]unit{failure}, []unit{holds}),
		m.all([]unit{holds}, []unit{success}),
		m.all(nil, []unit{holds, failure}))
}

// A derivation has, by fact, the units of which any one makes the fact hold.
type derivation struct {
	*network
	sources [][]unit
}

func (d derivation) unitOf(fact translate.Fact) unit {
	// No rule derives a fact once it has been read, so its sources can give way to its unit.
	d.sources[fact] = []unit{d.any(d.sources[fact])}
	return d.sources[fact][0]
}

// chain is one run of the evaluation rules. The network shares the units that END makes no difference to.
func (m *monitor) chain(s *translate.System, given []unit, end unit) derivation {
	d := derivation{&m.network, make([][]unit, s.Facts)}
	for fact, u := range given {
		d.sources[fact] = []unit{u}
	}
	d.sources[translate.End] = []unit{end}
	for _, rule := range s.Evaluation {
		fires := m.rule(rule, d.unitOf)
		for _, fact := range rule.Head {
			d.sources[fact] = append(d.sources[fact], fires)
		}
	}
	return d
}

func (m *monitor) rule(rule translate.Rule, unitOf func(translate.Fact) unit) unit {
	units := func(facts []translate.Fact) (list []unit) {
		for _, fact := range facts {
			list = append(list, unitOf(fact))
		}
		return list
	}
	return m.all(units(rule.Body), units(rule.Unobserved))
}
