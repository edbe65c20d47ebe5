package linear

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
)

// longestName is where a subformula's name is cut.
const longestName = 160

// Name returns a node's subformula, for people: a long one is cut short.
func (s *System) Name(node int) string {
	n := &s.Nodes[node]
	text, whole := n.Formula.Excerpt(longestName)
	if !whole {
		text += fmt.Sprint("…", node)
	}
	if n.Gap {
		return "gap " + text
	}
	return text
}

// Goal writes a node with the given arguments, as in {F[0,5s](id == $id)}(T, $id).
func (s *System) Goal(node int, arguments ...string) string {
	if len(arguments) == 0 {
		return "{" + s.Name(node) + "}"
	}
	return "{" + s.Name(node) + "}(" + strings.Join(arguments, ", ") + ")"
}

// variables names some. A field's text and its number are one to the reader.
func (s *System) variables(list []int) (names []string) {
	for _, v := range list {
		if name := "$" + s.fieldName(v); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (s *System) fieldName(i int) string { return grammar.Observation{Name: s.Fields[i].Name}.String() }

// pattern writes a node as a rule has it. Start is left out if the node has none.
func (s *System) pattern(node int, start string) string {
	n := &s.Nodes[node]
	if n.Instant || !n.Window.Bounded() || start == "" {
		return s.Goal(node, s.variables(n.Free)...)
	}
	return s.Goal(node, append([]string{start}, s.variables(n.Free)...)...)
}

// RuleTexts returns the rules that are the system's own, and not the same for
// all: those of each future node, and those that keep the witnesses of the past.
func (s *System) RuleTexts() (goals, witnesses []string) {
	for i, n := range s.Nodes {
		for _, r := range n.Rules {
			goals = append(goals, s.ruleText(i, r))
		}
		if n.Op == grammar.Since {
			witnesses = append(witnesses, s.witnessTexts(i)...)
		}
	}
	return goals, witnesses
}

// CommonRules are those of every system.
var CommonRules = []string{
	"C is in the state -> owe(C, [])",
	"owe([g | R], L), g is instant, [g]F -> owe(R, L)",
	"owe([], L) -> open(L)",
	"open([]) -> FAILURE",
	"nothing is open -> SUCCESS",
	"open(L) -> L is in the next state",
}

func (s *System) ruleText(node int, r Rule) string {
	n := &s.Nodes[node]
	body := []string{"owe([" + s.pattern(node, "T") + " | R], L)"}
	if n.Op == grammar.With {
		body = append(body, s.fieldName(n.Freezes[0])+" is "+s.variables(n.Freezes)[0])
	}
	if test := n.Window.test(r.Phases); test != "" {
		body = append(body, test)
	}
	if r.Runs != bothRuns {
		body = append(body, map[Run]string{WithEnd: "END", WithoutEnd: "not END"}[r.Runs])
	}
	now, later := "R", "L"
	if len(r.Now) > 0 {
		var goals []string
		for _, i := range r.Now {
			goals = append(goals, s.pattern(i, "N"))
		}
		now = "[" + strings.Join(goals, ", ") + " | R]"
	}
	switch {
	case r.Later == node:
		later += " + " + s.pattern(node, "T")
	case r.Later != None && s.Nodes[r.Later].Gap:
		later += " + " + s.pattern(r.Later, "N")
	case r.Later != None:
		later += " + " + s.pattern(r.Later, "")
	}
	return strings.Join(body, ", ") + " -> owe(" + now + ", " + later + ")"
}

// test writes the condition for some phases, or "" if it always holds.
func (w Window) test(phases Phase) string {
	low, high, below := w.distance(w.Low), w.distance(w.High), " < "
	if w.Timed || phases&Last != 0 {
		below = " <= "
	}
	var text string
	switch {
	case phases == Early|Late:
		return "N - T < " + low + " or N - T > " + high
	case phases == Early:
		return "N - T < " + low
	case phases == Last:
		return "N - T = " + high
	case phases == Late:
		return "N - T > " + high
	case phases&Early == 0 && w.Low > 0:
		text = low + " <= N - T"
	case w.High != Endless:
		text = "N - T"
	}
	if w.High != Endless {
		text += below + high
	}
	return text
}

// distance writes one in the window's unit.
func (w Window) distance(d uint64) string {
	if !w.Timed || d == Endless {
		return fmt.Sprint(d)
	}
	return duration.Format(time.Duration(d))
}

func (s *System) witnessTexts(node int) []string {
	n := &s.Nodes[node]
	witness := func(at string) string {
		return "witness" + s.Goal(node, append([]string{at}, s.variables(s.Nodes[n.Right].Free)...)...)
	}
	kept := witness("T")
	if n.Left != None {
		kept += ", [" + s.Name(n.Left) + "]T"
	}
	holds := witness("T")
	if test := n.Window.test(Open | Last); test != "" {
		holds += ", " + test
	}
	if n.AtLeast > 1 {
		holds = fmt.Sprintf("%d times: %s", n.AtLeast, holds)
	}
	return []string{
		"[" + s.Name(n.Right) + "]T -> " + witness("N"),
		"before: " + kept + " -> " + witness("T"),
		holds + " -> [" + s.Name(node) + "]T",
	}
}
