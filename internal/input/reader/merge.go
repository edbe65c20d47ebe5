package reader

import (
	"cmp"
	"container/heap"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A Merger reads several inputs as one log: by time if they all have it, and else
// in the order given. It holds one batch of each, and keeps the order within each.
type Merger struct {
	readers         []*Reader
	schema          *event.Schema
	started, byTime bool
	heads           heads
	batch           event.Batch
}

// A head is the next event of an input.
type head struct {
	input int
	batch *event.Batch
	// at is the event, span its span, and spanEnd the event after that.
	at, span, spanEnd int
	// time is 0 if the inputs are taken in order. Of two with one time, that of the lower rank comes first.
	time int64
	rank int
}

// Merge takes a reader for each of Options.Merged, in that order. The caller closes them.
func Merge(readers []*Reader) *Merger {
	return &Merger{readers: readers, schema: &readers[0].config.Plan.Schema}
}

// Next is [Reader.Next] for the whole log. It must not be called after an error.
func (m *Merger) Next() (*event.Batch, error) {
	if !m.started {
		m.started = true
		if err := m.start(); err != nil {
			return nil, err
		}
	}
	// The batch that ran out is replaced only now, as that may take long, or fail.
	if h := m.heads[0]; h.at == len(h.batch.Lines) {
		switch err := m.refill(h); {
		case errors.Is(err, io.EOF) && len(m.heads) > 1:
			heap.Pop(&m.heads)
		case err != nil:
			return nil, err
		default:
			m.reposition(h)
		}
	}
	const most = 8192
	m.batch.Reset()
	for len(m.batch.Lines) < most {
		h := m.heads[0]
		m.take(h)
		if h.at == len(h.batch.Lines) {
			break
		}
		m.reposition(h)
	}
	return &m.batch, nil
}

// NextWithin is Next. It never gives up, as the events of the other inputs are
// held while one is silent, so time must not pass them by.
func (m *Merger) NextWithin(time.Duration) (*event.Batch, error) { return m.Next() }

func (m *Merger) refill(h *head) error {
	b, err := m.readers[h.input].Next()
	if err == nil {
		h.batch, h.at, h.span, h.spanEnd = b, 0, -1, 0
	}
	return err
}

func (m *Merger) reposition(first *head) {
	if m.byTime {
		first.time = first.batch.Times[first.at]
		heap.Fix(&m.heads, 0)
	}
}

func (m *Merger) take(h *head) {
	for h.at == h.spanEnd {
		h.span++
		h.spanEnd += h.batch.Spans[h.span].Len
	}
	b, id := &m.batch, h.batch.ID(h.span)
	if last := len(b.Spans) - 1; last < 0 || string(b.ID(last)) != string(id) {
		b.Cases = append(b.Cases, id...)
		b.Spans = append(b.Spans, event.Span{IDEnd: len(b.Cases)})
	}
	b.Spans[len(b.Spans)-1].Len++
	m.schema.Copy(b, h.batch, h.at)
	last := len(b.Lines) - 1
	b.Lines[last] = event.MergedLine(h.input, b.Lines[last])
	if len(b.Times) <= last {
		b.Times = append(b.Times, event.NoTime)
	}
	h.at++
}

// start reads the first events of each input, and chooses the order by them.
func (m *Merger) start() error {
	for i := range m.readers {
		h := &head{input: i}
		if err := m.refill(h); err == nil {
			m.heads = append(m.heads, h)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	if len(m.heads) == 0 {
		return m.readers[0].noEvents()
	}
	if err := m.checkAlike(); err != nil {
		return err
	}
	timed, untimed := m.find(hasTime, true), m.find(hasTime, false)
	m.byTime = untimed == nil
	if m.byTime {
		m.rankByStart()
	} else if timed != nil {
		untimed.teller.say(warning.Time.Warnf("the first record has no time, unlike that of %s, so all inputs are read in the order given; %s names the field", timed.name, option.Time))
	} else {
		untimed.teller.say(warning.Notef("no time field was found, so the inputs are read in the order given"))
	}
	for i, h := range m.heads {
		h.rank = i
	}
	return nil
}

// rankByStart puts the input that began earlier first, so that a rotated file comes
// before the next one also within the second that they share.
func (m *Merger) rankByStart() {
	for _, h := range m.heads {
		h.time = h.batch.Times[0]
	}
	slices.SortStableFunc(m.heads, func(a, b *head) int { return cmp.Compare(a.time, b.time) })
	first, last := m.heads[0], m.heads[len(m.heads)-1]
	if r := m.readers[last.input]; r.pipeline.State().Events.TimeForm() == value.Yearless && last.time-first.time > observe.DaysInYear/2*observe.NanosPerDay {
		r.teller.say(warning.Time.Warnf("the dates have no year, and are taken to come after those of %s; if New Year lies between them, join the files in their order with cat",
			m.readers[first.input].name))
	}
}

func hasTime(b *event.Batch) bool { return len(b.Times) > 0 }
func hasCase(b *event.Batch) bool { return len(b.Cases) > 0 }

// find returns the first input whose first batch gives the wanted answer, or nil.
func (m *Merger) find(is func(*event.Batch) bool, wanted bool) *Reader {
	for _, h := range m.heads {
		if is(h.batch) == wanted {
			return m.readers[h.input]
		}
	}
	return nil
}

// checkAlike refuses inputs that cannot be parts of one log.
func (m *Merger) checkAlike() error {
	var form value.Reading
	for _, h := range m.heads {
		r := m.readers[h.input]
		state, plan := &r.pipeline.State().Events, r.config.Plan
		form = cmp.Or(form, state.TimeForm())
		switch {
		case r.numbersCases():
			return newError(r.name, message.Errorf("each line in brackets is a whole case, so there is nothing to join it with; leave out %s, or give %s", option.Merge, option.Case))
		case plan.Sorts() && state.TimeKey(plan) != 0:
			return newError(r.name, message.Errorf("%s goes by time, and the values of %q are not the times; leave out %s, or name that field with %s too",
				option.Merge, plan.SortBy[0], option.SortBy, option.Time))
		case hasTime(h.batch) && state.TimeForm() != form:
			return newError(r.name, message.Errorf("its times cannot be compared with those of the inputs before it, as only some have a year or a date; write them all alike, or leave out %s", option.Merge))
		}
	}
	if with, without := m.find(hasCase, true), m.find(hasCase, false); with != nil && without != nil {
		return newError(without.name, message.Errorf("no case field was found, unlike in %s; name the fields with %s a,b, or give %s for one trace", with.name, option.Case, option.NoCase))
	}
	return nil
}

// Live reports whether some input is.
func (m *Merger) Live() bool { return slices.ContainsFunc(m.readers, (*Reader).Live) }

// Progress adds up that of the inputs.
func (m *Merger) Progress() (read, size int64) {
	for _, r := range m.readers {
		n, of := r.Progress()
		read, size = read+n, size+of
	}
	return read, size
}

// heads is a heap with the next event of the log on top.
type heads []*head

func (h heads) Len() int      { return len(h) }
func (h heads) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h heads) Less(i, j int) bool {
	return h[i].time < h[j].time || h[i].time == h[j].time && h[i].rank < h[j].rank
}
func (h *heads) Push(x any) { *h = append(*h, x.(*head)) }
func (h *heads) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
