package clauses

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func (m *Machine) sorted(s *Set) []*clause {
	all := slices.Collect(m.all(s))
	sortClauses(all)
	return all
}

// sortClauses puts those of a set in an order that does not depend on how they were reached.
func sortClauses(all []*clause) {
	slices.SortFunc(all, func(a, b *clause) int {
		sh := a.group.shape
		if a.group != b.group { // operands first, so that a G comes after what it has raised
			return cmp.Or(strings.Compare(sh.key[1:], b.group.shape.key[1:]), strings.Compare(sh.key, b.group.shape.key))
		}
		for place := range sh.starts {
			if order := cmp.Compare(startAt(a.arguments, place), startAt(b.arguments, place)); order != 0 {
				return order
			}
		}
		return slices.Compare(a.arguments, b.arguments)
	})
}

func (m *Machine) valueOf(variable int, value []byte) grammar.Value {
	if m.system.Fields[variable].Number && len(value) > 0 {
		return grammar.Value{Kind: grammar.Number, Text: event.NumberText(value)}
	}
	return grammar.Value{Kind: grammar.Text, Text: string(value)}
}

// Owed returns what further cells would have to satisfy, as a formula for the
// next cell. Unlike there, its bounds in time count from the latest cell, and
// its past operators still see the cells so far.
func (m *Machine) Owed(c *Monitor, latest Place) (owed *grammar.Formula) {
	m.view(c, latest, func(f *fullState) { owed = m.owed(f) })
	return owed
}

func (m *Machine) owed(c *fullState) *grammar.Formula {
	all, one := grammar.And, grammar.Or
	if m.system.Negated {
		all, one = one, all
	}
	if c.set.broken {
		return junction(one, nil)
	}
	var parts []*grammar.Formula
	for _, clause := range m.sorted(&c.set) {
		var choices []*grammar.Formula
		for _, g := range m.unpack(&m.parent, clause.group.shape, clause.arguments) {
			choices = append(choices, m.remainder(g, c.past.latest))
		}
		parts = append(parts, junction(one, choices))
	}
	return junction(all, parts)
}

func junction(op grammar.Op, parts []*grammar.Formula) *grammar.Formula {
	switch {
	case len(parts) == 1:
		return parts[0]
	case len(parts) > 1:
		return grammar.New(op, parts...)
	case op == grammar.And:
		return grammar.New(grammar.True)
	}
	return grammar.New(grammar.False)
}

// remainder returns a goal with its values, and with what is left of its window.
func (m *Machine) remainder(g goal, latest [clocks]int64) *grammar.Formula {
	n := &m.nodes[g.node]
	shown := n.Formula
	if m.system.Negated {
		shown = n.Negation
	}
	f := normal.Substitute(shown, func(field string, c grammar.Comparator) grammar.Value {
		variable := slices.Index(m.system.Fields, event.Field{Name: field, Number: c != grammar.Equal && c != grammar.NotEqual})
		if i := slices.Index(n.Free, variable); i >= 0 {
			return m.valueOf(variable, g.values[i])
		}
		return grammar.Value{} // the normal form has dropped this comparison, so any value will do
	})
	if g.phase == 0 {
		return f
	}
	f, w := &grammar.Formula{Op: f.Op, Args: f.Args}, n.Window
	if !m.hasStart(g.node, g.phase) {
		return f
	}
	gone := distance(g.start, latest[clockOf(w)])
	if !w.Timed {
		gone++
	}
	low, high := w.Low-min(w.Low, gone), w.High-gone
	if w.Timed {
		f.Period = (&grammar.Period{Low: time.Duration(low), High: time.Duration(high)})
		if w.High == linear.Endless {
			f.Period.High = grammar.Forever
		}
	} else if f.Bound = (&grammar.Bound{Low: int(low), High: int(high)}); w.High == linear.Endless {
		f.Bound.High = grammar.Inf
	}
	return f
}

// arguments writes a start, unless it is event.NoTime, and the values of some variables.
func (m *Machine) arguments(w linear.Window, start int64, variables []int, values [][]byte) (texts []string) {
	switch {
	case start == event.NoTime:
	case w.Timed:
		texts = append(texts, event.TimeText(start))
	default:
		texts = append(texts, fmt.Sprint(start))
	}
	for i, variable := range variables {
		v := m.valueOf(variable, values[i])
		if v.Text == "" {
			v.Text = "missing"
		} else if v.Kind == grammar.Text {
			v.Text = strconv.Quote(v.Text)
		}
		texts = append(texts, grammar.Observation{Name: m.system.Fields[variable].Name}.String()+"="+v.Text)
	}
	return texts
}

func (m *Machine) instantText(t *test, values [][]byte) string {
	n := &m.nodes[t.node]
	resolved := make([][]byte, len(t.sources))
	for i, s := range t.sources {
		resolved[i] = m.resolve(s, values)
	}
	text := "[" + m.text.Name(t.node) + "]"
	if len(resolved) > 0 {
		text += "(" + strings.Join(m.arguments(n.Window, event.NoTime, n.Free, resolved), ", ") + ")"
	}
	return text
}

// Texts writes the clauses of a monitor, each as a list of goals, and its witnesses.
func (m *Machine) Texts(c *Monitor, latest Place) (clauses, witnesses []string) {
	if latest.Cell == 0 {
		return []string{"[" + m.text.Goal(m.system.Roots[0]) + "]"}, nil
	}
	m.view(c, latest, func(f *fullState) { clauses, witnesses = m.clauseTexts(f), m.witnessTexts(f) })
	return clauses, witnesses
}

func (m *Machine) clauseTexts(c *fullState) (texts []string) {
	for _, clause := range m.sorted(&c.set) {
		var goals []string
		for _, g := range m.unpack(&m.parent, clause.group.shape, clause.arguments) {
			if n := &m.nodes[g.node]; m.hasStart(g.node, g.phase) {
				goals = append(goals, m.text.Goal(g.node, m.arguments(n.Window, g.start, n.Free, g.values)...))
			} else {
				goals = append(goals, m.text.Goal(g.node, m.arguments(n.Window, event.NoTime, n.Free, g.values)...))
			}
		}
		texts = append(texts, "["+strings.Join(goals, ", ")+"]")
	}
	if c.set.broken {
		texts = append(texts, "[]")
	}
	return texts
}

func (m *Machine) witnessTexts(c *fullState) (texts []string) {
	for i, s := range c.past.stores {
		n := &m.nodes[m.sinces[i]]
		for _, b := range slices.SortedFunc(slices.Values(s.buckets), func(a, b *bucket) int { return slices.Compare(a.key, b.key) }) {
			write := func(at int64, c condition) string {
				variables, values, rest := make([]int, len(n.Keys)), make([][]byte, len(n.Keys)), b.key
				for j, k := range n.Keys {
					variables[j] = k.Field
					values[j], rest = cutValue(rest)
				}
				for _, t := range c {
					if t.op == grammar.Observe {
						variables, values = append(variables, m.nodes[t.node].Field), append(values, t.value)
					}
				}
				return "witness" + m.text.Goal(m.sinces[i], m.arguments(n.Window, at, variables, values)...)
			}
			if b.lasting > 1 {
				texts = append(texts, fmt.Sprintf("%d times %s", b.lasting, write(event.NoTime, nil)))
			} else if b.lasting == 1 {
				texts = append(texts, write(event.NoTime, nil))
			}
			for _, w := range b.witnesses() {
				texts = append(texts, write(w.at, w.condition))
			}
		}
	}
	return texts
}
