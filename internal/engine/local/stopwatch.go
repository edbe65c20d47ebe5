package local

import "time"

// A stopwatch adds up the time of each property's linear rules. Ground rules take too little to matter.
type stopwatch struct {
	// spent is nil while the watch is off.
	spent []time.Duration
	began time.Time
}

// Profile implements [engine.Profiler].
func (w *stopwatch) Profile(spent []time.Duration) { w.spent = spent }

func (w *stopwatch) startTiming() {
	if w.spent != nil {
		w.began = time.Now()
	}
}

func (w *stopwatch) stopTiming(property int32) {
	if w.spent != nil {
		w.spent[property] += time.Since(w.began)
	}
}
