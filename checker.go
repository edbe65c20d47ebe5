package rulerunner

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// An Event is something that happened.
type Event struct {
	// Case and Name, if empty, are taken from the fields as in a log.
	Case, Name string
	// Time, if zero, is taken from the field that Options.Time names, or else is now.
	Time time.Time
	// Fields are read as their JSON would be, so a.b reaches into a nested map.
	Fields map[string]any
}

// A Checker judges events as they happen. It is safe for concurrent use: events
// count in the order that they reach it.
type Checker struct {
	options Options
	source  runner.Source
	report  func(Result)
	notify  func(warning.Notice)

	mu      sync.Mutex
	runner  *runner.Runner
	records *reader.Records
	watch   *lint.Watch
	fields  fieldWriter
	// events counts those that were fed, and latest is the last time that the checker chose.
	events, latest int64
	restored       bool
	// broken is why no more events are taken, and unheard the first error that had no caller to go to.
	broken, unheard error

	// The results and warnings in outbox are delivered, without the lock, by the
	// goroutine that has set delivering. So report may log through the checker.
	outbox, spare []delivery
	delivering    bool
	delivered     sync.Cond

	closing chan struct{}
}

type delivery struct {
	result  Result
	warning string
}

var errClosed = errors.New("the checker is closed")

// NewChecker returns one that calls report with each result as soon as it is
// certain, in order and one at a time. Report may feed the checker, but not
// close it. The checker must be closed.
func (s *Spec) NewChecker(o Options, report func(Result)) (*Checker, error) {
	if report == nil {
		return nil, errors.New("a checker needs a function to report its results to")
	}
	c := &Checker{options: o, source: runner.Source{Name: cmp.Or(o.Source, "events"), Live: true}, report: report, closing: make(chan struct{})}
	c.delivered.L, c.latest = &c.mu, event.NoTime
	if len(o.Merge) > 0 {
		return nil, errors.New("a checker takes its events one by one, so Options.Merge is only for Check")
	}
	var err error
	c.notify, err = o.notifier(func(text string) { c.outbox = append(c.outbox, delivery{warning: text}) })
	if err != nil {
		return nil, err
	}
	running, err := s.running(o, c.notify)
	if err != nil {
		return nil, err
	}
	running.Prompt, running.Synchronous, running.Savable = true, true, true
	r, err := s.newRunner(o, running, func(r Result) { c.outbox = append(c.outbox, delivery{result: r}) })
	if err != nil {
		return nil, err
	}
	reading, err := s.reading(o, running.EndWhen, c.notify)
	if err != nil {
		return nil, cmp.Or(err, r.Close())
	}
	reading.Schema = r.Schema()
	c.records, err = reader.NewRecords(c.source.Name, reading)
	if err != nil {
		return nil, cmp.Or(reword(err), r.Close())
	}
	c.runner, c.fields = r, fieldWriter{records: c.records, describes: reading.Texts}
	r.Begin(c.source)
	c.watch = lint.NewWatch(s.spec, o.Endless, c.notify)
	if r.HasClock() {
		go c.keepTime()
	}
	return c, nil
}

// Feed judges an event. After an error about the event itself, that event has
// had no effect, and the checker goes on.
func (c *Checker) Feed(e Event) error {
	return c.take(func() (*event.Batch, error) {
		at, err := c.timeOf(e.Time, e.Time.IsZero())
		if err != nil {
			return nil, err
		}
		c.fields.begin(e.Name, false)
		c.fields.addMap(e.Fields)
		return c.records.End(reader.Context{Case: e.Case, Event: e.Name, Time: at, East: eastOf(e.Time), Text: c.fields.text()})
	})
}

// FeedJSON is Feed for a line of JSON Lines, which has its case and time in its fields.
func (c *Checker) FeedJSON(line []byte) error {
	return c.take(func() (*event.Batch, error) { return c.records.JSON(line, reader.Context{Time: event.NoTime}) })
}

// eastOf returns the offset of an event's time, which is now if it is zero.
func eastOf(t time.Time) int32 {
	if t.IsZero() {
		t = time.Now()
	}
	_, east := t.Zone()
	return int32(east)
}

// timeOf returns an event's time. One that was read from the clock moves up, if
// need be, to that of the event before: goroutines overtake each other on the way here.
func (c *Checker) timeOf(t time.Time, fromClock bool) (int64, error) {
	switch {
	case fromClock && c.options.Time != "":
		return event.NoTime, nil
	case t.IsZero():
		t = time.Now()
	case !timeOf(t.UnixNano()).Equal(t):
		return 0, errors.New("the event's time, " + t.String() + ", is not between the years 1678 and 2262")
	}
	if !fromClock || c.options.Lateness > 0 {
		return t.UnixNano(), nil
	}
	c.latest = max(c.latest, t.UnixNano())
	return c.latest, nil
}

