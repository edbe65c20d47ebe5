package observe

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Plan says what to take from each record. It is immutable, and so safe to share.
type Plan struct {
	Settings
	Conventions
	fieldTable
	rolePlan

	// Words is the number of 64-bit words that an event's observations take.
	Words   int
	Watches []Watch
	// Kept has the field of each of Schema.Fields, or 0 for one that is computed.
	Kept []FieldID
	// PlainBits has the bits of the schema's plain observations, or is nil if it has none.
	PlainBits expr.Bits

	// timeOptional says that the plan is Timed only for an input that has a time field.
	timeOptional bool

	terms  *termPlan   // nil if the schema has no terms
	filter *filterPlan // nil without Where
}

// NewPlan fails if an option or a comparison is not valid.
func NewPlan(settings Settings) (*Plan, error) {
	conventions, err := settings.conventions()
	if err != nil {
		return nil, err
	}
	p := &Plan{
		Settings:    settings,
		Conventions: conventions,
		Words:       settings.Words(),
		fieldTable:  newFieldTable(),
	}
	if p.Merged != nil && !p.Timed {
		p.Timed, p.timeOptional = true, true
	}
	p.planObservations()
	if err := cmp.Or(p.planTerms(), p.planFilter(), p.compileWatches()); err != nil {
		return nil, err
	}
	p.planValues()
	for _, key := range p.SortBy {
		if value.Fold(p.Time) == value.Fold(key) {
			p.Time = key // so that both options name one field
		}
	}
	p.rolePlan = newRolePlan(&p.Settings, &p.fieldTable)
	return p, nil
}

func (p *Plan) planObservations() {
	for bit, o := range p.Observations {
		if comparesTerms(o) {
			continue
		}
		o = withFieldName(o)
		at := p.want(o.Name)
		p.Watches = append(p.Watches, Watch{o, at, bit})
		if o.Comparator != "" {
			continue
		}
		if p.PlainBits == nil {
			p.PlainBits = make(expr.Bits, p.Words)
		}
		p.PlainBits.Set(bit)
		p.Wanted[at].OnlyActivity, p.Wanted[at].Activity = p.Activities[o.Name]
	}
}

// withFieldName gives an observation such as lower(user) == "root" the name of its field.
func withFieldName(o grammar.Observation) grammar.Observation {
	if o.Left != nil {
		o.Name = o.Fields()[0]
	}
	return o
}

func (p *Plan) planTerms() (err error) {
	c := termCompiler{termPlan: &termPlan{}, plan: p, want: p.want}
	for bit, o := range p.Observations {
		if comparesTerms(o) {
			err = cmp.Or(err, c.addComparison(o, bit))
		}
	}
	for i, f := range p.Fields {
		if f.Computed != 0 {
			err = cmp.Or(err, c.addComputed(i))
		}
	}
	if len(c.comparisons)+len(c.computed) > 0 {
		p.terms = c.termPlan
	}
	return err
}

// compileWatches has each field decide the bits of its observations.
func (p *Plan) compileWatches() error {
	tests := make([][]*expr.Test, len(p.Wanted))
	for _, w := range p.Watches {
		f := &p.Wanted[w.Field]
		if w.Comparator == "" {
			f.Flags = append(f.Flags, w.Bit)
			continue
		}
		test, err := expr.Compile(p.valuesInZone(w.Observation), w.Bit)
		if err != nil {
			return fmt.Errorf("%s: %w", w.Observation, err)
		}
		tests[w.Field] = append(tests[w.Field], test)
		f.wantsOne = f.wantsOne || test.IsEquality() && !test.OfItems && !slices.ContainsFunc(test.Texts(), record.IsList)
	}
	for at := range tests {
		if len(tests[at]) > 0 {
			p.Wanted[at].Tests = expr.NewSet(tests[at])
		}
	}
	return nil
}

func (p *Plan) planValues() {
	for _, wanted := range p.Fields {
		if wanted.Computed != 0 {
			p.Kept = append(p.Kept, 0)
			continue
		}
		at := p.want(wanted.Name)
		f := &p.Wanted[at]
		f.kept = true
		f.keptAsNumber = f.keptAsNumber || wanted.Number
		p.Kept = append(p.Kept, at)
	}
}

// Start returns the state before any input.
func (p *Plan) Start() State {
	s := State{usages: string(make([]byte, len(p.Wanted))), dateOrder: p.Order}
	for role, given := range p.given {
		s.fields[role] = given.whole
	}
	return s
}

// MustHaveTime reports whether an input without a time field is an error.
func (p *Plan) MustHaveTime() bool { return p.Timed && !p.timeOptional }

// ShowsPlain reports whether some plain observation is among the words of an event.
func (p *Plan) ShowsPlain(observed []uint64) bool { return p.PlainBits.Meets(observed) }

// MissesName reports whether an event without a name is worth a warning: the properties
// ask for names, and the event shows none of them in another way.
func (p *Plan) MissesName(observed []uint64) bool {
	return p.PlainBits != nil && !p.EventOptional && !p.ShowsPlain(observed)
}

// AllWords returns how many words the observations take together with the observations of Where.
func (p *Plan) AllWords() int {
	if p.filter == nil {
		return p.Words
	}
	return p.Words + event.WordsFor(len(p.filter.tests))
}

// NameBits returns the bits that an event's name makes hold, including the bits of Where.
func (p *Plan) NameBits(name string) []int {
	bits := p.Wanted[p.exact[name]].Flags
	if p.filter != nil && p.filter.nameBits[name] != nil {
		return slices.Concat(bits, p.filter.nameBits[name])
	}
	return bits
}
