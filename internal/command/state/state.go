// Package state keeps a run in a file, in step with its input and its output, so
// that another process can resume it.
package state

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// Saves are thirty times as far apart as one holds up the run, within these bounds.
const shortestGap, longestGap = time.Second, 2 * time.Second

// sparseGap is the longest that a large state waits with few changes, if its events can be read again.
const sparseGap = time.Minute

// A Keeper takes Output, Attach, Stop, Commit and Close, in that order.
type Keeper struct {
	name   string
	file   *file
	clock  clockFile
	notify func(warning.Notice)
	runner *runner.Runner
	out    *output.Output

	place place
	// first is the state that the run began in, and firstInput its bookmark, until that is announced.
	first      []byte
	firstInput reader.Bookmark
	begun      bool
	// Restored has the runner's counts from before this process.
	Restored runner.Progress

	state bytes.Buffer
	// writing has the outcome of a save that is under way.
	writing chan error
	next    time.Time
	// These are of the last save.
	size    int
	changes int64
	began   time.Time
	savedAt atomic.Int64
}

// Open locks the file at path, and reads it if it exists. The keeper must be closed.
// Choices are the flags that choose events and cases.
func Open(path, choices string, notify func(warning.Notice)) (_ *Keeper, err error) {
	k := &Keeper{name: printable.Line(path), notify: notify}
	k.file, k.first, err = hold(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", k.name, err)
	}
	defer func() { k.place.choices = choices }()
	k.savedAt.Store(time.Now().UnixNano())
	k.clock.path, k.size = k.file.path+".clock", len(k.first)
	if k.first == nil {
		k.clock.remove()
		return k, nil
	}
	d, err := wire.Open(k.first)
	if err == nil {
		k.place, err = decodePlace(d.Bytes())
	}
	if err != nil {
		k.Close()
		return nil, k.refusal(err)
	}
	k.place.input.Resumed = true
	if k.place.choices != choices {
		const none = "none of the flags that choose events and cases"
		notify(warning.Changed.Warnf("%s: the state was saved with %s, and this run has %s; its cases may not go on as they should",
			path, cmp.Or(k.place.choices, none), cmp.Or(choices, none)))
	}
	return k, nil
}

func (k *Keeper) refusal(err error) error {
	switch {
	case errors.Is(err, wire.ErrNewer):
		return fmt.Errorf("%s: %w", k.name, err)
	case errors.Is(err, runner.ErrNoCauses):
		return fmt.Errorf("%s: %w; leave out --all, or use check if that saved it, or move the file away to start afresh", k.name, err)
	}
	return fmt.Errorf("%s: %w; put back a copy of the state, or move the file away to start afresh", k.name, err)
}

// Output opens the run's output, which is appended to if it is a file.
func (k *Keeper) Output(path string, stdout io.Writer) (_ *output.Output, err error) {
	k.out, err = output.Append(path, stdout)
	if err != nil || k.place.phase == stopped || k.place.output.Path == "" {
		return k.out, err
	}
	found, err := k.out.Rewind(k.place.output, k.place.phase == replayable)
	if err != nil {
		k.out.Discard()
		return nil, err
	}
	if !found {
		k.notify(warning.Notef("the last run was cut short while it wrote to %s, which is not this output as it was; the last results there may come again", k.place.output.Path))
	}
	return k.out, nil
}

// Attach has a durable runner restored when its input begins, and saved as a live one pauses.
func (k *Keeper) Attach(r *runner.Runner, in *feed.Input) {
	release := in.Pause
	k.runner, in.Bookmark, in.Begun, in.InStep = r, &k.place.input, k.begin, k.saveIfDue
	in.Options.Notify = func(n warning.Notice) {
		if n.Kind == warning.Unseen && k.Restored.Events > 0 { // an earlier run may have seen it
			n = n.Softened(", in this run")
		}
		k.notify(n)
	}
	in.Pause = func(live bool) error {
		if live {
			if err := k.announce(); err != nil {
				return err
			}
		}
		return release(live)
	}
}

func (k *Keeper) begin(replays bool) error {
	k.place.phase = piped
	if replays {
		k.place.phase = replayable
	}
	if k.begun {
		return nil
	}
	k.begun, k.firstInput = true, k.place.input
	k.firstInput.Files = slices.Clone(k.firstInput.Files)
	if k.first == nil {
		var fresh bytes.Buffer
		err := k.runner.Save(&fresh, nil)
		k.first = fresh.Bytes()
		return err
	}
	_, changes, err := k.runner.Restore(k.first)
	if err != nil {
		return k.refusal(err)
	}
	k.runner.RecallClock(k.clock.read())
	k.Restored, k.changes = k.runner.Progress(), k.runner.Changes()
	if note := feed.ChangeNote(changes); note != "" && k.Restored.Events > 0 {
		k.notify(warning.Changed.Warnf("%s", note).About(k.name))
	}
	return nil
}

