// Package observe turns records, which are named fields, into events, which
// are a case and the observations that hold.
//
// A Plan says what is wanted. A parser pours the records of one chunk of input
// into a Sink, which fills a Block. All that one chunk can pass on to the next
// is a small State, so chunks can be read side by side on the guess that it
// does not change.
package observe

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Settings are the user's choices; see reader.Options.
type Settings struct {
	event.Schema
	Event, Case, SortBy string
	NoCase              bool
	Time, TimeUnit      string
	Layout              *value.Layout // of the times, or nil
	DateOrder           value.DateOrder
	Decimal             value.Mark
	MaxRecord           int
	Lenient             bool
	Where               *grammar.Formula
	// EventOptional says that a record may lack its name on purpose, as a group of a pattern may.
	EventOptional bool
	Activities    map[string]bool
}

// A role is a part that a field can play besides being observed.
type role uint8

const (
	eventRole role = iota
	caseRole
	timeRole
	roles
)

// usualNames has the fields that are detected for each role, best first.
var usualNames = [roles][]string{
	eventRole: {"concept:name", "activity", "event"},
	caseRole:  {"case:concept:name", "case_id", "case id", "caseid", "case"},
	timeRole: {
		"time:timestamp", "timestamp", "@timestamp", "time", "ts", "datetime", "date",
		"complete timestamp", "complete_timestamp", "completetime", "event_timestamp", "event_time", "event time", "eventtime",
		"time stamp", "time_stamp", "date time", "date_time", "stagetimestamp",
	},
}

// A fieldID numbers a wanted field. 0 is no field.
type fieldID int

// A field is a name that the plan looks for, and what depends on it.
type field struct {
	name        string
	plain       []int // the observations that hold if it is true
	comparisons []comparison
	// These divide the comparisons; see indexEqualities.
	scanned    []*comparison
	equalities *valueSet

	numeric      bool  // some comparison has a number
	valued       bool  // it is among Schema.Fields
	numberValued bool  // as a Number
	named        bool  // by an option
	usual        bool  // it is a candidate for a role
	literals     []int // its own among Plan.literals
	inCase       bool  // it is a part of a case id
	dated        bool  // some comparison has a time
	filters      bool  // it serves one test of Where, and nothing else
	activity     bool  // a Declare model names it
	onlyActivity bool  // and no formula does
}

// A watch is an observation, of the schema or of Where, and where to look for it.
type watch struct {
	grammar.Observation
	field fieldID
	bit   int
}

// A Plan is immutable, and so safe to share.
type Plan struct {
	Settings
	// Words is the number of words that an event's observations take.
	Words int

	fields      []field
	watches     []watch
	literals    []literal
	plainBits   []uint64         // those of the schema's plain observations, or nil if it has none
	filter      *filter          // of Where
	filterWords int              // follow the schema's in a sink, for the tests of Where
	filterBits  map[string][]int // of its plain observations
	caseWays    []caseWay        // nil if the case is one field
	// timeOptional says that the plan is Timed only for an input that has a time field.
	timeOptional bool
	exact        map[string]fieldID
	folded       map[string][]fieldID
	outlines     map[string]bool  // of the plain observations
	candidates   [roles][]fieldID // empty for a role that is not to be detected
	given        [roles]fieldID
	eventParts   []fieldID // of an event field such as a+b
	sortBy       fieldID
	sortParts    []fieldID // likewise
	timeParts    []fieldID
	values       []fieldID // of Schema.Fields
	simple       bool      // nothing keeps an event from taking the shortcuts
	extras       bool      // exact times, values or texts are wanted
}

// NewPlan fails if a comparison has a bad number or regular expression.
func NewPlan(settings Settings) (*Plan, error) {
	p := &Plan{
		Settings: settings,
		Words:    settings.Words(),
		fields:   make([]field, 1),
		exact:    map[string]fieldID{},
		folded:   map[string][]fieldID{},
		outlines: map[string]bool{},
	}
	for bit, o := range settings.Observations {
		if err := p.watch(o, p.want(o.Name), bit); err != nil {
			return nil, err
		}
		if o.Comparator == "" {
			p.markPlain(o.Name, bit)
		}
	}
	if err := p.planFilter(); err != nil {
		return nil, err
	}
	for i := range p.fields {
		p.fields[i].indexEqualities()
	}
	if p.Merged != nil && !p.Timed {
		p.Timed, p.timeOptional = true, true
	}
	for _, wanted := range settings.Fields {
		at := p.want(wanted.Name)
		f := &p.fields[at]
		f.valued, f.numberValued = true, f.numberValued || wanted.Number
		p.values = append(p.values, at)
	}
	if p.Time != "" && value.Fold(p.Time) == value.Fold(p.SortBy) {
		p.Time = p.SortBy
	}
	p.given[timeRole], p.timeParts = p.name(p.Time), p.parts(p.Time)
	p.given[eventRole], p.given[caseRole], p.sortBy = p.name(p.Event), p.name(p.Case), p.name(p.SortBy)
	p.eventParts, p.sortParts = p.parts(p.Event), p.parts(p.SortBy)
	p.planCase()
	p.extras = p.Timed || p.Texts || len(p.values) > 0
	p.simple = !p.Details && p.sortBy == 0 && len(p.eventParts)+len(p.timeParts)+len(p.caseWays) == 0 && p.filter == nil
	detect := [roles]bool{eventRole: p.Event == "", caseRole: p.Case == "" && !p.NoCase, timeRole: p.Time == "" && (p.SortBy == "" || p.Timed)}
	for r, names := range usualNames {
		for i := 0; detect[r] && i < len(names); i++ {
			at := p.want(names[i])
			p.fields[at].usual = true
			p.candidates[r] = append(p.candidates[r], at)
		}
	}
	return p, nil
}

