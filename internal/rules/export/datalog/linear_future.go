package datalog

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/translate/linear"
)

var runTerms = map[linear.Run]string{
	linear.WithEnd:                     "ends",
	linear.WithoutEnd:                  "continues",
	linear.WithEnd | linear.WithoutEnd: "Run",
}

// writeOweRule writes a rule of a future node, once for each test of its window.
func (w linearWriter) writeOweRule(node int, r linear.Rule) {
	n := &w.Nodes[node]
	goal := w.goal(node)
	var tests []string
	if n.Window.Bounded() {
		goal = w.goal(node, "T")
		tests = windowTests(n.Window, r.Phases)
	}
	run := runTerms[r.Runs]
	body := append([]string{w.atom("rr_owe", "P,C,N", run, "("+goal+",R)", "L")}, w.freezeAtoms(n)...)
	now := w.nowList(r.Now)
	var head string
	switch {
	case r.Later == linear.None:
		head = w.atom("rr_owe", "P,C,N", run, now, "L")
	case r.Later == node:
		head = w.atom("rr_owe_plus", "P,C,N", now, "L", goal)
	case w.Nodes[r.Later].Gap && w.Nodes[r.Later].Window.Bounded():
		head = w.atom("rr_owe_plus", "P,C,N", now, "L", w.goal(r.Later, "T"))
		body = append(body, w.atom("rr_now", "C,N,time,T"))
	default:
		head = w.atom("rr_owe_plus", "P,C,N", now, "L", w.goal(r.Later))
	}
	if len(tests) == 0 {
		w.writeRule(head, body...)
	}
	for _, test := range tests {
		w.writeRule(head, append(body, w.atom("rr_window", "C,N", w.constants[node], "From,To"), test)...)
	}
}

// nowList puts a goal for each operand before the list R. Instant goals come first,
// since an instant goal that holds spares all the rest.
func (w linearWriter) nowList(operands []int) string {
	list := "R"
	for _, instant := range []bool{false, true} {
		for _, operand := range slices.Backward(operands) {
			if w.Nodes[operand].Instant == instant {
				list = "(" + w.goal(operand) + "," + list + ")"
			}
		}
	}
	return list
}

// windowTests returns conditions on a start T. A goal is in one of the phases just
// if it meets one of the conditions. There are none if every goal is.
func windowTests(w linear.Window, phases linear.Phase) []string {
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
	var limits []string
	switch {
	case w.High == linear.Endless:
	case w.Timed || phases&linear.Last != 0:
		limits = append(limits, "From <= T")
	default:
		limits = append(limits, "From < T")
	}
	if phases&linear.Early == 0 && w.Low > 0 {
		limits = append(limits, "T <= To")
	}
	if len(limits) == 0 {
		return nil
	}
	return []string{strings.Join(limits, ", ")}
}