// announce saves the first state again, before any result is let out, to say where
// this run's input and output begin. A run that fails earlier leaves the file as it was.
func (k *Keeper) announce() error {
	if k.first == nil {
		return nil
	}
	first := k.first
	k.first, k.began, k.next = nil, time.Now(), time.Now().Add(shortestGap)
	return k.writeWith(place{input: k.firstInput, phase: k.place.phase}, first)
}

// writeWith writes a state with another place.
func (k *Keeper) writeWith(p place, state []byte) (err error) {
	p.choices = k.place.choices
	p.output, err = k.out.Mark()
	if err != nil {
		return k.failed(err)
	}
	return k.write(func(w io.Writer) error { return wire.Replace(w, state, p.encode()) })
}

// write is safe beside the run, as long as the state is left alone.
func (k *Keeper) write(state func(io.Writer) error) error {
	err := k.out.Sync() // a state must not count results that could yet be lost
	if err == nil {
		err = k.file.replace(state)
	}
	if err == nil {
		k.savedAt.Store(time.Now().UnixNano())
	}
	return k.failed(err)
}

func (k *Keeper) failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: cannot save the state: %w; the file still has the last one that was saved", k.name, err)
}

func (k *Keeper) saveIfDue() (err error) {
	began := time.Now()
	if k.writing != nil && len(k.writing) == 0 {
		return nil
	}
	if err := k.wait(); err != nil || began.Before(k.next) {
		return err
	}
	changes := k.runner.Changes() - k.changes
	if changes == 0 {
		k.savedAt.Store(began.UnixNano()) // the files are as new as can be
	}
	isSparse := k.place.phase == replayable && began.Sub(k.began) < min(runner.SaveGap(k.size, changes), sparseGap)
	if changes == 0 || isSparse {
		k.next = began.Add(shortestGap)
		return k.failed(k.clock.write(k.runner.MarkClock()))
	}
	k.state.Reset()
	k.place.output, err = k.out.Mark()
	if err == nil {
		err = k.runner.Save(&k.state, k.place.encode())
	}
	if err != nil {
		return k.failed(err)
	}
	k.size, k.changes, k.began = k.state.Len(), k.runner.Changes(), began
	writing := make(chan error, 1)
	k.writing, k.next = writing, began.Add(min(max(30*time.Since(began), shortestGap), longestGap))
	go func() {
		writing <- k.write(func(w io.Writer) error {
			_, err := k.state.WriteTo(w)
			return err
		})
	}()
	return nil
}

func (k *Keeper) wait() (err error) {
	if k.writing != nil {
		err, k.writing = <-k.writing, nil
	}
	return err
}

// SavedAt returns when the file was last known to be up to date. It is safe from any goroutine.
func (k *Keeper) SavedAt() time.Time { return time.Unix(0, k.savedAt.Load()) }

// Stop takes the runner's last state, once its input has ended or was interrupted.
func (k *Keeper) Stop() error {
	if err := k.wait(); err != nil || !k.begun {
		return err
	}
	k.state.Reset()
	return k.failed(k.runner.Save(&k.state, nil))
}

// Commit lets out the rest of the output, and saves the state that Stop took.
func (k *Keeper) Commit() error {
	if !k.begun {
		return nil
	}
	// Only an output that is appended to can be taken back.
	if m, _ := k.out.Mark(); m.Path != "" {
		if err := k.announce(); err != nil {
			return err
		}
	}
	if err := k.out.Release(); err != nil {
		return err
	}
	if err := k.writeWith(place{input: k.place.input}, k.state.Bytes()); err != nil {
		return err
	}
	k.clock.remove()
	return nil
}

// Salvage saves a run whose input has failed, if its events cannot be read again.
func (k *Keeper) Salvage() error {
	if k.place.phase != piped || k.first != nil {
		return nil
	}
	if err := k.Stop(); err != nil {
		return err
	}
	return k.Commit()
}

// Close lets another process use the file.
func (k *Keeper) Close() {
	_ = k.wait() // the run has failed for another reason
	k.file.release()
}
