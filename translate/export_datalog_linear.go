package translate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A datalogLinear writes the rules that are a linear system's own.
type datalogLinear struct {
	datalogExporter
	*linear.System
	// nodes has a constant for each node, which no other property has.
	nodes []string
}

// linear writes a property with the names that its nodes have in Prolog.
func (e datalogExporter) linear(terms *termSystem) {
	s, text := datalogLinear{datalogExporter: e, System: terms.System}, terms.Text
	for i := range s.Nodes {
		s.nodes = append(s.nodes, terms.functor(i))
	}
	e.propertySection(terms.number, "linear rules")
	s.frame(e.properties[terms.number-1].Name)
	notations, _ := text.RuleTexts()
	for i := range s.Nodes {
		n := &s.Nodes[i]
		e.introduce("", "--- "+text.Name(i), "")
		s.facts(i)
		if n.Instant {
			s.instant(i)
		}
		for _, r := range n.Rules {
			e.comment("", notations[0])
			s.owe(i, r)
			notations = notations[1:]
		}
	}
}

func (s datalogLinear) atom(predicate string, arguments ...string) string {
	return s.predicate(predicate) + "(" + strings.Join(arguments, ",") + ")"
}

func (s datalogLinear) fact(predicate string, arguments ...string) {
	s.text(s.atom(predicate, arguments...) + ".\n")
}

func (s datalogLinear) rule(head string, body ...string) {
	s.printf("%s :-\n    %s.\n", head, wrapped(body, "    "))
}

func (s datalogLinear) frame(name string) {
	s.text("\n")
	s.fact("rr_root", datalogName(name), s.goal(s.Roots[0]))
	if s.Negated {
		s.comment("", "These are the rules of the negation, so their outcomes are swapped.")
		s.fact("rr_outcomes", datalogName(name), "failure", "success")
	} else {
		s.fact("rr_outcomes", datalogName(name), "success", "failure")
	}
	s.fact("rr_lag", strconv.Itoa(s.Lag))
	for _, field := range fieldsRead(s.System) {
		s.fact("rr_reads", s.field(field))
	}
}

// fieldsRead leaves out the fields that only reports need, so that a cell need not have them.
func fieldsRead(s *linear.System) (fields []int) {
	for i := range s.Nodes {
		n := &s.Nodes[i]
		fields = append(fields, n.Freezes...)
		if n.Comparator != "" {
			fields = append(fields, n.Field)
		}
		for _, k := range n.Keys {
			fields = append(fields, k.Field)
		}
	}
	slices.Sort(fields)
	return slices.Compact(fields)
}

func (s datalogLinear) field(i int) string {
	if s.Fields[i].Number {
		return "number(" + datalogName(s.Fields[i].Name) + ")"
	}
	return "text(" + datalogName(s.Fields[i].Name) + ")"
}

var plainField = lazy.Regexp(`^[A-Za-z]\w{0,39}$`)

// variable names a frozen value after its field, if it can.
func (s datalogLinear) variable(i int) string {
	name := s.Fields[i].Name
	if !plainField().MatchString(name) {
		name = strconv.Itoa(i)
	}
	if s.Fields[i].Number {
		return "Number_" + name
	}
	return "Text_" + name
}

// values is a tuple, or a value alone.
func (datalogLinear) values(variables []int, term func(int) string) string {
	if len(variables) == 1 {
		return term(variables[0])
	}
	terms := make([]string, len(variables))
	for i, v := range variables {
		terms[i] = term(v)
	}
	return "(" + strings.Join(terms, ",") + ")"
}

// goal returns a node with a variable for each frozen value, and with its start if that is given.
func (s datalogLinear) goal(node int, start ...string) string {
	arguments := append([]string{s.nodes[node], s.values(s.Nodes[node].Free, s.variable)}, start...)
	return "goal(" + strings.Join(arguments, ",") + ")"
}

// freezes returns the conditions that set the variables of a With.
func (s datalogLinear) freezes(n *linear.Node) (body []string) {
	for _, v := range n.Freezes {
		body = append(body, s.atom("rr_field", "C,N", s.field(v), s.variable(v)))
	}
	return body
}

// facts says what the common rules need to know of a node.
func (s datalogLinear) facts(node int) {
	n, name := &s.Nodes[node], s.nodes[node]
	if n.Instant {
		s.fact("rr_instant", name)
	}
	if n.Weak {
		s.fact("rr_weak", name)
	}
	if w := n.Window; n.Op == grammar.Since || w.Bounded() && (w.Timed || !n.Instant) {
		clock, high := "cells", "endless"
		if w.Timed {
			clock = "time"
		}
		if w.High != linear.Endless {
			high = datalogSpan(w.High)
		}
		s.fact("rr_bound", name, clock, datalogSpan(w.Low), high)
	}
}

// owe writes a rule of a future node.
func (s datalogLinear) owe(node int, r linear.Rule) {
	n := &s.Nodes[node]
	self, tests := s.goal(node), []string{""}
	if n.Window.Bounded() {
		self, tests = s.goal(node, "T"), datalogWindowTests(n.Window, r.Phases)
	}
	run := map[linear.Run]string{linear.WithEnd: "ends", linear.WithoutEnd: "continues", linear.WithEnd | linear.WithoutEnd: "Run"}[r.Runs]
	body := append([]string{s.atom("rr_owe", "P,C,N", run, "("+self+",R)", "L")}, s.freezes(n)...)
	now := "R"
	// Instant goals come first: one that holds spares all the rest.
	for _, instant := range []bool{false, true} {
		for _, operand := range slices.Backward(r.Now) {
			if s.Nodes[operand].Instant == instant {
				now = "(" + s.goal(operand) + "," + now + ")"
			}
		}
	}
	var head string
	switch {
	case r.Later == linear.None:
		head = s.atom("rr_owe", "P,C,N", run, now, "L")
	case r.Later == node:
		head = s.atom("rr_owe_plus", "P,C,N", now, "L", self)
	case s.Nodes[r.Later].Gap && s.Nodes[r.Later].Window.Bounded():
		head, body = s.atom("rr_owe_plus", "P,C,N", now, "L", s.goal(r.Later, "T")), append(body, s.atom("rr_now", "C,N,time,T"))
	default:
		head = s.atom("rr_owe_plus", "P,C,N", now, "L", s.goal(r.Later))
	}
	for _, test := range tests {
		if test == "" {
			s.rule(head, body...)
		} else {
			s.rule(head, append(body, s.atom("rr_window", "C,N", s.nodes[node], "From,To"), test)...)
		}
	}
}

// datalogWindowTests returns conditions on a start T, of which one holds in just the given phases.
func datalogWindowTests(w linear.Window, phases linear.Phase) []string {
	switch phases {
	case linear.Early | linear.Late:
		return []string{"T > To", "T < From"}
	case linear.Early:
		return []string{"T > To"}
	case linear.Last:
		return []string{"T = From"}
	case linear.Late:
		return []string{"T < From"}
	}
	var tests []string
	switch {
	case w.High == linear.Endless:
	case w.Timed || phases&linear.Last != 0:
		tests = append(tests, "From <= T")
	default:
		tests = append(tests, "From < T")
	}
	if phases&linear.Early == 0 && w.Low > 0 {
		tests = append(tests, "T <= To")
	}
	return []string{strings.Join(tests, ", ")}
}
