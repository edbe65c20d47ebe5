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
	counted    func(a *Formula, n int) *Formula
}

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
	{"existence", 1, "", "", atLeast},
	{"absence", 1, "", "", fewerThan},
	{"exactly", 1, "", "", exactly},
	{"init", 1, "a", "", nil},
	{"end", 1, "F(a & END)", "", nil},
	{"choice", 2, "F a | F b", "", nil},
	{"exclusive_choice", 2, "(F a | F b) & " + notBoth, "", nil},
	{"responded_existence", 2, "F a -> F b", "a", nil},
	{"co_existence", 2, "F a <-> F b", "a | b", nil},
	{"response", 2, response, "a", nil},
	{"alternate_response", 2, alternateResponse, "a", nil},
	{"chain_response", 2, chainResponse, "a", nil},
	{"precedence", 2, precedence, "b", nil},
	{"alternate_precedence", 2, alternatePrecedence, "b", nil},
	{"chain_precedence", 2, chainPrecedence, "b", nil},
	{"succession", 2, response + " & " + precedence, "a | b", nil},
	{"alternate_succession", 2, alternateResponse + " & " + alternatePrecedence, "a | b", nil},
	{"chain_succession", 2, chainResponse + " & " + chainPrecedence, "a | b", nil},
	{"not_responded_existence", 2, notBoth, "a", nil},
	{"not_co_existence", 2, notBoth, "a | b", nil},
	{"not_response", 2, notLater, "a", nil},
	{"not_precedence", 2, notLater, "b", nil},
	{"not_succession", 2, notLater, "a | b", nil},
	{"not_chain_response", 2, notNext, "a", nil},
	{"not_chain_precedence", 2, notNext, "b", nil},
	{"not_chain_succession", 2, notNext, "a | b", nil},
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

func fewerThan(a *Formula, n int) *Formula { return New(Not, atLeast(a, n)) }
func exactly(a *Formula, n int) *Formula   { return New(And, atLeast(a, n), fewerThan(a, n+1)) }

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
			return nil, 0, t.name + " takes no count; existence, absence and exactly do"
		}
		if count, err := strconv.Atoi(key[len(stem):]); err == nil && count <= maxCount {
			return t, count, ""
		}
		return nil, 0, fmt.Sprintf("a count is over the limit of %d", maxCount)
	}
	return nil, 0, fmt.Sprintf("there is no template %s; the nearest is %s", shown(name), nearest.Name(name, names))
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

func (t *template) expand(count int, args []*Formula) *Formula {
	if t.counted != nil {
		return t.counted(args[0], count)
	}
	f := *substitute(pattern(t.formula), args) // a copy, as init(a) is a itself
	if t.activation != "" {
		f.activation = substitute(pattern(t.activation), args)
	}
	return &f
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

func substitute(f *Formula, args []*Formula) *Formula {
	if f.Op == Observe {
		return args[f.Observation.Name[0]-'a']
	}
	g := New(f.Op, make([]*Formula, len(f.Args))...)
	for i, arg := range f.Args {
		g.Args[i] = substitute(arg, args)
	}
	return g
}
