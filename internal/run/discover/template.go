package discover

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
)

// A Template is a form of rule: one of Declare, or one of ours that has alternatives or values.
type Template struct {
	Name  string
	Topic Topic
	// Demands has what it asks of each activation. A template without any has ofCase.
	Demands []Demand
	// ofCase judges a whole case, given the places in it of each argument.
	ofCase func(r *Rule, c *logCase, a, b []int32) bool
	shape  shape
	// unusual says that it is searched only on request, as the usual ones say the same or break less easily.
	unusual bool
	// needsEnd says that it takes the end of a case to judge it.
	needsEnd bool
}

// A Topic is a part of the page.
type Topic uint8

// The topics, the most telling first.
const (
	Flow Topic = iota
	Values
	Frequency
	Exclusion
)

// A shape says which arguments a template takes.
type shape uint8

const (
	pair shape = iota
	// unordered is a pair whose order makes no difference.
	unordered
	single
	// counted is a kind and a number.
	counted
	// several is counted, for each of some kinds.
	several
	// branched has several kinds as its target, of which one must come.
	branched
	// valued is a pair and a field, and fieldOnly just a field.
	valued
	fieldOnly
)

// A Demand is what an activation asks for. The first argument looks forwards for the
// second, and the second looks Back for the first.
type Demand struct {
	Back     bool
	Reach    Reach
	Negative bool
}

// A Reach says where a target may be.
type Reach uint8

// The reaches. An Alternating target comes before the next activation.
const (
	Onwards Reach = iota
	Alternating
	Adjacent
	Anywhere
)

func forwards(r Reach) []Demand  { return []Demand{{Reach: r}} }
func backwards(r Reach) []Demand { return []Demand{{Back: true, Reach: r}} }
func bothWays(r Reach) []Demand  { return append(forwards(r), backwards(r)...) }

func not(demands []Demand) []Demand {
	for i := range demands {
		demands[i].Negative = true
	}
	return demands
}

func atLeast(r *Rule, _ *logCase, a, _ []int32) bool   { return len(a) >= r.Count }
func atMost(r *Rule, _ *logCase, a, _ []int32) bool    { return len(a) <= r.Count }
func fewerThan(r *Rule, _ *logCase, a, _ []int32) bool { return len(a) < r.Count }
func exactly(r *Rule, _ *logCase, a, _ []int32) bool   { return len(a) == r.Count }
func begins(_ *Rule, c *logCase, a, _ []int32) bool    { return len(a) > 0 && a[0] == c.from }
func ends(_ *Rule, c *logCase, a, _ []int32) bool      { return len(a) > 0 && a[len(a)-1] == c.to-1 }
func either(_ *Rule, _ *logCase, a, b []int32) bool    { return len(a)+len(b) > 0 }
func justOne(_ *Rule, _ *logCase, a, b []int32) bool   { return (len(a) > 0) != (len(b) > 0) }

