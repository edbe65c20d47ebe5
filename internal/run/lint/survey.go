package lint

import (
	"slices"
	"sync"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// sampledEvents is how many events of a log have their values kept.
const sampledEvents = 10_000

// A Survey gathers what the rules want to know of a log, while a runner reads it. It is a
// [runner.Observer] and a feed.Surveyor. A nil Survey knows of no log.
//
// It must not slow the run. So it starts from the doubts that the properties raise, such as
// "this event may never have that field", and drops each at the first event that dispels it.
type Survey struct {
	// mostDoubts is how many doubts are followed beyond the sampled events. The others are dropped.
	mostDoubts int
	// begin, if set, is called while a live input is read.
	begin func()

	schema   *event.Index
	doubts   []*doubt
	presence map[demanded]*doubt
	missing  map[int]*doubt // by property
	samples  map[string]*sample
	asked    map[string]bool // the names and fields of all properties

	events       int
	first        expr.Bits
	timed, named bool
	told         advice.Evidence
	summary      *runner.Summary
	lacking      map[string][]string
	// alike has what lookalikes has found. The rules run on several goroutines.
	alike sync.Map
}

// demanded is a field, and the name of the events that should have it. An empty name stands for all events.
type demanded struct{ name, field string }

// A doubt is that some events have a field.
type doubt struct {
	// It is about the events that have this bit of the schema as wanted, or about all if the bit is negative.
	bit    int
	wanted bool
	// applies, if not nil, leaves out more events.
	applies, has func(b *event.Batch, i int) bool
	// It is dispelled, and the counts stop, once enough of the events have had the field.
	enough       int
	seen, having int
	dispelled    bool
}

// stands reports whether there were such events, and none had the field.
func (d *doubt) stands() bool { return d != nil && !d.dispelled && d.seen > 0 && d.having == 0 }

// A sample has the first values of a field.
type sample struct {
	column int
	values event.Strings
}

// Attach implements [runner.Observer]. It adds to the schema what the doubts need.
func (s *Survey) Attach(r *runner.Run) error {
	s.schema = r.Schema
	s.presence, s.missing, s.samples = map[demanded]*doubt{}, map[int]*doubt{}, map[string]*sample{}
	if r.Durable { // such a run has seen only a part of its log
		return nil
	}
	for i, p := range r.Properties {
		if hasOnlyNames(p) || isTooLong(p.Formula) {
			continue
		}
		parts := partsOf(p.Formula)
		for _, part := range parts {
			if isJoin(part) {
				s.keepValues(joinOf(part).field)
				s.keepValues(joinOf(part).frozen)
			} else if d := disguiseIn(part); d != nil && d.misleads != nil {
				s.keepValues(part.Observation.Name)
			}
		}
		for _, d := range demandsOf(p.Formula, parts) {
			s.doubtPresence(d.name, d.field)
			s.doubtPresence("", d.field)
		}
		if condition, test := requirementOf(p.Formula); test != nil {
			s.doubtFailures(i, condition, test)
		}
	}
	return nil
}

func hasOnlyNames(p *property.Property) bool {
	return p.Ground != nil && !slices.ContainsFunc(p.Ground.Observations, func(o grammar.Observation) bool { return o.Comparator != "" })
}

// Finished implements [runner.Observer].
func (*Survey) Finished(*runner.Outcome) error { return nil }

func (s *Survey) bitOf(o grammar.Observation) int {
	needed := []grammar.Observation{o}
	s.schema.Add(event.Schema{Observations: needed})
	return s.schema.Onto(needed)[0]
}

func (s *Survey) observed(b *event.Batch, i int) expr.Bits { return b.Observed[i*s.schema.Words():] }

func (s *Survey) keepValues(name string) {
	if s.samples[name] == nil {
		field := event.Field{Name: name}
		s.schema.Add(event.Schema{Fields: []event.Field{field}})
		s.samples[name] = &sample{column: slices.Index(s.schema.Fields, field)}
		s.doubtPresence("", name)
	}
}

// having returns a test of whether an event has a field.
func (s *Survey) having(field string) func(b *event.Batch, i int) bool {
	if column := slices.Index(s.schema.Fields, event.Field{Name: field}); column >= 0 {
		return func(b *event.Batch, i int) bool { return len(b.Values.At(i*len(s.schema.Fields)+column)) > 0 }
	}
	bit := s.bitOf(exists(field).Observation)
	return func(b *event.Batch, i int) bool { return s.observed(b, i).Has(bit) }
}

// A field is common in a log, and among the events of a name, once so many have had it.
const commonInLog, commonInName = 2000, 50

// doubtPresence doubts that the events of a name, or any events, have a field.
func (s *Survey) doubtPresence(name, field string) {
	if s.presence[demanded{name, field}] != nil {
		return
	}
	d := &doubt{bit: -1, wanted: true, has: s.having(field), enough: commonInLog}
	if name != "" {
		d.bit, d.enough = s.bitOf(grammar.Observation{Name: name}), commonInName
	}
	s.presence[demanded{name, field}] = d
	s.doubts = append(s.doubts, d)
}

// doubtFailures doubts that a test ever fails on a value that is there.
func (s *Survey) doubtFailures(property int, condition, test *grammar.Formula) {
	d := &doubt{bit: s.bitOf(test.Observation), has: s.having(test.Observation.Fields()[0]), enough: 1}
	if condition != nil {
		compiled, bits := expr.NewCondition(condition), s.schema.Onto(condition.Observations())
		d.applies = func(b *event.Batch, i int) bool {
			return compiled.Holds(func(o int) bool { return s.observed(b, i).Has(bits[o]) })
		}
		if name := requiredName(condition); name != nil { // which is the rarer of the two
			fails, applies := d.bit, d.applies
			d.bit, d.wanted = s.bitOf(name.Observation), true
			d.applies = func(b *event.Batch, i int) bool { return !s.observed(b, i).Has(fails) && applies(b, i) }
		}
	}
	s.missing[property] = d
	s.doubts = append(s.doubts, d)
}

// Look takes the next events.
func (s *Survey) Look(b *event.Batch, live bool) {
	n := len(b.Lines)
	if s.events == 0 && n > 0 {
		s.first = slices.Clone(b.Observed[:s.schema.Words()])
		s.timed = len(b.Times) > 0 && b.Times[0] != event.NoTime
		s.named = len(b.Cases) > 0
	}
	for _, kept := range s.samples {
		for i := range min(n, sampledEvents-s.events) {
			if text := b.Values.At(i*len(s.schema.Fields) + kept.column); len(text) > 0 && len(text) <= longestSampled {
				kept.values.Add(text)
			}
		}
	}
	for i, d := range s.doubts {
		d.dispelled = s.events > sampledEvents && i >= s.mostDoubts
		s.follow(d, b)
	}
	s.doubts = slices.DeleteFunc(s.doubts, func(d *doubt) bool { return d.dispelled })
	s.events += n
	// A single event is fairly judged by a formula without G, so that waits for a second.
	if live && s.events > 1 && s.begin != nil {
		s.begin()
	}
}

const longestSampled = 1000

func (s *Survey) follow(d *doubt, b *event.Batch) {
	words := s.schema.Words()
	for i := 0; i < len(b.Lines) && !d.dispelled; i++ {
		if d.bit >= 0 && expr.Bits(b.Observed[i*words:]).Has(d.bit) != d.wanted || d.applies != nil && !d.applies(b, i) {
			continue
		}
		d.seen++
		if d.has(b, i) {
			d.having++
			d.dispelled = d.having >= d.enough
		}
	}
}

// Learn takes what the readers have found, once they are done.
func (s *Survey) Learn(told advice.Evidence) {
	s.told, s.lacking = told, map[string][]string{}
	for key, d := range s.presence {
		if key.name != "" && d.stands() && s.isOfOtherEvents(key.name, key.field) {
			s.lacking[key.name] = append(s.lacking[key.name], key.field)
		}
	}
}
