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

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/metrics"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A partition is saved this long after its last save: if results wait for that,
// if it has had messages, or else. A large state waits for costShare times what
// its last save took, but never for longer than an idle one.
const (
	saveResults  = 100 * time.Millisecond
	saveMessages = time.Second
	saveIdle     = 5 * time.Second
	costShare    = 10
)

// backlog is how many messages must have waited for the silence after them to be worth a save at once.
const backlog = 1000

// A tenure is the work on one partition, from when it is taken until it goes.
type tenure struct {
	*Worker
	partition Partition
	runner    *runner.Runner
	records   *reader.Records
	silence   silence
	// lacking says that --lenient has skipped the last record.
	lacking bool

	place place
	// changed says that messages were read or results let out since the last save.
	changed bool
	// wasBehind says that there has been a backlog since then.
	wasBehind    bool
	hasViolation bool
	// saved is when that ended, and cost what it took.
	saved time.Time
	cost  time.Duration
	state bytes.Buffer

	// restored is what other tenures have counted.
	restored metrics.Reading
	reading  metrics.Reading
	shown    atomic.Pointer[metrics.Reading]
}

func (w *Worker) newTenure(p Partition) (t *tenure, err error) {
	t = &tenure{Worker: w, partition: p}
	running, reading := w.Running, w.Reading
	running.Durable, running.Results, running.Result, running.Notify = true, runner.AllResults, t.keep, feed.Warnings(w.Say)
	t.runner, err = w.Wants.Start(running)
	if err != nil {
		return nil, err
	}
	t.runner.Begin(runner.Source{Name: w.Stream, Live: true})
	reading.Schema, reading.Notify = t.runner.Schema(), w.sayOnce
	reading.Skips = func(int64) { t.lacking = true }
	t.records, err = reader.NewRecords(w.Stream, reading)
	if err != nil {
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
	for again := true; again; {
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
	t.saved, t.place.Saved = time.Now(), time.Now()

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
		t.place = owed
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
	if err := t.checkRemoved(d.Removed); err != nil {
		return err
	}
	waited, heard := time.Since(asked), t.runner.Heard()
	for _, m := range d.Messages {
		if t.runner.Paused() { // the next worker reads the rest
			return nil
		}
		if err := t.judge(m); err != nil {
			return err
		}
		t.place.Sequence, t.changed = m.Sequence, true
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
	if t.isDue() || silent && t.wasBehind {
		return t.save(ctx)
	}
	return nil
}

func (t *tenure) checkRemoved(removed uint64) error {
	if removed == 0 {
		return nil
	}
	if t.place.Sequence == 0 {
		t.sayOnce(warning.Lost.Warnf("%s: the stream begins at message %d, so its first cases may lack their beginning", t.Stream, removed+1))
		return nil
	}
	text := fmt.Sprintf("%s: messages %d to %d have left the stream, and partition %d may not have read its own", t.Stream, t.place.Sequence+1, removed, t.partition.Number())
	if !t.AcceptLost {
		return errors.New(text + "; keep messages for longer, and give --accept lost to go on with verdicts that may be wrong")
	}
	t.Say(warning.Lost.Warnf("%s", text))
	return nil
}

func (t *tenure) isDue() bool {
	wait := saveIdle
	if len(t.place.rows) > 0 {
		wait = saveResults
	} else if t.changed {
		wait = saveMessages
	}
	return time.Since(t.saved) >= min(max(wait, costShare*t.cost), saveIdle)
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
	t.saved, t.cost, t.changed, t.wasBehind = time.Now(), time.Since(began), false, false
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
	if err := t.partition.Publish(ctx, results, t.place.Saved); err != nil {
		return err
	}
	if err := t.print(t.place.rows); err != nil {
		return err
	}
	t.place.Results, t.place.rows, t.changed = t.place.Results+int64(len(results)), t.place.rows[:0], true
	return nil
}

func (t *tenure) show() {
	reading := t.reading
	t.shown.Store(&reading)
}
