package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A Kind is what the format says about a value, besides its text.
type Kind uint8

// The kinds.
const (
	Text      Kind = iota
	Exact          // text whose padding counts in a comparison
	Typed          // a number of the format's own, whose decimal mark is a point
	Composite      // an object or an array, which can be compared but names nothing
	NaN            // a bare NaN in JSON
)

// A Sink makes events of records. A parser calls Set or Show for what a record
// holds, and then End, or AddRows for many. It stops once the sink has Failed.
type Sink struct {
	// CommaLikely says that the format suggests a decimal comma, as semicolons do.
	CommaLikely bool

	plan        *Plan
	lenientPlan *Plan // see EndLeniently
	state       State
	block       *Block
	header      bool // all records have the same fields

	keys        memo[*Key]
	events      memo[meaning]
	odd         map[fieldID]bool // fields reported as not Boolean
	unmet       [][]int          // by field: the literals that it has not had
	varied      []bool           // by literal: it has been met in another letter case
	hasFlags    bool             // some field has the name of a plain observation
	filterShown []uint64         // the tests of Where that have held

	iso     value.ISOReader
	layout  layout
	lastRun int // how many rows AddRows last took at once

	// The record being read.
	shortcuts  []shortcut       // by field
	assigned   []*Key           // those that have one
	byRole     [roles]*shortcut // an empty one for a role that has none
	values     []datum
	touched    []fieldID
	items      []item
	listed     []item
	cases      [][]byte
	caseID     []byte
	itemNumber value.Number
	instants   [len(dateOrders)]value.Instant
	words      []uint64
	names      []string
	nearMiss   []byte
	joined     []byte
	sortKey    []byte
	timeText   []byte
	number     []byte
	outline    []byte
	excerpt    []byte
	numbers    [2]value.Number

	// The span being filled: where its events and its name start.
	spanStart, nameStart int

	warnings  map[warningKey]int
	revised   *State   // see Finish
	ambiguity *Problem // an ambiguous number, which a later one may settle
	certain   int      // the events before it
}

// A datum is the value of a wanted field in the current record.
type datum struct {
	text    []byte // clean
	raw     []byte
	key     *Key
	kind    Kind
	match   match // 0 if the record lacks the field
	counted bool  // as an amount with a currency
}

// NewSink returns a sink for one goroutine. It reports each name once, so if
// one of its blocks is thrown away, it must be too.
func NewSink(plan *Plan) *Sink {
	s := &Sink{
		plan:        plan,
		odd:         map[fieldID]bool{},
		warnings:    map[warningKey]int{},
		values:      make([]datum, len(plan.fields)),
		shortcuts:   make([]shortcut, len(plan.fields)),
		words:       make([]uint64, plan.Words+plan.filterWords),
		unmet:       make([][]int, len(plan.fields)),
		varied:      make([]bool, len(plan.literals)),
		filterShown: make([]uint64, plan.filterWords),
	}
	for i, l := range plan.literals {
		s.unmet[l.field] = append(s.unmet[l.field], i)
	}
	for r := range s.byRole {
		s.byRole[r] = &s.shortcuts[0]
	}
	return s
}

// Plan returns the plan that the sink follows.
func (s *Sink) Plan() *Plan { return s.plan }

// State returns the current state, for the parser to keep its part in.
func (s *Sink) State() *State { return &s.state }

// Begin starts to fill b.
func (s *Sink) Begin(b *Block, state State) {
	b.Reset()
	b.before, b.Begun = state, true
	s.block, s.state = b, state
	s.spanStart, s.nameStart = 0, 0
	s.revised, s.ambiguity = nil, nil
	clear(s.warnings)
}

// Finish completes the block. If a record settled something that earlier ones
// needed to know, it returns the state in which to read the chunk again.
func (s *Sink) Finish() (revised *State) {
	b := s.block
	s.closeSpan(len(b.Lines), false)
	switch {
	case s.ambiguity != nil:
		b.failAt(s.certain, s.ambiguity, s.plan)
	case b.Problem != nil:
		b.trim(len(b.Lines), s.plan) // of the time and values of the bad record
	}
	if s.plan.sortBy == 0 {
		if n, problem := b.Undecided.Settle(b.Times, &s.state); problem != nil && n < len(b.Lines) {
			b.failAt(n, problem, s.plan)
		}
	}
	if len(b.Lines) > 0 && len(b.Cases) == 0 && !s.state.caseless {
		s.state.caseless, s.state.caselessLine = true, b.Lines[0]
	}
	for word, words := 0, s.plan.Words; word < words; word++ {
		var shown uint64
		for i, observed := word, b.Observed; i < len(observed); i += words {
			shown |= observed[i]
		}
		b.shown = append(b.shown, shown)
	}
	b.shown = append(b.shown, s.filterShown...)
	s.planSurvey()
	b.After = s.state
	return s.revised
}

func (s *Sink) hindsight() *State {
	if s.revised == nil {
		before := s.block.before
		s.revised = &before
	}
	return s.revised
}

// Fail ends the input, unless an earlier problem has.
func (s *Sink) Fail(p *Problem) {
	if s.block.Problem == nil {
		s.block.Problem = p
	}
}

// Failf is Fail with a formatted problem.
func (s *Sink) Failf(line int64, format string, args ...any) { s.Fail(Problemf(line, format, args...)) }

// Failed reports whether the input has ended in a problem.
func (s *Sink) Failed() bool { return s.block.Problem != nil }

// enterCase puts the event that is about to be added in the given case.
func (s *Sink) enterCase(name []byte) {
	if b := s.block; !bytes.Equal(name, b.Cases[s.nameStart:]) {
		s.closeSpan(len(b.Lines), false)
		b.Cases = append(b.Cases[:s.nameStart], name...)
	}
}

// closeSpan ends the span being filled before the given event, if it has events or ends its case.
func (s *Sink) closeSpan(end int, last bool) {
	b := s.block
	span := event.Span{IDEnd: len(b.Cases), Len: end - s.spanStart, Last: last}
	if span.Len > 0 || span.Last {
		b.Spans = append(b.Spans, span)
		s.spanStart, s.nameStart = end, len(b.Cases)
	}
}

// EndCase says that the format ends the case of the last event.
func (s *Sink) EndCase(name []byte) {
	s.block.Cases = append(s.block.Cases[:s.nameStart], name...)
	s.closeSpan(len(s.block.Lines), true)
}
