package observe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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
	// Words is the number of 64-bit words that an event's observations take.
	Words int
	// Wanted has the fields, by FieldID.
	Wanted  []Field
	Watches []Watch
	// Kept has the field of each of Schema.Fields, or 0 for one that is computed.
	Kept []FieldID
	// PlainBits has the bits of the schema's plain observations, or is nil if it has none.
	PlainBits expr.Bits

	exact  map[string]FieldID
	folded map[string][]FieldID

	given      [record.Roles]joinedField
	candidates [record.Roles][]FieldID // empty for a role that is not to be detected
	caseWays   []caseWay               // nil if the case is one field
	sortKeys   []joinedField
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
		Wanted:      make([]Field, 1),
		exact:       map[string]FieldID{},
		folded:      map[string][]FieldID{},
	}
	if p.Merged != nil && !p.Timed {
		p.Timed, p.timeOptional = true, true
	}
	p.planObservations()
	if err := cmp.Or(p.planTerms(), p.planFilter(), p.compileWatches()); err != nil {
		return nil, err
	}
	p.planValues()
	p.planRoles()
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

func (p *Plan) planRoles() {
	for _, key := range p.SortBy {
		if value.Fold(p.Time) == value.Fold(key) {
			p.Time = key
		}
		p.sortKeys = append(p.sortKeys, p.joined(key))
	}
	p.given[record.TimeRole] = p.joined(p.Time)
	p.given[record.EventRole] = p.joined(p.Event)
	p.given[record.CaseRole].whole = p.name(p.Case)
	p.planCaseWays()
	detect := [record.Roles]bool{
		record.EventRole: p.Event == "",
		record.CaseRole:  p.Case == "" && !p.NoCase,
		record.TimeRole:  p.Time == "" && (!p.Sorts() || p.Timed),
	}
	for role, names := range record.UsualNames {
		for i := 0; detect[role] && i < len(names); i++ {
			at := p.want(names[i])
			p.Wanted[at].usual = true
			p.candidates[role] = append(p.candidates[role], at)
		}
	}
}

func (p *Plan) want(name string) FieldID {
	name = value.CleanString(name)
	if p.exact[name] == 0 {
		p.exact[name] = p.addField(name)
	}
	return p.exact[name]
}

func (p *Plan) addField(name string) FieldID {
	at, folded := FieldID(len(p.Wanted)), value.Fold(name)
	p.Wanted = append(p.Wanted, Field{Name: name})
	p.folded[folded] = append(p.folded[folded], at)
	return at
}

// name adds the field that an option names to Wanted. It returns 0 if the option is not given.
func (p *Plan) name(option string) FieldID {
	if option == "" {
		return 0
	}
	at := p.want(option)
	p.Wanted[at].named = true
	return at
}

// joined adds the fields of an option such as a+b to Wanted.
func (p *Plan) joined(option string) joinedField {
	j := joinedField{whole: p.name(option)}
	if !strings.Contains(option, "+") {
		return j
	}
	for part := range strings.SplitSeq(option, "+") {
		if at := p.name(part); at != 0 {
			j.parts = append(j.parts, at)
		}
	}
	return j
}

// Start returns the state before any input.
func (p *Plan) Start() State {
	s := State{usages: string(make([]byte, len(p.Wanted))), dateOrder: p.Order}
	for role, given := range p.given {
		s.fields[role] = given.whole
	}
	return s
}

// Sorts reports whether the events are to be sorted.
func (p *Plan) Sorts() bool { return len(p.sortKeys) > 0 }

// Find returns the field with exactly that name, or 0. It does not find the fields of Where.
func (p *Plan) Find(name string) FieldID { return p.exact[name] }

// Given returns the field that an option gives a role to, or 0.
func (p *Plan) Given(role record.Role) FieldID { return p.given[role].whole }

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
