package observe

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A filterPlan is the formula of Where, compiled. Each of its observations has fields and
// a bit of its own, so a record that is left out never meets the properties' comparisons.
type filterPlan struct {
	condition *expr.Condition
	tests     []filterTest
	// nameBits has the bits of the plain observations, by name.
	nameBits map[string][]int
}

// A filterTest is an observation of Where. It has either a field or terms.
type filterTest struct {
	field FieldID
	terms *termPlan
	bit   int
}

func (p *Plan) planFilter() error {
	if p.Where == nil {
		return nil
	}
	p.filter = &filterPlan{condition: expr.NewCondition(p.Where), nameBits: map[string][]int{}}
	for i, o := range p.Where.Observations() {
		test := filterTest{bit: 64*p.Words + i}
		if comparesTerms(o) {
			test.terms = &termPlan{}
			if err := (termCompiler{test.terms, p, p.addFilterField}).addComparison(o, test.bit); err != nil {
				return err
			}
		} else {
			test.field = p.watchForFilter(withFieldName(o), test.bit)
		}
		p.filter.tests = append(p.filter.tests, test)
	}
	return nil
}

func (p *Plan) addFilterField(name string) FieldID {
	at := p.addField(value.CleanString(name))
	p.Wanted[at].Filters = true
	return at
}

func (p *Plan) watchForFilter(o grammar.Observation, bit int) FieldID {
	at := p.addFilterField(o.Name)
	if name := p.Wanted[at].Name; o.Comparator == "" {
		p.filter.nameBits[name] = append(p.filter.nameBits[name], bit)
	}
	p.Watches = append(p.Watches, Watch{o, at, bit})
	return at
}
