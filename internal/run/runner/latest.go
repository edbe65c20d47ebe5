package runner

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/clock"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A latestTime finds the time that passes for all cases at the end of a source, in an
// open-ended run without a clock.
type latestTime struct {
	// before is the latest time of the earlier sources, or event.NoTime if the current source does not go on from them.
	before int64
	// survey is nil until the source has had an event.
	survey *clock.Survey
	// slot is the slot of the last segment's case.
	slot int
}

// catchesUp reports whether the run needs a latestTime.
func (in *intake) catchesUp() bool { return in.options.OpenEnded && !in.hasClock && in.schema.Timed }

func (l *latestTime) add(b *event.Batch, segments []engine.Segment) {
	if l.survey == nil {
		l.survey, l.slot = clock.NewSurvey(), -1
	}
	for i := range segments {
		g := &segments[i]
		if !g.First() && g.Slot != l.slot && l.slot >= 0 {
			l.survey.Interleaved = true
		}
		l.slot = g.Slot
		for e := g.From; e < g.To; e++ {
			l.survey.Add(b.Times[e], b.Lines[e])
		}
	}
}

// settleLatest leaves the odd times of a source out of the run's latest time.
func (in *intake) settleLatest() {
	if in.latest.survey == nil {
		return
	}
	before := in.latest.before
	latest, odd := in.latest.survey.End(before)
	for _, o := range odd {
		for _, w := range o.First {
			in.notices.Add(route.Notice{Trouble: troubleOf(o.Ruling), Line: w.Item, Time: w.Time, Unclocked: true})
		}
		in.notices.AddUntold(troubleOf(o.Ruling), o.Count-int64(len(o.First)))
		in.ledger.progress.Late += o.Count
	}
	// Files may well overlap, but hardly by so much.
	const year = 365 * 24 * time.Hour
	switch {
	case latest == event.NoTime || latest >= before:
		latest = max(latest, before)
	case in.options.RewindClock || in.clock.IsFarAhead(before) && !in.clock.IsFarAhead(latest):
		in.notices.Tell(route.Notice{Trouble: route.Rewound, Time: latest, Expected: before})
	case clock.Distance(latest, before) > year:
		in.notices.Tell(route.Notice{Trouble: route.Stranded, Time: latest, Expected: before})
		latest = before
	default:
		latest = before
	}
	in.clock.SetLatest(latest)
	in.latest = latestTime{before: latest}
}
