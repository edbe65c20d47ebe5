package discover

import (
	"cmp"
	"context"
	"maps"
	"math/bits"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/clock"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// These bound the memory and the time of a search.
const (
	mostEvents = 10_000_000
	// mostNames are read, and the commonest mostKinds of those are searched.
	mostNames  = 2048
	mostKinds  = 200
	mostFields = 8
)

// A loader is the [feed.Target] that keeps a log. It asks for names and values as
// a property would, so it sees just what the runner does.
type loader struct {
	*route.Walker
	schema event.Schema
	log    *eventLog

	// These are by event, in the order of arrival. Shown has the arrivals of each name.
	caseOf []int32
	times  []int64
	shown  [][]int32

	// caseAt has the case in each slot of the router.
	caseAt []int32
	latest *clock.Survey
}

// load tells the notices of its reading only if it succeeds, as another attempt may follow.
func load(ctx context.Context, replay *feed.Replay, flags spec.Flags, s *survey, timed bool) (*eventLog, error) {
	var notices []warning.Notice
	hold := func(n warning.Notice) {
		// Only names and fields that the log has are asked for, though maybe of records that are left out.
		if n.Kind != "" && n.Kind != warning.Unseen && n.Kind != warning.Spelling {
			notices = append(notices, n)
		}
	}
	input, err := prepared(replay, flags, hold)
	if err != nil {
		return nil, err
	}
	l := newLoader(s, flags, timed)
	l.schema.Merged = input.Options.Merged
	l.Walker, err = route.NewWalker(route.Options{}, l.schema, feed.Warnings(hold), l.add)
	if err != nil {
		return nil, err
	}
	if err := input.Into(ctx, l); err != nil {
		return nil, err
	}
	for _, n := range notices {
		replay.Input().Options.Notify(n)
	}
	return l.finish(), nil
}

func newLoader(s *survey, flags spec.Flags, timed bool) *loader {
	l := &loader{schema: event.Schema{Timed: timed}, log: &eventLog{exclusive: true}}
	names := slices.SortedFunc(maps.Keys(s.names), func(a, b string) int { return cmp.Or(cmp.Compare(s.names[b], s.names[a]), cmp.Compare(a, b)) })
	for _, name := range names[:min(len(names), mostNames)] {
		l.schema.Observations = append(l.schema.Observations, grammar.Observation{Name: name})
	}
	l.shown = make([][]int32, len(l.schema.Observations))
	l.log.moreKinds = max(len(names), int(s.Names.Distinct.N)) - len(l.shown)
	for _, f := range s.discreteFields(flags) {
		if len(f.On) > 1 && len(l.schema.Fields) < mostFields {
			l.schema.Fields = append(l.schema.Fields, event.Field{Name: f.Name})
			l.log.fields = append(l.log.fields, &field{name: f.Name, mayNamePeople: mayNamePeople(f)})
		}
	}
	return l
}

func (l *loader) Begin(s route.Source) {
	l.Walker.Begin(s)
	l.log.sources = append(l.log.sources, &source{name: s.Name})
	l.latest = clock.NewSurvey()
}

func (l *loader) End() error {
	l.source().last, _ = l.latest.End(event.NoTime)
	return l.Walker.End()
}

func (l *loader) source() *source { return l.log.sources[len(l.log.sources)-1] }

func (l *loader) add(c *route.Case, g *engine.Segment, b *event.Batch) error {
	if g.From == g.To {
		return nil
	}
	if len(l.caseOf)+g.To-g.From > mostEvents {
		return message.Errorf("the log has more than %d million events, which is the most that are held for a search; give a part of it, or keep fewer records with %s",
			mostEvents/1_000_000, option.Where)
	}
	if g.First() {
		l.caseAt = append(l.caseAt, make([]int32, max(0, g.Slot+1-len(l.caseAt)))...)
		l.caseAt[g.Slot] = int32(len(l.log.cases))
		l.log.cases = append(l.log.cases, logCase{id: c.ID, source: l.source()})
	} else if l.caseOf[len(l.caseOf)-1] != l.caseAt[g.Slot] {
		l.latest.Interleaved = true
	}
	for i := g.From; i < g.To; i++ {
		l.addEvent(b, i)
		l.caseOf = append(l.caseOf, l.caseAt[g.Slot])
	}
	return nil
}

func (l *loader) addEvent(b *event.Batch, i int) {
	words, names := l.schema.Words(), 0
	for w, word := range b.Observed[i*words : (i+1)*words] {
		for ; word != 0; word &= word - 1 {
			name := 64*w + bits.TrailingZeros64(word)
			l.shown[name] = append(l.shown[name], int32(len(l.caseOf)))
			names++
		}
	}
	l.log.exclusive = l.log.exclusive && names <= 1
	for at, f := range l.log.fields {
		hash := missing
		if text := b.Values.At(i*len(l.log.fields) + at); len(text) > 0 {
			hash = xxhash.Sum64(text)
		}
		f.values = append(f.values, hash)
	}
	l.source().events++
	if l.schema.Timed {
		l.times = append(l.times, b.Times[i])
		l.latest.Add(b.Times[i], b.Lines[i])
		l.source().see(b.Times[i])
	}
}

// finish puts the events of each case side by side.
func (l *loader) finish() *eventLog {
	log := l.log
	sizes := make([]int32, len(log.cases))
	for _, c := range l.caseOf {
		sizes[c]++
	}
	for c := 1; c < len(log.cases); c++ {
		log.cases[c].from = log.cases[c-1].from + sizes[c-1]
		log.cases[c].to = log.cases[c].from
	}
	placeOf := make([]int32, len(l.caseOf))
	for arrival, at := range l.caseOf {
		c := &log.cases[at]
		if c.to == c.from {
			c.firstArrival = int32(arrival)
		}
		placeOf[arrival], c.lastArrival = c.to, int32(arrival)
		c.to++
	}
	log.caseOf, log.times = moved(l.caseOf, placeOf), moved(l.times, placeOf)
	for _, f := range log.fields {
		f.values = moved(f.values, placeOf)
	}
	for name, places := range l.shown {
		for i, arrival := range places {
			places[i] = placeOf[arrival]
		}
		slices.Sort(places)
		if len(places) > 0 {
			log.kinds = append(log.kinds, &Kind{Name: l.schema.Observations[name].Name, places: places})
		}
	}
	slices.SortStableFunc(log.kinds, func(a, b *Kind) int { return len(b.places) - len(a.places) })
	log.moreKinds += max(0, len(log.kinds)-mostKinds)
	log.kinds = log.kinds[:min(len(log.kinds), mostKinds)]
	log.index()
	return log
}

// moved returns a column by place, given it by arrival.
func moved[T any](column []T, placeOf []int32) []T {
	byPlace := make([]T, len(column))
	for arrival, value := range column {
		byPlace[placeOf[arrival]] = value
	}
	return byPlace
}
