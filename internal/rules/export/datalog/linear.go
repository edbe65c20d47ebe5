package datalog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A linearWriter writes the linear rules of one property.
type linearWriter struct {
	*linear.System
	out   *export.Writer
	names namespace
	// constants names each node.
	constants []string
}

func writeLinear(out *export.Writer, names namespace, p *export.Numbered) {
	w := linearWriter{System: p.Linear, out: out, names: names, constants: p.NodeIdentifiers}
	out.PropertySection(p, "linear rules")
	w.writeInterface(p.Name)
	for _, c := range p.Computed {
		for _, input := range c.Inputs {
			w.writeFact("rr_computed", nameTerm(c.Name), nameTerm(input))
		}
	}
	notations, _ := p.Text.RuleTexts()
	for node := range w.Nodes {
		n := &w.Nodes[node]
		out.Introduce("", p.Text.Name(node), "")
		w.writeNodeFacts(node)
		if n.Instant {
			w.writeInstant(node)
		}
		for _, r := range n.Rules {
			out.Comment(notations[0])
			w.writeOweRule(node, r)
			notations = notations[1:]
		}
	}
}

func (w linearWriter) atom(predicate string, arguments ...string) string {
	return w.names.predicate(predicate) + "(" + strings.Join(arguments, ",") + ")"
}

func (w linearWriter) writeFact(predicate string, arguments ...string) {
	w.out.Print(w.atom(predicate, arguments...) + ".\n")
}

func (w linearWriter) writeRule(head string, body ...string) {
	w.out.Printf("%s :-\n    %s.\n", head, export.Wrap(body, indent))
}

// writeInterface writes what the common rules need to know of the property.
func (w linearWriter) writeInterface(property string) {
	w.out.Print("\n")
	w.writeFact("rr_root", nameTerm(property), w.goal(w.Roots[0]))
	outcomes := "success,failure"
	if w.Negated {
		w.out.Comment("These are the rules of the negation, so their outcomes are swapped.")
		outcomes = "failure,success"
	}
	if arithmeticOf(w.System).mayOverflow() {
		w.writeRule(w.atom("rr_outcomes", nameTerm(property), outcomes), "not "+w.atom("overflow", "_,_"))
	} else {
		w.writeFact("rr_outcomes", nameTerm(property), outcomes)
	}
	w.writeFact("rr_lag", strconv.Itoa(w.Lag))
	for _, field := range fieldsRead(w.System) {
		w.writeFact("rr_reads", w.fieldTerm(field))
	}
}

// writeNodeFacts writes what the common rules need to know of a node.
func (w linearWriter) writeNodeFacts(node int) {
	n := &w.Nodes[node]
	if n.Instant {
		w.writeFact("rr_instant", w.constants[node])
	}
	if n.Weak {
		w.writeFact("rr_weak", w.constants[node])
	}
	window := n.Window
	if n.HasWitnesses() || window.Bounded() && (window.Timed || !n.Instant) {
		high := "endless"
		if window.High != linear.Endless {
			high = distanceTerm(window.High)
		}
		w.writeFact("rr_bound", w.constants[node], clockOf(window), distanceTerm(window.Low), high)
	}
}

func clockOf(w linear.Window) string {
	if w.Timed {
		return "time"
	}
	return "cells"
}

// fieldsRead leaves out the fields that only reports need, so that a log need not have them.
func fieldsRead(s *linear.System) (fields []int) {
	for i := range s.Nodes {
		n := &s.Nodes[i]
		fields = append(fields, n.Freezes...)
		if n.Op == grammar.Observe && n.Comparator != "" {
			fields = append(fields, n.Field)
		}
		for _, t := range termsOf(n) {
			if t.Op == grammar.FieldTerm {
				fields = append(fields, t.Field)
			}
		}
		for _, k := range n.Keys {
			fields = append(fields, k.Field)
		}
	}
	slices.Sort(fields)
	return slices.Compact(fields)
}

func (w linearWriter) fieldTerm(field int) string {
	if w.Fields[field].Number {
		return "number(" + nameTerm(w.Fields[field].Name) + ")"
	}
	return "text(" + nameTerm(w.Fields[field].Name) + ")"
}

var plainField = lazy.Regexp(`^[A-Za-z]\w{0,39}$`)

// variable names a frozen value after its field, or else after the field's number.
func (w linearWriter) variable(field int) string {
	name := w.Fields[field].Name
	if !plainField().MatchString(name) {
		name = strconv.Itoa(field)
	}
	if w.Fields[field].Number {
		return "Number_" + name
	}
	return "Text_" + name
}

// tuple returns a term for each variable, as a tuple. A single term stands alone.
func tuple(variables []int, term func(variable int) string) string {
	if len(variables) == 1 {
		return term(variables[0])
	}
	terms := make([]string, len(variables))
	for i, v := range variables {
		terms[i] = term(v)
	}
	return "(" + strings.Join(terms, ",") + ")"
}

// goal returns a node with a variable for each frozen value, and with its start if a start is given.
func (w linearWriter) goal(node int, start ...string) string {
	arguments := append([]string{w.constants[node], tuple(w.Nodes[node].Free, w.variable)}, start...)
	return "goal(" + strings.Join(arguments, ",") + ")"
}

// freezeAtoms returns the atoms that set the variables of a With.
func (w linearWriter) freezeAtoms(n *linear.Node) (atoms []string) {
	for _, v := range n.Freezes {
		atoms = append(atoms, w.atom("rr_field", "C,N", w.fieldTerm(v), w.variable(v)))
	}
	return atoms
}