// take runs the batch that read returns.
func (c *Checker) take(read func() (*event.Batch, error)) error {
	c.mu.Lock()
	defer c.unlock()
	if c.broken != nil {
		return c.broken
	}
	batch, err := read()
	if err != nil {
		return reword(err)
	}
	c.events += int64(len(batch.Lines))
	if c.events > 1 && c.options.Warn != nil { // a formula without G is fair on a single event
		c.watch.Begin()
	}
	return c.check(c.runner.Feed(batch))
}

// check words an error of the runner, and notes if that cannot go on from it.
func (c *Checker) check(err error) error {
	if err == nil {
		return nil
	}
	var refusal *route.Refusal
	goesOn := errors.As(err, &refusal) && refusal.Trouble != route.Overflow
	err = reword(feed.Word(c.runner, err))
	if !goesOn {
		c.broken = err
	}
	return err
}

// keep holds on to an error that no caller will see, for Close. The lock is held.
func (c *Checker) keep(err error) {
	if err != nil && c.unheard == nil && !errors.Is(c.broken, errClosed) {
		c.unheard = err
		c.notify(warning.Skipped.Warnf("%v", err))
	}
}

// unlock delivers the outbox, unless another call is doing so, and lets go of the lock.
func (c *Checker) unlock() {
	defer c.mu.Unlock()
	if c.delivering || len(c.outbox) == 0 {
		return
	}
	c.delivering = true
	defer c.delivered.Broadcast()
	defer func() { c.delivering = false }()
	for len(c.outbox) > 0 {
		taken := c.outbox
		c.outbox = c.spare[:0]
		c.deliver(taken)
		clear(taken)
		c.spare = taken
	}
}

func (c *Checker) deliver(deliveries []delivery) {
	c.mu.Unlock()
	defer c.mu.Lock() // also if report panics
	for _, d := range deliveries {
		if d.warning != "" {
			c.options.Warn(d.warning)
		} else {
			c.report(d.result)
		}
	}
}

// Save writes the checker's state, for [Checker.Restore] in another: its open cases, its
// clock and its counts. The format is that of the command's --state, and every later
// release reads it. Results that became certain before have been delivered, or are about to be.
func (c *Checker) Save(w io.Writer) error {
	c.mu.Lock()
	defer c.unlock()
	if c.broken != nil {
		return c.broken
	}
	return c.runner.Save(w, nil)
}

// Restore resumes from what Save wrote, before the checker has had any event. If
// the spec has changed, unchanged properties keep their state, and new ones judge
// only new cases, or a single trace from here on; Options.Warn is told of that.
// After an error, the checker takes no events.
func (c *Checker) Restore(r io.Reader) error {
	saved, err := io.ReadAll(r)
	c.mu.Lock()
	defer c.unlock()
	switch {
	case c.broken != nil:
		return c.broken
	case c.events > 0 || c.restored:
		return errors.New("only a new checker can be restored")
	case err == nil:
		var changes runner.Changes
		_, changes, err = c.runner.Restore(saved)
		if err == nil && feed.ChangeNote(changes) != "" {
			c.notify(warning.Changed.Warnf("%s", feed.ChangeNote(changes)))
		}
		if err == nil { // which runs the saved events that need not wait
			err = c.check(c.runner.Waited(0))
		}
	}
	if errors.Is(err, runner.ErrNoCauses) {
		err = fmt.Errorf("%w; leave out Options.All and Options.Explain, or start afresh", err)
	}
	c.restored, c.broken = true, err
	return err
}

// MarshalJSON refuses, as the state would be lost without a word. Use Save.
func (*Checker) MarshalJSON() ([]byte, error) {
	return nil, errors.New("a Checker has no JSON form; use its Save method")
}

// keepTime lets the clock run on while no event comes.
func (c *Checker) keepTime() {
	ticker := time.NewTicker(feed.IdleStep)
	defer ticker.Stop()
	for seen, since := int64(0), time.Now(); ; since = time.Now() {
		select {
		case <-c.closing:
			return
		case <-ticker.C:
		}
		c.mu.Lock()
		if c.broken == nil {
			pass := c.runner.Waited
			if c.runner.Heard() == seen {
				pass = c.runner.Advance
			}
			c.keep(c.check(pass(feed.Silence(since))))
			seen = c.runner.Heard()
		}
		c.unlock()
	}
}

// Close ends the open cases, and returns once their results are delivered. Its
// error is the first that kept an event from being judged and that no call has
// returned to you, such as that of a record which came through the Handler.
func (c *Checker) Close() error {
	c.mu.Lock()
	if errors.Is(c.broken, errClosed) {
		c.mu.Unlock()
		return nil
	}
	err := c.broken
	if err == nil {
		err = c.check(c.runner.End())
	}
	for _, notice := range c.records.Finish() {
		c.notify(notice)
	}
	err, c.broken = cmp.Or(c.unheard, err, c.runner.Close()), errClosed
	close(c.closing)
	for c.delivering {
		c.delivered.Wait()
	}
	c.unlock()
	return err
}
