package profile

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Profiler makes the profile of one log from its batches, which need Details and Packed.
type Profiler struct {
	events int64
	cases  caseCounter
	names  nameCounter
	fields *fieldTable

	// Fields and ids are described by the names of their events. So while no event has had a
	// name, the start of the log is held back, to guess from it which field has the names.
	settled   bool
	held      [][]byte
	heldBytes int
}

// These bound the start of a log that a guess is made from.
const (
	mostHeld      = 5000
	mostHeldBytes = 8 << 20
)

// New returns a profiler that reads times and numbers by the given conventions. If the user
// has named the event field, it guesses no other.
func New(conventions observe.Conventions, eventFieldGiven bool) *Profiler {
	return &Profiler{cases: newCaseCounter(), names: newNameCounter(), fields: newFieldTable(conventions), settled: eventFieldGiven}
}

// Add takes the next events.
func (p *Profiler) Add(b *event.Batch) {
	p.cases.add(b)
	for i, detail := range b.Details {
		packed := b.Packed.At(i)
		if !p.settled && len(givenNames(detail, packed)) == 0 {
			p.hold(packed)
			continue
		}
		if !p.settled {
			p.release()
		}
		p.addEvent(detail, packed)
	}
}

func (p *Profiler) hold(packed []byte) {
	p.held = append(p.held, bytes.Clone(packed))
	p.heldBytes += len(packed)
	if len(p.held) >= mostHeld || p.heldBytes >= mostHeldBytes {
		p.guessNames()
	}
}

func (p *Profiler) guessNames() {
	start := newFieldTable(p.fields.conventions)
	for i, packed := range p.held {
		start.add(packed, occasion{event: int64(i + 1)})
	}
	p.names.guessed = likelyEventField(start.describe(nil), int64(len(p.held)))
	p.release()
}

func (p *Profiler) release() {
	for _, packed := range p.held {
		p.addEvent(event.Detail{}, packed)
	}
	p.settled, p.held = true, nil
}

func (p *Profiler) addEvent(detail event.Detail, packed []byte) {
	p.events++
	p.fields.add(packed, occasion{event: p.events, names: p.names.add(detail, packed)})
}

// Finish returns the profile, given what the reader has found. It ends the profiler's use.
func (p *Profiler) Finish(overview reader.Overview) *Profile {
	if !p.settled {
		p.guessNames()
	}
	result := &Profile{
		Overview: overview, Events: p.events, PlainLines: p.fields.plainLines, Cases: p.cases.describe(), Names: p.names.describe(),
		Fields: p.fields.describe(p.names.known), MoreFields: p.fields.more.distinct(),
	}
	result.IDs = findIDs(p.fields.all, result)
	result.Fields = withoutContainers(result.Fields)
	result.Times = p.describeTimes(result)
	return result
}

// withoutContainers leaves out the objects whose members are fields of their own.
func withoutContainers(fields []*Field) []*Field {
	outer := map[string]bool{}
	for _, f := range fields {
		for i := range len(f.Name) {
			if f.Name[i] == '.' {
				outer[f.Name[:i]] = true
			}
		}
	}
	return slices.DeleteFunc(fields, func(f *Field) bool { return outer[f.Name] && f.Kinds[Object] == f.Present })
}

// describeTimes goes by the reader's times where those are whole. The reader gives none for a
// time of day, or for a date that only a later one settles, so there the field knows more.
func (p *Profiler) describeTimes(result *Profile) Times {
	clock := &p.cases.clock
	times := Times{Span: clock.span(), Without: p.events - clock.timed, Likely: likelyTimeFields(result)}
	steps := clock.stepsBack + clock.leapsBack
	f := result.Field(result.Overview.Fields[record.TimeRole])
	if f != nil && f.Span != nil && f.Kinds[Time] >= clock.timed {
		times.Span, times.Without = f.Span, p.events-f.Kinds[Time]
		if f.Span.Form == value.Yearless {
			steps = clock.stepsBack // a leap back is New Year
		}
	}
	times.Backwards = Count{steps, steps > 0 && result.Cases.Estimated}
	return times
}
