package runner

import (
	"context"
	"errors"
	"time"

	"github.com/rulerunner/rulerunner/internal/run/route"
)

// After a signal, a run goes on with the events that it has for pauseAfter. If it is then in
// the middle of an event, that has until abandonAfter.
const pauseAfter, abandonAfter = 200 * time.Millisecond, 850 * time.Millisecond

// ErrAbandoned says that a run was interrupted in the middle of an event. It is good only for Close.
var ErrAbandoned = errors.New("interrupted in the middle of an event that takes too long")

// Heed makes the run pause soon after ctx is done, whatever its engine is doing. Events then
// wait, for Save to keep. Forget must be called when the run is over.
func (r *Runner) Heed(ctx context.Context) (forget func() bool) {
	if r.pace.fixed { // a remote engine has a context of its own
		return func() bool { return false }
	}
	return context.AfterFunc(ctx, func() {
		time.AfterFunc(pauseAfter, r.Pause)
		time.AfterFunc(abandonAfter, r.Abandon)
	})
}

// Pause makes the run judge no further event. It is safe from any goroutine.
func (r *Runner) Pause() { r.pace.paused.Store(true) }

// Abandon is Pause, but does not wait for the engine to finish its step.
func (r *Runner) Abandon() {
	r.Pause()
	r.schema.Abandoned.Store(true)
}

// Paused reports whether the run judges no further event.
func (r *Runner) Paused() bool { return r.pace.paused.Load() }

// IsAbandoned reports whether an error of the run comes from Abandon.
func (r *Runner) IsAbandoned(err error) bool {
	refusal, refused := errors.AsType[*route.Refusal](err)
	return errors.Is(err, ErrAbandoned) || refused && refusal.Trouble == route.Overflow && r.schema.Abandoned.Load()
}
