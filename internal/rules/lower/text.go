package lower

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Text writes a system for people.
type Text struct{ *linear.System }

// longestName is where a subformula's name is cut.
const longestName = 160

// Name returns a node's subformula, for people: a long one is cut short.
func (s Text) Name(node int) string {
	n := &s.Nodes[node]
	text := NameOf(n)
	if strings.HasSuffix(text, "…") {
		text += fmt.Sprint(node)
	}
	if n.Gap {
		return "gap " + text
	}
	return text
}

// NameOf returns the subformula of a node, or its aggregate. Long names that are cut short may be alike.
func NameOf(n *linear.Node) string {
	text, whole := n.Formula.Excerpt(longestName)
	if !whole {
		text += "…"
	}
	switch {
	case n.Op != grammar.Count:
		return text
	case whole:
		return n.Formula.TermString(n.Aggregate)
	}
	return string(n.Reducer) + " in " + text
}

// Goal writes a node with the given arguments, as in {F[0,5s](id == $id)}(T, $id).
func (s Text) Goal(node int, arguments ...string) string {
	if len(arguments) == 0 {
		return "{" + s.Name(node) + "}"
	}
	return "{" + s.Name(node) + "}(" + strings.Join(arguments, ", ") + ")"
}

// variables names some. A field's text and its number are one to the reader.
func (s Text) variables(list []int) (names []string) {
	for _, v := range list {
		name := "$" + s.fieldName(v)
		if f := s.Fields[v]; f.Computed != 0 {
			name = normal.Frozen(termOf(f)).String()
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (s Text) fieldName(i int) string { return FieldName(s.Fields[i]) }

// FieldName writes a field as a formula would. The term of a computed field has brackets around any operator.
func FieldName(f linear.Field) string {
	t := termOf(f)
	if len(t.Args) == 2 {
		return "(" + t.String() + ")"
	}
	return t.String()
}

// pattern writes a node as a rule has it. Start is left out if the node has none.
func (s Text) pattern(node int, start string) string {
	n := &s.Nodes[node]
	if n.Instant || !n.Window.Bounded() || start == "" {
		return s.Goal(node, s.variables(n.Free)...)
	}
	return s.Goal(node, append([]string{start}, s.variables(n.Free)...)...)
}

// RuleTexts returns the rules that are the system's own, and not the same for
// all: those of each future node, and those that keep the witnesses of the past.
func (s Text) RuleTexts() (goals, witnesses []string) {
	for i, n := range s.Nodes {
		for _, r := range n.Rules {
			goals = append(goals, s.ruleText(i, r))
		}
		if n.HasWitnesses() {
			witnesses = append(witnesses, s.witnessTexts(i)...)
		}
		if n.Op == grammar.Compare {
			witnesses = append(witnesses, s.comparisonText(i))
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

func (s Text) ruleText(node int, r linear.Rule) string {
	n := &s.Nodes[node]
	body := []string{"owe([" + s.pattern(node, "T") + " | R], L)"}
	for _, variable := range n.Freezes {
		// A field that is frozen as a text and as a number is shown once.
		if freezes := s.fieldName(variable) + " is " + s.variables([]int{variable})[0]; !slices.Contains(body, freezes) {
			body = append(body, freezes)
		}
	}
	if test := windowTest(n.Window, r.Phases); test != "" {
		body = append(body, test)
	}
	if r.Runs != bothRuns {
		body = append(body, map[linear.Run]string{linear.WithEnd: "END", linear.WithoutEnd: "not END"}[r.Runs])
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
	case r.Later != linear.None && s.Nodes[r.Later].Gap:
		later += " + " + s.pattern(r.Later, "N")
	case r.Later != linear.None:
		later += " + " + s.pattern(r.Later, "")
	}
	return strings.Join(body, ", ") + " -> owe(" + now + ", " + later + ")"
}

// windowTest writes the condition for some phases, or "" if it always holds.
func windowTest(w linear.Window, phases linear.Phase) string {
	low, high, below := distanceText(w, w.Low), distanceText(w, w.High), " < "
	if w.Timed || phases&linear.Last != 0 {
		below = " <= "
	}
	var text string
	switch {
	case phases == linear.Early|linear.Late:
		return "N - T < " + low + " or N - T > " + high
	case phases == linear.Early:
		return "N - T < " + low
	case phases == linear.Last:
		return "N - T = " + high
	case phases == linear.Late:
		return "N - T > " + high
	case phases&linear.Early == 0 && w.Low > 0:
		text = low + " <= N - T"
	case w.High != linear.Endless:
		text = "N - T"
	}
	if w.High != linear.Endless {
		text += below + high
	}
	return text
}

// distanceText writes one in the window's unit.
func distanceText(w linear.Window, d uint64) string {
	if !w.Timed || d == linear.Endless {
		return fmt.Sprint(d)
	}
	return duration.Format(time.Duration(d))
}

func (s Text) witnessTexts(node int) []string {
	n := &s.Nodes[node]
	witness := func(at string) string {
		arguments := append([]string{at}, s.variables(s.Nodes[n.Right].Free)...)
		if n.Value != nil {
			arguments = append(arguments, "V")
		}
		return "witness" + s.Goal(node, arguments...)
	}
	arrives := "[" + s.Name(n.Right) + "]T"
	if n.Value != nil {
		arrives += ", " + n.Aggregate.Args[0].String() + " is V"
	}
	kept := witness("T")
	if n.Left != linear.None {
		kept += ", [" + s.Name(n.Left) + "]T"
	}
	holds := witness("T")
	if test := windowTest(n.Window, linear.Open|linear.Last); test != "" {
		holds += ", " + test
	}
	result := "[" + s.Name(node) + "]T"
	switch {
	case n.Value != nil:
		holds = fmt.Sprintf("%s V of all: %s", n.Reducer, holds)
		result = s.value(node)
	case n.Op == grammar.Count:
		holds = "count of all: " + holds
		result = s.value(node)
	case n.AtLeast > 1:
		holds = fmt.Sprintf("%d times: %s", n.AtLeast, holds)
	}
	return []string{arrives + " -> " + witness("N"), "before: " + kept + " -> " + witness("T"), holds + " -> " + result}
}

// value writes the fact that has the value of an aggregate.
func (s Text) value(node int) string {
	return "value" + s.Goal(node, s.variables(s.Nodes[node].Free)...)
}

// comparisonText writes the rule that compares the values of aggregates.
func (s Text) comparisonText(node int) string {
	n := &s.Nodes[node]
	return fmt.Sprintf("%s %s %s -> [%s]T", s.term(n.Sides[0]), n.Comparator, s.term(n.Sides[1]), s.Name(node))
}

var infixes = map[grammar.TermOp]string{grammar.Add: " + ", grammar.Subtract: " - ", grammar.Multiply: " * ", grammar.Divide: " / "}

func (s Text) term(t *linear.Term) string {
	switch t.Op {
	case grammar.NumberTerm:
		return t.Number
	case grammar.FieldTerm:
		return s.fieldName(t.Field)
	case grammar.FrozenTerm:
		return s.variables([]int{t.Field})[0]
	case grammar.Aggregate:
		return s.value(t.Node)
	case grammar.Negate:
		return "-" + s.operand(t.Args[0])
	case grammar.Abs:
		return "abs(" + s.term(t.Args[0]) + ")"
	}
	return s.operand(t.Args[0]) + infixes[t.Op] + s.operand(t.Args[1])
}

// operand is term, with brackets around all that has an infix operator.
func (s Text) operand(t *linear.Term) string {
	if len(t.Args) == 2 {
		return "(" + s.term(t) + ")"
	}
	return s.term(t)
}
