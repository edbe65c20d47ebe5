package cases

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/trace"
)

// A Case is a trace that has begun.
type Case struct {
	// ID is empty for the single trace of a source.
	ID string
	// Serial counts the cases of all sources in the order that they begin, from 1.
	Serial int64
	// Cells and Line are those of its latest event.
	Cells, Line int64
	time        int64
}

// A Segment is a run of one case's events in the current batch.
type Segment struct {
	// Slot numbers the case among those open. It is reused after the case ends.
	Slot int
	// The events are From to To-1 of the batch. There are none only if Last is set.
	From, To int
	// Before is how many cells the case had before them.
	Before int64
	// Last says that the case ends after them.
	Last bool
}

// First reports whether the case begins with this segment.
func (g Segment) First() bool { return g.Before == 0 }

// Cell returns the number in its case of an event of the batch.
func (g Segment) Cell(event int) int64 { return g.Before + int64(event-g.From) + 1 }

// A Stream is a visit's share of the current source: some segments of one batch.
type Stream struct {
	Source string
	// Fresh says that this is the source's first visit.
	Fresh bool
	// Live says that the source may be slow to go on, and may never end.
	Live bool
	// Observations are those that Observed has a bit for.
	Observations []grammar.Observation
	Batch        *trace.Batch
	Segments     []Segment

	table   table
	words   int
	maxOpen int
	ender   *native.Fleet
	notify  func(trace.Notice)

	serial    int64
	unnamed   int   // traces that ender has cut from a source without cases
	backwards int64 // times that a case's time ran backwards in this source
	inline    bool
	visiting  bool // stays set if the visitor fails
}

// Case returns the case in a slot. It has the events of all Segments counted.
func (s *Stream) Case(slot int) *Case { return s.table.at(slot) }

// Observed returns the bits of the events from to to-1 of the batch.
func (s *Stream) Observed(from, to int) []uint64 { return s.Batch.Observed[from*s.words : to*s.words] }

// Holds reports whether an event of the batch shows Observations[i].
func (s *Stream) Holds(event, i int) bool {
	return s.Batch.Observed[event*s.words+i/64]>>(i%64)&1 == 1
}

// Labels lists the labels of the Observations that an event of the batch shows.
func (s *Stream) Labels(event int) []string {
	var labels []string
	for i, o := range s.Observations {
		if s.Holds(event, i) {
			labels = append(labels, o.Label())
		}
	}
	return labels
}

// Line returns the source line of an event of the batch, or 0 if it has none.
func (s *Stream) Line(event int) int64 {
	if s.inline {
		return 0
	}
	return s.Batch.Lines[event]
}

// Open lists the slots of the cases that have not ended, oldest first.
func (s *Stream) Open() []int {
	slots := make([]int, 0, s.table.used)
	for slot := range s.table.slots {
		if s.Case(slot).Serial != 0 {
			slots = append(slots, slot)
		}
	}
	slices.SortFunc(slots, func(a, b int) int { return cmp.Compare(s.Case(a).Serial, s.Case(b).Serial) })
	return slots
}

func (s *Stream) begin(source string, inline bool) {
	s.Source, s.Fresh, s.inline = source, true, inline
	s.table, s.unnamed, s.backwards = newTable(), 0, 0
}

const (
	// spansPerBlock is how many cases are looked up together.
	spansPerBlock = 128
	// spansPerVisit is few enough that their cases stay in the cache for the visitor.
	spansPerVisit = 1024
)

func (s *Stream) take(batch *trace.Batch, visit func(*Stream) error) error {
	s.Batch = batch
	from := 0
	for spans := range slices.Chunk(batch.Spans, spansPerVisit) {
		s.Segments = s.Segments[:0]
		var refusal error
		from, refusal = s.route(spans, from)
		// Events before a refusal still count.
		if err := cmp.Or(s.show(visit), refusal); err != nil {
			return err
		}
		for _, g := range s.Segments {
			if g.Last {
				s.table.release(g.Slot)
			}
		}
	}
	return nil
}

func (s *Stream) show(visit func(*Stream) error) error {
	if len(s.Segments) == 0 {
		return nil
	}
	s.visiting = true
	if err := visit(s); err != nil {
		return err
	}
	s.Fresh, s.visiting = false, false
	return nil
}

