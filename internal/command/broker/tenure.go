package broker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/metrics"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A tenure is the work on one partition, from when it is taken until it goes.
type tenure struct {
	*Worker
	partition Partition
	runner    *runner.Runner
	silence   silence

	// options are those of records. They have what the group has settled.
	options reader.Options
	records *reader.Records
	// These are what records has detected in the last record, and has said of it.
	detected option.Reading
	remarks  []warning.Notice
	// lacking says that --lenient has skipped the last record.
	lacking bool

	place place
	// begun says that the partition has been read, by this worker or an earlier one.
	begun bool
	last  lastSave
	// unsaved counts the messages that were read and the results that were let out since then.
	unsaved int64
	// wasBehind says that there has been a backlog since then.
	wasBehind    bool
	hasViolation bool
	// mark is the one that is stored, and marked when that was last seen to.
	mark   mark
	marked time.Time
	state  bytes.Buffer

	// restored is what other tenures have counted.
	restored metrics.Reading
	reading  metrics.Reading
	shown    atomic.Pointer[metrics.Reading]
}

func (w *Worker) newTenure(p Partition) (t *tenure, err error) {
	t = &tenure{Worker: w, partition: p}
	running, reading := w.Running, w.Reading
	running.Durable, running.Results, running.Result = true, runner.AllResults, t.keep
	running.Notify, running.Behind = feed.Warnings(w.Say), feed.Lags(w.Say)
	t.runner, err = w.Wants.Start(running)
	if err != nil {
		return nil, err
	}
	t.runner.Begin(runner.Source{Name: w.Stream, Live: true})
	reading.Schema = t.runner.Schema()
	reading.Notify = func(n warning.Notice) { t.remarks = append(t.remarks, n) }
	reading.Skips = func(int64) { t.lacking = true }
	t.options = reading
	if err := t.startReading(); err != nil {
		return nil, errors.Join(err, t.runner.Close())
	}
	return t, nil
}

// keep holds a result back for the next save.
func (t *tenure) keep(r *runner.Result) {
	t.hasViolation = t.hasViolation || r.Verdict == translate.Violated
	if len(t.Only) > 0 && !slices.Contains(t.Only, r.Verdict) {
		return
	}
	description := ""
	if t.Descriptions != nil {
		description = t.Descriptions[r.Property]
	}
	line, _ := json.Marshal(row.Described(r, t.Running.Properties[r.Property].Name, description, t.Wants.All), row.JSON) // a row always marshals
	t.place.rows = append(append(t.place.rows, line...), '\n')
}

func (t *tenure) note(format string, a ...any) {
	t.Say(warning.Notef("%s: partition %d %s", t.Stream, t.partition.Number(), fmt.Sprintf(format, a...)))
}

func (t *tenure) run(stop context.Context) error {
	ctx := context.WithoutCancel(stop) // a request that is cut short would cost the last save
	if err := t.resume(ctx); err != nil {
		return err
	}
	defer t.runner.Heed(stop)()
	t.show()
	defer t.Board.Add(func() metrics.Reading { return *t.shown.Load() })()
	for stop.Err() == nil {
		err := t.step(ctx)
		if errors.Is(err, runner.ErrAbandoned) {
			return Outage{err}
		} else if err != nil {
			return err
		}
	}
	if cause := context.Cause(stop); errors.Is(cause, ErrLost) {
		return cause
	}
	// A second save spares the next worker the results of the first.
	for again := t.begun; again; {
		again = len(t.place.rows) > 0
		if err := t.save(ctx); err != nil {
			return err
		}
	}
	t.note("is saved up to message %d, and given up", t.place.Sequence)
	return nil
}

// resume restores the saved state, and lets out the results that the last worker may not have.
func (t *tenure) resume(ctx context.Context) error {
	state, err := t.partition.Load(ctx)
	if err != nil {
		return err
	}
	t.place.Saved, t.begun = time.Now(), len(state) > 0
	t.last = lastSave{ended: time.Now(), size: len(state)}
	if err := t.adoptSettled(ctx); err != nil {
		return err
	}
	if len(state) > 0 {
		var owed place
		saved, changes, err := t.runner.Restore(state)
		if err == nil {
			owed, err = decodePlace(saved)
		}
		if err != nil {
			return fmt.Errorf("%s: cannot resume partition %d: %w; its state is left as it is, and another --group starts anew", t.Stream, t.partition.Number(), err)
		}
		if text := feed.ChangeNote(changes); text != "" {
			t.sayOnce(warning.Changed.Warnf("%s", text).About(t.Stream))
		}
		t.place, t.last.sequence, t.last.changes = owed, owed.Sequence, t.runner.Changes()
		if err := t.recallMark(ctx); err != nil {
			return err
		}
		if err := t.letOut(ctx); err != nil {
			return err
		}
	}
	t.restored = metrics.Reading{Progress: t.runner.Progress(), Skipped: t.place.Skipped}
	t.reading.Open, t.reading.Saved = t.restored.Open, t.place.Saved
	t.silence.from = time.Now().Add(t.Settle)
	t.note("is taken, after message %d", t.place.Sequence)
	return nil
}