var templates = []*Template{
	{Name: "init", shape: single, ofCase: begins},
	{Name: "end", shape: single, ofCase: ends, needsEnd: true},
	{Name: "response", Demands: forwards(Onwards)},
	{Name: "alternate_response", Demands: forwards(Alternating)},
	{Name: "chain_response", Demands: forwards(Adjacent), unusual: true},
	{Name: "precedence", Demands: backwards(Onwards)},
	{Name: "alternate_precedence", Demands: backwards(Alternating)},
	{Name: "chain_precedence", Demands: backwards(Adjacent), unusual: true},
	{Name: "succession", Demands: bothWays(Onwards), unusual: true},
	{Name: "alternate_succession", Demands: bothWays(Alternating), unusual: true},
	{Name: "chain_succession", Demands: bothWays(Adjacent), unusual: true},
	{Name: "responded_existence", Demands: forwards(Anywhere), needsEnd: true},
	{Name: "co_existence", Demands: bothWays(Anywhere), shape: unordered, needsEnd: true, unusual: true},
	{Name: "choice", shape: unordered, ofCase: either, needsEnd: true, unusual: true},
	{Name: "branched_response", Demands: forwards(Onwards), shape: branched},
	{Name: "branched_alternate_response", Demands: forwards(Alternating), shape: branched},
	{Name: "branched_precedence", Demands: backwards(Onwards), shape: branched},
	{Name: "branched_alternate_precedence", Demands: backwards(Alternating), shape: branched},

	{Name: "constant_value", Topic: Values, shape: fieldOnly},
	{Name: "same_value", Topic: Values, Demands: backwards(Onwards), shape: valued},
	{Name: "same_value_response", Topic: Values, Demands: forwards(Onwards), shape: valued},
	{Name: "different_value", Topic: Values, Demands: not(backwards(Onwards)), shape: valued},

	{Name: "existence", Topic: Frequency, shape: counted, ofCase: atLeast, needsEnd: true},
	{Name: "at_least", Topic: Frequency, shape: counted, ofCase: atLeast, needsEnd: true, unusual: true},
	{Name: "at_most", Topic: Frequency, shape: counted, ofCase: atMost},
	{Name: "absence", Topic: Frequency, shape: counted, ofCase: fewerThan, unusual: true},
	{Name: "exactly", Topic: Frequency, shape: counted, ofCase: exactly, needsEnd: true, unusual: true},

	{Name: "not_response", Topic: Exclusion, Demands: not(forwards(Onwards))},
	{Name: "not_precedence", Topic: Exclusion, Demands: not(backwards(Onwards)), unusual: true},
	{Name: "not_succession", Topic: Exclusion, Demands: not(bothWays(Onwards)), unusual: true},
	{Name: "not_chain_response", Topic: Exclusion, Demands: not(forwards(Adjacent)), unusual: true},
	{Name: "not_chain_precedence", Topic: Exclusion, Demands: not(backwards(Adjacent)), unusual: true},
	{Name: "not_chain_succession", Topic: Exclusion, Demands: not(bothWays(Adjacent)), unusual: true},
	{Name: "not_responded_existence", Topic: Exclusion, Demands: not(forwards(Anywhere)), unusual: true},
	{Name: "not_co_existence", Topic: Exclusion, Demands: not(bothWays(Anywhere)), shape: unordered},
	{Name: "exclusive_choice", Topic: Exclusion, shape: unordered, ofCase: justOne, needsEnd: true, unusual: true},
}

// TemplateNamed ignores letter case, spaces, hyphens and underscores, as a formula does.
func TemplateNamed(name string) (*Template, error) {
	plain := strings.NewReplacer(" ", "", "-", "", "_", "").Replace
	var names []string
	for _, t := range templates {
		if strings.EqualFold(plain(t.Name), plain(name)) {
			return t, nil
		}
		names = append(names, t.Name)
	}
	if near := nearest.Name(name, names); near != "" {
		return nil, fmt.Errorf("there is no template %q; the nearest is %s", name, near)
	}
	return nil, fmt.Errorf("there is no template %q; there are %s", name, strings.Join(names, ", "))
}

// IsDeclare reports whether a Declare model can have the template, if need be as another with a condition.
func (t *Template) IsDeclare() bool {
	return t.shape != branched && t.shape != several && t.shape != fieldOnly
}

func (t *Template) needsWholeCases() bool { return t.needsEnd || t.Name == "init" }

// isResponse reports whether the template takes a deadline.
func (t *Template) isResponse() bool { return slices.Equal(t.Demands, forwards(Onwards)) }

// isPrecedence reports whether any earlier event of a kind will do.
func (t *Template) isPrecedence() bool {
	return slices.Equal(t.Demands, backwards(Onwards)) && t.shape != valued
}

// lead is its first demand, or the zero one.
func (t *Template) lead() Demand {
	if len(t.Demands) == 0 {
		return Demand{}
	}
	return t.Demands[0]
}
