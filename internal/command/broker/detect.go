package broker

import (
	"context"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
)

// sampleSize is how many of the stream's first messages vote on what is detected.
const sampleSize = 200

// A detectable is an option that a reader works out from the records, unless it is given. The
// group settles each once, so that no single record chooses it for a partition.
type detectable struct {
	name option.Name
	// key is what the group stores it under, and what says it in a note.
	key, what string
	in        func(*option.Reading) *string
}

var detectables = []detectable{
	{option.Event, "event", "event field", func(r *option.Reading) *string { return &r.Event }},
	{option.Case, "case", "case field", func(r *option.Reading) *string { return &r.Case }},
	{option.Time, "time", "time field", func(r *option.Reading) *string { return &r.Time }},
	{option.TimeUnit, "time-unit", "unit of time", func(r *option.Reading) *string { return &r.TimeUnit }},
	{option.DateOrder, "date-order", "order of dates", func(r *option.Reading) *string { return &r.DateOrder }},
}

// adoptSettled reads records with what the group has settled so far.
func (t *tenure) adoptSettled(ctx context.Context) error {
	for _, d := range detectables {
		if err := t.settle(ctx, d, ""); err != nil {
			return err
		}
	}
	return t.startReading()
}

// settle takes the group's value of an option that is not given. If there is none, it proposes one, unless that is empty.
func (t *tenure) settle(ctx context.Context, d detectable, proposal string) error {
	o := &t.options.Reading
	if *d.in(o) != "" || d.name == option.Case && o.NoCase || d.name == option.TimeUnit && o.TimeFormat != "" {
		return nil
	}
	value, err := t.partition.Agree(ctx, d.key, proposal)
	if value != "" {
		*d.in(o) = value
		t.sayOnce(warning.Notef("the group has settled on %q as the %s; %s overrides this", value, d.what, d.name).About(t.Stream))
	}
	return err
}

// settleDetected has the group settle whatever the last record has made the reader detect.
// It reports whether that was anything, as the record must then be read again.
func (t *tenure) settleDetected(ctx context.Context) (found bool, _ error) {
	detected := &t.detected
	if !t.records.Detected(detected) {
		return false, nil
	}
	sample, err := t.partition.Sample(ctx, sampleSize)
	if err != nil {
		return true, err
	}
	shown := t.readAlone(sample)
	for _, d := range detectables {
		if own := *d.in(detected); own != "" {
			if err := t.settle(ctx, d, d.vote(shown, own)); err != nil {
				return true, err
			}
		}
	}
	return true, t.startReading()
}

// readAlone returns what each message shows by itself.
func (t *tenure) readAlone(sample []Message) []option.Reading {
	quiet, shown := t.options, make([]option.Reading, len(sample))
	quiet.Notify, quiet.Skips = func(warning.Notice) {}, nil
	for i, m := range sample {
		if records, err := reader.NewRecords(t.Stream, quiet); err == nil {
			_, _ = records.JSON(oneLine(m.Data), reader.Context{Time: event.NoTime, Case: m.Case}) // a bad record shows nothing
			records.Detected(&shown[i])
		}
	}
	return shown
}

// vote returns the value that most messages show, or else the given value.
func (d *detectable) vote(shown []option.Reading, otherwise string) string {
	votes, best := map[string]int{}, otherwise
	for i := range shown {
		if value := *d.in(&shown[i]); value != "" {
			votes[value]++
			if votes[value] > votes[best] {
				best = value
			}
		}
	}
	return best
}

func (t *tenure) startReading() (err error) {
	t.records, err = reader.NewRecords(t.Stream, t.options)
	return err
}
