package grammar

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
)

// A template is a Declare constraint over the placeholders a and b.
type template struct {
	name       string
	arity      int
	formula    string
	activation string // "" if the constraint always applies
	// reach says that an activation has a target; nil if there is no activation.
	reach func(s search, target *Formula) *Formula
	// counted builds a template with a count from "at least n times".
	counted func(atLeast times, n int) *Formula
}

// times returns the formula for an activity that occurs at least n times.
type times func(n int) *Formula

const (
	response            = "G(a -> F b)"
	alternateResponse   = "G(a -> X(!a U b))"
	chainResponse       = "G(a -> X b)"
	precedence          = "(!b W a)"
	alternatePrecedence = precedence + " & G(b -> WX" + precedence + ")"
	chainPrecedence     = "!b & G(X b -> a)"
	notBoth             = "!(F a & F b)"
	notLater            = "G(a -> !X F b)"
	notNext             = "G(a -> !X b)"
)

var templates = []template{
	{"existence", 1, "", "", nil, orMore},
	{"absence", 1, "", "", nil, fewerThan},
	{"exactly", 1, "", "", nil, exactly},
	{"at_least", 1, "", "", nil, orMore},
	{"at_most", 1, "", "", nil, orFewer},
	{"init", 1, "a", "", nil, nil},
	{"end", 1, "F(a & END)", "", nil, nil},
	{"choice", 2, "F a | F b", "", nil, nil},
	{"exclusive_choice", 2, "(F a | F b) & " + notBoth, "", nil, nil},
	{"responded_existence", 2, "F a -> F b", "a", search.anywhere, nil},
	{"co_existence", 2, "F a <-> F b", "a | b", search.anywhere, nil},
	{"response", 2, response, "a", search.onwards, nil},
	{"alternate_response", 2, alternateResponse, "a", search.alternating, nil},
	{"chain_response", 2, chainResponse, "a", search.adjacent, nil},
	{"precedence", 2, precedence, "b", search.onwards, nil},
	{"alternate_precedence", 2, alternatePrecedence, "b", search.alternating, nil},
	{"chain_precedence", 2, chainPrecedence, "b", search.adjacent, nil},
	{"succession", 2, response + " & " + precedence, "a | b", search.onwards, nil},
	{"alternate_succession", 2, alternateResponse + " & " + alternatePrecedence, "a | b", search.alternating, nil},
	{"chain_succession", 2, chainResponse + " & " + chainPrecedence, "a | b", search.adjacent, nil},
	{"not_responded_existence", 2, notBoth, "a", search.anywhere, nil},
	{"not_co_existence", 2, notBoth, "a | b", search.anywhere, nil},
	{"not_response", 2, notLater, "a", search.beyond, nil},
	{"not_precedence", 2, notLater, "b", search.beyond, nil},
	{"not_succession", 2, notLater, "a | b", search.beyond, nil},
	{"not_chain_response", 2, notNext, "a", search.adjacent, nil},
	{"not_chain_precedence", 2, notNext, "b", search.adjacent, nil},
	{"not_chain_succession", 2, notNext, "a | b", search.adjacent, nil},
}

func atLeast(a *Formula, n int) *Formula {
	if n == 0 {
		return New(True)
	}
	f := New(Eventually, a)
	for range n - 1 {
		f = New(Eventually, New(And, a, New(Next, f)))
	}
	return f
}

func orMore(atLeast times, n int) *Formula    { return atLeast(n) }
func fewerThan(atLeast times, n int) *Formula { return New(Not, atLeast(n)) }
func orFewer(atLeast times, n int) *Formula   { return fewerThan(atLeast, n+1) }
func exactly(atLeast times, n int) *Formula   { return New(And, atLeast(n), fewerThan(atLeast, n+1)) }

// activations lists the arguments that activate t. The first looks forwards for
// its target, and the second looks back.
func (t *template) activations() []int {
	switch t.activation {
	case "a":
		return []int{0}
	case "b":
		return []int{1}
	case "":
		return nil
	}
	return []int{0, 1}
}

// isNegative reports whether an activation must have no target.
func (t *template) isNegative() bool { return strings.HasPrefix(t.name, "not_") }

// looksBackAt reports whether t, written from the activation's side, has the
// given argument under a past operator.
func (t *template) looksBackAt(arg int) bool {
	probe := constraint{template: t, args: []*Formula{New(True), New(True)}, period: &Period{}, free: freeFields{}}
	probe.args[arg] = New(Eventually, New(True))
	return probe.formula().Check() != nil
}

const noTemplate = "there is no template"

var separators = strings.NewReplacer(" ", "", "-", "", "_", "")

// findTemplate looks up a name such as "Chain Response" or "Absence2". If
// there is no such template, fault says so.
func findTemplate(name string) (t *template, count int, fault string) {
	key := strings.ToLower(separators.Replace(name))
	stem := strings.TrimRight(key, "0123456789")
	names := make([]string, len(templates))
	for i := range templates {
		t, names[i] = &templates[i], templates[i].name
		if separators.Replace(t.name) != stem {
			continue
		}
		if stem == key {
			return t, 1, ""
		}
		if t.counted == nil {
			return nil, 0, t.name + " takes no count; existence, absence, exactly, at_least and at_most do"
		}
		if count, err := strconv.Atoi(key[len(stem):]); err == nil && count <= maxCount {
			return t, count, ""
		}
		return nil, 0, fmt.Sprintf("a count is over the limit of %d", maxCount)
	}
	if near := nearest.Name(stem, names); near != "" {
		return nil, 0, fmt.Sprintf("%s %s; the nearest is %s", noTemplate, shown(name), near)
	}
	return nil, 0, fmt.Sprintf("%s %s; docs/language.md lists them, such as response and precedence", noTemplate, shown(name))
}

func (t *template) usage() string {
	switch {
	case t.counted != nil:
		return t.name + "(a) or " + t.name + "(a, 2)"
	case t.arity == 1:
		return t.name + "(a)"
	}
	return t.name + "(a, b)"
}

// expand returns the formula in the table.
func (t *template) expand(count int, args []*Formula) *Formula {
	if t.counted != nil {
		return t.counted(func(n int) *Formula { return atLeast(args[0], n) }, count)
	}
	f := substitute(pattern(t.formula), args, nil)
	if t.activation != "" {
		f.activation = substitute(pattern(t.activation), args, nil)
	}
	return f
}

// patterns holds the table's formulas, each parsed when it is first needed.
var patterns sync.Map

func pattern(text string) *Formula {
	f, ok := patterns.Load(text)
	if !ok {
		f, _ = patterns.LoadOrStore(text, MustParse(text))
	}
	return f.(*Formula)
}

// substitute fills in the placeholders of f, and bounds each F by period.
func substitute(f *Formula, args []*Formula, period *Period) *Formula {
	if f.Op == Observe {
		return args[f.Observation.Name[0]-'a']
	}
	g := New(f.Op, make([]*Formula, len(f.Args))...)
	if f.Op == Eventually {
		g.Period = period
	}
	for i, arg := range f.Args {
		g.Args[i] = substitute(arg, args, period)
	}
	return g
}
