// Package broker checks the events of a message broker, whose partitions several
// workers share. It knows no broker itself: one plugs in as a [Group].
//
// A result is saved with its partition's state before it is let out, and only the
// worker that loaded a state last can save it. So a worker that has lost a
// partition lets out nothing new, and its successor repeats but never contradicts.
package broker

import (
	"context"
	"errors"
	"time"
)

// A Group is one worker's part in those that share a stream.
type Group interface {
	// Share calls work, on a goroutine of its own, for each partition that falls to
	// this worker, and cancels that call's context when the partition is to go. The
	// cause is [ErrLost] if it has gone already. Share returns when ctx is done and
	// all calls have returned, or with the first error that is no [Outage].
	Share(ctx context.Context, work func(context.Context, Partition) error) error
}

// A Partition has all the messages of some cases, in order. It is for one
// goroutine, and is good for nothing after an error.
type Partition interface {
	Number() int
	// Load returns the last state that was saved, or nil. From then on, Save fails
	// with [ErrLost] for any worker that loaded it before.
	Load(ctx context.Context) ([]byte, error)
	// Save replaces the state, whole or not at all.
	Save(ctx context.Context, state []byte) error
	// SaveMark and LoadMark keep a few bytes beside the state. Any worker may replace them.
	SaveMark(ctx context.Context, mark []byte) error
	LoadMark(ctx context.Context) ([]byte, error)
	// Read waits a moment for the messages after a sequence, which is 0 or else the
	// Through of the delivery before.
	Read(ctx context.Context, after uint64) (Delivery, error)
	// Publish stores those results that the broker does not have yet. None of them
	// was published before the given time.
	Publish(ctx context.Context, results []Result, since time.Time) error
	// Room returns how many bytes a result may have, with its id.
	Room() int

	// Sample returns some of the first messages of the whole stream.
	Sample(ctx context.Context, most int) ([]Message, error)
	// Agree returns the first proposal that any worker of the group has made under a name, or "".
	// An empty proposal is none.
	Agree(ctx context.Context, name, proposal string) (string, error)
}

// A Message should be one record of JSON.
type Message struct {
	Sequence uint64
	// Case is the key that chose the partition. It is empty if there is only one.
	Case string
	Data []byte
	// Fault, unless it is nil, says why the message cannot be judged.
	Fault error
}

// A Delivery is what one Read has found.
type Delivery struct {
	Messages []Message
	// Through is a sequence up to which the partition has no other messages.
	Through uint64
	// Pending is about how many come after these.
	Pending int64
	// CaughtUp says that the broker confirmed during the Read that there are no more.
	CaughtUp bool
	// Removed, if not 0, says that the broker has dropped all messages up to this
	// sequence, and that some of them may have been unread.
	Removed uint64
	// Deleted has those that were taken out after that, and were passed over. They may be of any partition.
	Deleted Loss
}

// A Loss is some messages from First to Last.
type Loss struct{ Count, First, Last uint64 }

// A Result is a line of JSON Lines, without its line end.
type Result struct {
	// ID is the same whichever worker publishes it.
	ID  string
	Row []byte
}

// An Outage is an error that may pass. The partition is taken up again from its saved state.
type Outage struct{ Err error }

func (o Outage) Error() string { return o.Err.Error() }

// Unwrap returns the cause.
func (o Outage) Unwrap() error { return o.Err }

// ErrLost says that a partition may be another worker's by now.
var ErrLost error = Outage{errors.New("this worker has lost its lease")}
