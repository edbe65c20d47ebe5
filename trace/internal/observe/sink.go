package observe

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/trace/internal/value"
)

// A Kind is what the format says about a value, besides its text.
type Kind uint8

// The kinds.
const (
	Text      Kind = iota
	Typed          // a number of the format's own, whose decimal mark is a point
	Composite      // an object or an array, which can be compared but names nothing
	NaN            // a bare NaN in JSON
)

// A Sink makes events of records. A parser calls Set or Show for what a record
// holds, and then End. It stops once the sink has Failed.
type Sink struct {
	// CommaLikely says that the format suggests a decimal comma, as semicolons do.
	CommaLikely bool

	plan  *Plan
	state State
	block *Block

	keys   memo[*Key]
	events memo[[]int]   // from a name in the input to its observations
	odd    map[slot]bool // fields reported as not Boolean

	// The record being read.
	lanes   [roles]lane
	values  []datum
	touched []slot
	words   []uint64
	names   []string
	joined  []byte
	numbers [2]value.Number

	// The span being filled: where its events and its name start.
	spanStart, nameStart int

	tallies      map[tallyKey]int
	revised      *State   // see Finish
	doubt        *Problem // an ambiguous number, which a later one may settle
	certain      int      // the events before the doubt
	assumedPoint bool
}

// A datum is the value of a wanted field in the current record.
type datum struct {
	text  []byte
	key   *Key
	kind  Kind
	match match // 0 if the record lacks the field
}

// NewSink returns a sink for one goroutine. It reports each name once, so if
// one of its blocks is thrown away, it must be too.
func NewSink(plan *Plan) *Sink {
	return &Sink{
		plan:    plan,
		odd:     map[slot]bool{},
		tallies: map[tallyKey]int{},
		values:  make([]datum, len(plan.fields)),
		words:   make([]uint64, plan.Words),
	}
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
	s.revised, s.doubt, s.assumedPoint = nil, nil, false
	clear(s.tallies)
}