// watch makes a field decide the bit of an observation.
func (p *Plan) watch(o grammar.Observation, at fieldID, bit int) error {
	f := &p.fields[at]
	p.watches = append(p.watches, watch{o, at, bit})
	if o.Comparator == "" {
		f.plain = append(f.plain, bit)
		p.outlines[string(value.AppendOutline(nil, []byte(f.name)))] = true
		return nil
	}
	c, err := newComparison(bit, o)
	if err != nil {
		return fmt.Errorf("%s: %w", o, err)
	}
	f.comparisons = append(f.comparisons, c)
	f.numeric, f.dated = f.numeric || len(c.numbers) > 0 && !c.ofItems, f.dated || len(c.times) > 0
	p.addLiterals(at, &c)
	return nil
}

func (p *Plan) markPlain(name string, bit int) {
	if p.plainBits == nil {
		p.plainBits = make([]uint64, p.Words)
	}
	p.plainBits[bit>>6] |= 1 << (bit & 63)
	f := &p.fields[p.want(name)]
	f.onlyActivity, f.activity = p.Activities[name]
}

// showsPlain reports whether some plain observation is among the words of an event.
func (p *Plan) showsPlain(words []uint64) bool {
	for i, bits := range p.plainBits {
		if words[i]&bits != 0 {
			return true
		}
	}
	return false
}

func (p *Plan) want(name string) fieldID {
	name = value.CleanString(name)
	if p.exact[name] == 0 {
		p.exact[name] = p.addField(name)
	}
	return p.exact[name]
}

func (p *Plan) addField(name string) fieldID {
	at, folded := fieldID(len(p.fields)), value.Fold(name)
	p.fields, p.folded[folded] = append(p.fields, field{name: name}), append(p.folded[folded], at)
	return at
}

// name wants a field that an option names, if it names one.
func (p *Plan) name(option string) fieldID {
	if option == "" {
		return 0
	}
	at := p.want(option)
	p.fields[at].named = true
	return at
}

// parts wants the fields of an option such as a+b.
func (p *Plan) parts(option string) (parts []fieldID) {
	if !strings.Contains(option, "+") {
		return nil
	}
	for part := range strings.SplitSeq(option, "+") {
		if at := p.name(part); at != 0 {
			parts = append(parts, at)
		}
	}
	return parts
}

// Start returns the state before any input.
func (p *Plan) Start() State {
	return State{fields: p.given, usages: string(make([]byte, len(p.fields))), dateOrder: p.DateOrder}
}

// Expects reports whether name is one that only a field would have: a usual
// name for the event or the case, or one that is compared or named by an option.
func (p *Plan) Expects(name string) bool {
	name = value.Fold(name)
	for _, at := range p.folded[name] {
		if f := &p.fields[at]; f.named || f.valued || len(f.comparisons) > 0 {
			return true
		}
	}
	return isUsual(eventRole, name) || isUsual(caseRole, name)
}

// Observes reports whether name is that of a plain observation.
func (p *Plan) Observes(name string) bool {
	for _, at := range p.folded[value.Fold(name)] {
		if len(p.fields[at].plain) > 0 {
			return true
		}
	}
	return false
}

// IsTimeName reports whether name is a usual one for the time field.
func IsTimeName(name string) bool { return isUsual(timeRole, value.Fold(name)) }

func isUsual(r role, folded string) bool {
	return slices.Contains(usualNames[r], folded)
}

// WantsWithin reports whether some wanted field lies within the given one, as a.b does in a.
func (p *Plan) WantsWithin(outer []byte) bool {
	return slices.ContainsFunc(p.fields, func(f field) bool {
		return len(f.name) > len(outer) && f.name[len(outer)] == '.' && strings.EqualFold(f.name[:len(outer)], string(outer))
	})
}