// route adds the segments of spans that begin at an event, and returns the event after them.
func (s *Stream) route(spans []trace.Span, from int) (int, error) {
	var hashes [spansPerBlock]uint32
	for block := range slices.Chunk(spans, spansPerBlock) {
		s.table.warm(block, hashes[:len(block)])
		for i := range block {
			if err := s.span(&block[i], hashes[i], from); err != nil {
				return from, err
			}
			from += block[i].Len
		}
	}
	return from, nil
}

// span adds a span's segments: several, if cases end within it.
func (s *Stream) span(span *trace.Span, hash uint32, from int) error {
	for end := from + span.Len; ; {
		id := span.Case
		if len(id) == 0 && s.ender != nil {
			id = strconv.AppendInt(nil, int64(s.unnamed+1), 10)
			hash = s.table.hash(id)
		}
		slot := s.table.find(id, hash)
		if slot < 0 {
			if from == end { // the format ends a case that has ended already
				return nil
			}
			if s.table.used == s.maxOpen {
				return fmt.Errorf("%s: case %q is one more than the limit of %d open cases; close cases with --end-when, or raise --max-open-cases",
					s.place(from), printable.Excerpt(string(id), 60), s.maxOpen)
			}
			s.serial++
			slot = s.table.add(Case{ID: string(id), Serial: s.serial, time: trace.NoTime}, hash)
		}
		g := s.segment(slot, from, end)
		if g.Last = g.Last || span.Last; g.Last {
			s.table.remove(slot, hash)
			s.unnamed++
		}
		s.Segments = append(s.Segments, g)
		if from = g.To; from == end {
			return nil
		}
	}
}

// segment gives a case the events up to end, or up to the one that ends it.
func (s *Stream) segment(slot, from, end int) Segment {
	c := s.Case(slot)
	g := Segment{Slot: slot, From: from, To: end, Before: c.Cells}
	if from == end {
		return g
	}
	if s.ender != nil {
		if g.First() {
			s.ender.Start(slot)
		}
		cells, decided := s.ender.Run(slot, s.Observed(from, end))
		g.To, g.Last = from+cells, len(decided) > 0
	}
	c.Cells, c.Line = g.Cell(g.To-1), s.Line(g.To-1)
	if len(s.Batch.Times) > 0 {
		s.checkTimes(c, g)
	}
	return g
}

func (s *Stream) checkTimes(c *Case, g Segment) {
	for i, time := range s.Batch.Times[g.From:g.To] {
		if time == trace.NoTime {
			continue
		}
		if time < c.time {
			if s.backwards++; s.backwards == 1 {
				within := ""
				if c.ID != "" {
					within = fmt.Sprintf(" in case %q", printable.Excerpt(c.ID, 60))
				}
				s.warn("%s: time runs backwards%s; events count in file order, unless --sort-by names the time field", s.place(g.From+i), within)
			}
		}
		c.time = time
	}
}

// name is the source's in messages, as the reader's own have it.
func (s *Stream) name() string {
	if s.Source == "-" {
		return "stdin"
	}
	return printable.Line(s.Source)
}

func (s *Stream) place(event int) string {
	if line := s.Line(event); line > 0 {
		return fmt.Sprintf("%s:%d", s.name(), line)
	}
	return s.name()
}

func (s *Stream) warn(format string, args ...any) {
	s.notify(trace.Notice{Warning: true, Text: fmt.Sprintf(format, args...)})
}

// finish ends the open cases of a source that was read whole.
func (s *Stream) finish(visit func(*Stream) error) error {
	if s.backwards > 1 {
		s.warn("%s: time runs backwards at %d events in all", s.name(), s.backwards)
	}
	s.Batch = &trace.Batch{}
	for slots := range slices.Chunk(s.Open(), 1<<12) {
		s.Segments = s.Segments[:0]
		for _, slot := range slots {
			s.Segments = append(s.Segments, Segment{Slot: slot, Before: s.Case(slot).Cells, Last: true})
		}
		if err := s.show(visit); err != nil {
			return err
		}
	}
	return nil
}