// Finish completes the block. If a record settled something that earlier ones
// needed to know, it returns the state in which to read the chunk again.
func (s *Sink) Finish() (revised *State) {
	b := s.block
	s.closeSpan(false)
	if s.doubt != nil {
		b.Problem = s.doubt
		b.truncate(s.certain, s.plan.Words)
	}
	if len(b.Lines) > 0 && s.state.slots[caseRole] == 0 && s.state.caseless == 0 {
		s.state.caseless = b.Lines[0]
	}
	for word, words := 0, s.plan.Words; word < words; word++ {
		var shown uint64
		for i, observed := word, b.Observed; i < len(observed); i += words {
			shown |= observed[i]
		}
		b.shown = append(b.shown, shown)
	}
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

// truncate keeps the first n events.
func (b *Block) truncate(n, words int) {
	b.Lines, b.Observed = b.Lines[:n], b.Observed[:n*words]
	b.Times, b.Details = b.Times[:min(n, len(b.Times))], b.Details[:min(n, len(b.Details))]
	b.SortKeyEnds = b.SortKeyEnds[:min(n, len(b.SortKeyEnds))]
	kept := 0
	for ; n > 0; kept++ {
		if span := &b.Spans[kept]; span.Len > n {
			span.Len, span.Last = n, false
		}
		n -= b.Spans[kept].Len
	}
	b.Spans = b.Spans[:kept]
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

// Set gives the current record a field. The text must last until End. Of two
// values under one name, the later counts.
func (s *Sink) Set(k *Key, text []byte, kind Kind) {
	if k.lane != nil && kind < Composite {
		k.lane.text = text
		return
	}
	s.set(k, text, kind)
}

func (s *Sink) set(k *Key, text []byte, kind Kind) {
	text = value.Clean(text)
	for _, u := range k.uses {
		d := &s.values[u.slot]
		if d.match == 0 {
			s.touched = append(s.touched, u.slot)
		}
		if u.match >= d.match {
			d.text, d.key, d.kind, d.match = text, k, kind, u.match
		}
	}
	if s.plan.Details {
		s.detail(k, text)
	}
}

// detail notes a true field. A case or a time of 1 is not meant as one.
func (s *Sink) detail(k *Key, text []byte) {
	holds, _ := value.Boolean(text)
	if holds && k.name != "" && !slices.ContainsFunc(k.uses, func(u use) bool {
		f := &s.plan.fields[u.slot]
		return len(f.plain) == 0 && (f.usual || f.named)
	}) {
		s.names = append(s.names, k.name)
	}
}

// Show makes a plain observation hold in the current record.
func (s *Sink) Show(name []byte) {
	bits, known := s.events.get(name)
	if !known {
		clean := value.Clean(name)
		bits = s.plan.fields[s.plan.exact[string(clean)]].plain
		if s.events.put(name, bits) {
			s.block.news.events = append(s.block.news.events, string(clean))
		}
	}
	for _, bit := range bits {
		s.observe(bit)
	}
	if s.plan.Details {
		s.names = append(s.names, string(value.Clean(name)))
	}
}

func (s *Sink) observe(bit int) { s.words[bit>>6] |= 1 << (bit & 63) }

// Drop forgets the current record.
func (s *Sink) Drop() {
	for _, at := range s.touched {
		s.values[at].match = 0
	}
	for r := range s.lanes {
		s.lanes[r].text = s.lanes[r].text[:0]
	}
	s.touched, s.names = s.touched[:0], nil
	if s.words[0] = 0; len(s.words) > 1 {
		clear(s.words)
	}
}

// A Record is what End needs to know besides the fields.
type Record struct {
	Line int64
	// Text is the record's source. If nil, the event's name and time describe it.
	Text []byte
	// True has the Key.Flag of each true field that the parser did not Set, and
	// Known those of the false ones as well.
	True, Known uint64
	// Case and Event, if not nil, are given by the format and not by a field.
	Case, Event []byte
}

// End makes an event of the current record, and reports whether to go on.
func (s *Sink) End(r *Record) bool {
	b := s.block
	if b.Problem != nil {
		return false
	}
	if r.Event == nil && s.EndSimple(r.Line, r.True, r.Case) {
		return true
	}
	s.leaveLanes()
	s.detectRoles(r)
	if name, ok := s.caseOf(r); ok && s.hasSortKey(r) {
		s.evaluate(r)
		if b.Problem == nil {
			s.add(r, name)
		}
	}
	s.Drop()
	return b.Problem == nil
}

// text returns what a field names, or nil.
func (s *Sink) text(at slot) []byte {
	if d := &s.values[at]; d.match != 0 && d.kind < Composite && len(d.text) > 0 {
		return d.text
	}
	return nil
}

func (s *Sink) evaluate(r *Record) {
	for _, at := range s.touched {
		f, d := &s.plan.fields[at], &s.values[at]
		if len(d.text) == 0 {
			continue
		}
		if len(f.plain) > 0 {
			s.flag(at, r.Known)
		}
		switch {
		case len(f.comparisons) == 0:
		case d.kind == NaN:
			s.countNaN(f, r.Line)
		default:
			s.compare(f, d.text, d.kind, r.Line)
		}
	}
	s.words[0] |= r.True
	if name := s.eventName(r); name != nil {
		s.Show(name)
	}
}

// flag observes a field that is true, unless the parser has gathered its bit.
func (s *Sink) flag(at slot, known uint64) {
	text := s.values[at].text
	holds, ok := value.Boolean(text)
	if !ok && !s.odd[at] {
		s.odd[at] = true
		s.block.news.odd = append(s.block.news.odd, oddValue{at, Quote(text)})
	}
	for _, bit := range s.plan.fields[at].plain {
		if holds && known>>bit&1 == 0 {
			s.observe(bit)
		}
	}
}

func (s *Sink) add(r *Record, name []byte) {
	b := s.block
	s.enterCase(name)
	if at := s.state.slots[timeRole]; at != 0 {
		s.addTime(s.text(at))
	}
	b.Observed = append(b.Observed, s.words...)
	b.Lines = append(b.Lines, r.Line)
	if s.plan.sortBy != 0 {
		b.SortKeys = append(b.SortKeys, s.text(s.plan.sortBy)...)
		b.SortKeyEnds = append(b.SortKeyEnds, len(b.SortKeys))
	}
	if s.plan.Details {
		b.Details = append(b.Details, s.describe(r))
	}
}

func (s *Sink) describe(r *Record) Detail {
	const longest = 200
	slices.Sort(s.names)
	text := bytes.TrimSpace(r.Text)
	if r.Text == nil {
		text = bytes.TrimSpace(slices.Concat(s.eventName(r), []byte(" "), s.text(s.state.slots[timeRole]), s.text(s.plan.sortBy)))
	}
	if len(text) > longest {
		return Detail{slices.Compact(s.names), strings.ToValidUTF8(string(text[:longest]), "") + "…"}
	}
	return Detail{slices.Compact(s.names), string(text)}
}

// enterCase puts the event that is about to be added in the given case.
func (s *Sink) enterCase(name []byte) {
	if b := s.block; !bytes.Equal(name, b.Cases[s.nameStart:]) {
		s.closeSpan(false)
		b.Cases = append(b.Cases[:s.nameStart], name...)
	}
}

// closeSpan ends the span being filled, if it has events or ends its case.
func (s *Sink) closeSpan(last bool) {
	b := s.block
	span := Span{len(b.Cases), len(b.Lines) - s.spanStart, last}
	if span.Len > 0 || span.Last {
		b.Spans = append(b.Spans, span)
		s.spanStart, s.nameStart = len(b.Lines), len(b.Cases)
	}
}

// EndCase says that the format ends the case of the last event.
func (s *Sink) EndCase(name []byte) {
	s.block.Cases = append(s.block.Cases[:s.nameStart], name...)
	s.closeSpan(true)
}

type tallyKey struct {
	what  string
	field *field
}

// Count notes something that was passed over; see Tally for what.
func (s *Sink) Count(what string, line int64, example []byte) { s.countIn(nil, what, line, example) }

func (s *Sink) countIn(f *field, what string, line int64, example []byte) {
	b := s.block
	i, known := s.tallies[tallyKey{what, f}]
	if !known {
		i = len(b.Tallies)
		s.tallies[tallyKey{what, f}] = i
		t := Tally{What: what, Line: line}
		if f != nil {
			t.What += strings.ReplaceAll(fmt.Sprintf(" in field %q", f.name), "%", "%%")
		}
		if len(example) > 0 {
			t.First = ": " + Excerpt(example)
		}
		b.Tallies = append(b.Tallies, t)
	}
	b.Tallies[i].Count++
}