// step judges one delivery, and saves if that is due.
func (t *tenure) step(ctx context.Context) error {
	asked := time.Now()
	d, err := t.partition.Read(ctx, t.place.Sequence)
	if err != nil {
		return err
	}
	if err := t.checkLosses(&d); err != nil {
		return err
	}
	isFirst := !t.begun // then it is saved at once, so that any later worker knows where the stream began
	t.begun = true
	waited, heard := time.Since(asked), t.runner.Heard()
	for _, m := range d.Messages {
		if t.runner.Paused() { // the next worker reads the rest
			return nil
		}
		if err := t.judge(ctx, m); err != nil {
			return err
		}
		t.place.Sequence = m.Sequence
		t.unsaved++
	}
	t.place.Sequence = d.Through
	silent := d.CaughtUp && t.runner.Heard() == heard
	if passed := t.silence.after(asked, silent); passed > 0 {
		err = t.runner.Advance(passed)
	} else if d.CaughtUp {
		err = t.runner.Waited(waited)
	}
	if err != nil {
		return feed.Word(t.runner, err)
	}
	t.reading.Unread = d.Pending
	if silent {
		t.reading.Delay = 0
	} else if len(d.Messages) > 0 {
		t.reading.Delay = metrics.Delay(t.runner)
	}
	t.show()
	t.wasBehind = t.wasBehind || d.Pending >= backlog
	if isFirst || silent && t.wasBehind || t.last.isDue(t.changes(), len(t.place.rows) > 0) {
		return t.save(ctx)
	}
	if time.Since(t.marked) >= markGap {
		return t.saveMark(ctx)
	}
	return nil
}

// changes counts what has happened since the last save.
func (t *tenure) changes() int64 { return max(t.unsaved, t.runner.Changes()-t.last.changes) }

// checkLosses stops at messages that the partition may have missed, unless that is accepted.
// What has expired before it first reads is only warned of.
func (t *tenure) checkLosses(d *Delivery) error {
	var losses []string
	if d.Removed > 0 && !t.begun {
		t.sayOnce(warning.Lost.Warnf("%s: the stream begins at message %d, so its first cases may lack their beginning", t.Stream, d.Removed+1))
	} else if d.Removed > 0 {
		losses = append(losses, fmt.Sprintf("messages %d to %d have left the stream", t.place.Sequence+1, d.Removed))
	}
	if lost := d.Deleted; lost.Count > 0 {
		losses = append(losses, fmt.Sprintf("%d of the messages %d to %d were purged, rolled up or deleted", lost.Count, lost.First, lost.Last))
	}
	for _, loss := range losses {
		text := fmt.Sprintf("%s: %s, and partition %d may not have read its own", t.Stream, loss, t.partition.Number())
		if !t.AcceptLost {
			return errors.New(text + "; keep messages for longer, and give --accept lost to go on with verdicts that may be wrong")
		}
		t.Say(warning.Lost.Warnf("%s", text))
	}
	return nil
}

// save stores the state with the results that wait, and only then lets those out.
func (t *tenure) save(ctx context.Context) error {
	began := time.Now()
	t.place.Saved = began.UTC()
	t.state.Reset()
	if err := t.runner.Save(&t.state, t.place.encode()); err != nil {
		return err
	}
	if err := t.partition.Save(ctx, t.state.Bytes()); err != nil {
		return err
	}
	t.last = lastSave{ended: time.Now(), cost: time.Since(began), size: t.state.Len(), sequence: t.place.Sequence, changes: t.runner.Changes()}
	t.unsaved, t.wasBehind, t.marked = 0, false, t.last.ended
	if t.hasViolation {
		t.violated.Store(true)
	}
	// Counted only now, so that what another worker reads again is counted once.
	t.reading.Progress, t.reading.Skipped = metrics.Since(t.restored.Progress, t.runner.Progress()), t.place.Skipped-t.restored.Skipped
	t.reading.Saved = began
	t.show()
	return t.letOut(ctx)
}

// letOut publishes and prints the results of a saved place.
func (t *tenure) letOut(ctx context.Context) error {
	results := t.place.results(t.Group, t.partition.Number())
	if len(results) == 0 {
		return nil
	}
	for i, r := range results {
		if room := t.partition.Room() - len(r.ID); len(r.Row) > room {
			results[i].Row = shorten(r.Row, room)
			t.Say(warning.Lost.Warnf("%s: the result %s has %d bytes, which is more than the server takes, and is published in short", t.Stream, r.ID, len(r.Row)))
		}
	}
	if err := t.partition.Publish(ctx, results, t.place.Saved); err != nil {
		return err
	}
	if err := t.print(t.place.rows); err != nil {
		return err
	}
	t.place.Results, t.place.rows = t.place.Results+int64(len(results)), t.place.rows[:0]
	t.unsaved += int64(len(results))
	return nil
}

func (t *tenure) show() {
	reading := t.reading
	t.shown.Store(&reading)
}
