package clock

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/engine"
)

// Alarms orders the cases by when each must be looked at again. The zero value has no alarms.
type Alarms struct {
	// queue has slots, in the order of time and then of serial. An alarm that is cancelled
	// or moved stays there as a stale entry.
	queue queue[int]
	// bySlot has each case's alarm, and set counts those alarms.
	bySlot []alarm
	set    int
}

// An alarm with the serial 0 is not set.
type alarm struct{ due, serial int64 }

// Set gives a case an alarm, unless it has one that is early enough.
func (a *Alarms) Set(slot int, serial, due int64) {
	if due == engine.Never {
		return
	}
	if slot >= len(a.bySlot) {
		a.bySlot = append(a.bySlot, make([]alarm, slot+1-len(a.bySlot))...)
	}
	current := &a.bySlot[slot]
	if current.serial == 0 {
		a.set++
	} else if current.due <= due {
		return
	}
	*current = alarm{due, serial}
	if len(a.queue) > 2*a.set+1024 {
		a.queue = slices.DeleteFunc(a.queue, a.isStale)
		slices.SortFunc(a.queue, queued[int].compare) // what is sorted is a heap
	}
	a.queue.push(due, serial, slot)
}

// Cancel takes away a case's alarm, if it has one.
func (a *Alarms) Cancel(slot int) {
	if slot < len(a.bySlot) && a.bySlot[slot].serial != 0 {
		a.bySlot[slot] = alarm{}
		a.set--
	}
}

// MayRing reports whether Next can have an alarm that is due by the given time.
func (a *Alarms) MayRing(by int64) bool { return len(a.queue) > 0 && a.queue[0].time <= by }

// Next takes away the earliest alarm that is due by the given time.
func (a *Alarms) Next(by int64) (slot int, due int64, found bool) {
	for a.MayRing(by) {
		entry := a.queue.pop()
		if !a.isStale(entry) {
			a.Cancel(entry.item)
			return entry.item, entry.time, true
		}
	}
	return 0, 0, false
}

func (a *Alarms) isStale(entry queued[int]) bool {
	return a.bySlot[entry.item] != alarm{entry.time, entry.order}
}
