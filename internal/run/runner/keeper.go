package runner

import (
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// Causes says how much a run keeps of what raised its obligations. A state has the number.
type Causes int

// The choices. Each includes the choices before it.
const (
	noCauses Causes = iota
	FirstCause
	AllCauses
	causeKinds
)

// A Keeper is an observer whose trackers are saved with their cases. A run has at most one.
type Keeper interface {
	Causes() Causes
	// Explainer returns the explainer of a property's trackers.
	Explainer(property int) (*explain.Explainer, error)
	// Trackings appends what is to be saved of a case, with one entry for each property.
	Trackings(list []Tracking, c *route.Case, slot int) ([]Tracking, error)
	// Restored says that a case came from a state, which has none of its earlier events.
	Restored(slot int)
	// Adopt gives a restored case a tracker for a property.
	Adopt(c *route.Case, slot, property int, t Tracking)
}

// A Tracking is how far one property has been followed in one case.
type Tracking struct {
	// Tracker is nil if the property has no failure left to explain.
	Tracker *explain.Tracker
	// Failed says that a failure has been handed out.
	Failed bool
	// Waits says that a violation, which became certain at DecidedAt, waits for its explanation.
	Waits     bool
	DecidedAt Position
}

// trackingSaver returns a function that writes the trackings of a case.
func trackingSaver(to *wire.Encoder, keeper Keeper, properties int) func(c *route.Case, slot int) error {
	savers := make([]func(*explain.Tracker), properties)
	var trackings []Tracking
	return func(c *route.Case, slot int) (err error) {
		trackings, err = keeper.Trackings(trackings[:0], c, slot)
		if err != nil {
			return err
		}
		for p, t := range trackings {
			to.Bool(t.Tracker != nil)
			if t.Tracker == nil {
				continue
			}
			to.Bool(t.Failed)
			to.Bool(t.Waits)
			if t.Waits {
				to.Int(t.DecidedAt.Cell)
				to.Int(t.DecidedAt.Line)
				to.Int(t.DecidedAt.Deadline)
			}
			if savers[p] == nil {
				savers[p] = t.Tracker.Saver(to)
			}
			to.Block(func() { savers[p](t.Tracker) })
		}
		return nil
	}
}

// trackingLoader returns a function that reads a case's tracking of one saved property.
// It passes over the tracking if the property is gone, which is -1, or if keeper is nil.
func trackingLoader(d *wire.Decoder, keeper Keeper, properties int) func(c *route.Case, slot, property int) {
	loaders := make([]func() *explain.Tracker, properties)
	return func(c *route.Case, slot, property int) {
		hasTracker := d.Bool()
		if !hasTracker {
			return
		}
		t := Tracking{Failed: d.Bool(), Waits: d.Bool()}
		if t.Waits {
			t.DecidedAt = Position{d.Int(), d.Int(), d.Int()}
		}
		if property < 0 || keeper == nil {
			d.Block(nil)
			return
		}
		if loaders[property] == nil {
			explainer, err := keeper.Explainer(property)
			if err != nil {
				d.Fail(err)
				return
			}
			loaders[property] = explainer.Loader(d)
		}
		d.Block(func() { t.Tracker = loaders[property]() })
		keeper.Adopt(c, slot, property, t)
	}
}
