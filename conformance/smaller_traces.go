package conformance

import (
	"maps"
	"slices"
	"time"
)

// enough bounds the cuts of one kind, as each costs a run of a trace that may be long.
const enough = 64

// smallerTraces makes one cut to a trace, the boldest first. Some are not valid, or not smaller.
func smallerTraces(trace []Event) [][]Event {
	return slices.Concat(shorter(trace), thinner(trace), withSimplerValues(trace), withSimplerTimes(trace))
}

// shorter cuts stretches out of a trace, the longest first.
func shorter(trace []Event) (traces [][]Event) {
	for size := len(trace) / 2; size > 0 && len(traces) < enough; size /= 2 {
		for end := len(trace); end > 0; end -= size {
			traces = append(traces, slices.Concat(trace[:max(0, end-size)], trace[end:]))
		}
	}
	return traces
}

// thinner takes an observation or a field from a cell.
func thinner(trace []Event) (traces [][]Event) {
	add := func(i int, e Event) { traces = append(traces, slices.Replace(slices.Clone(trace), i, i+1, e)) }
	for i, e := range trace[:min(len(trace), enough)] {
		for j := range e.Labels {
			add(i, Event{Labels: slices.Concat(e.Labels[:j], e.Labels[j+1:]), Time: e.Time, Fields: e.Fields})
		}
		for _, name := range slices.Sorted(maps.Keys(e.Fields)) {
			fields := maps.Clone(e.Fields)
			delete(fields, name)
			add(i, Event{Labels: e.Labels, Time: e.Time, Fields: fields})
		}
	}
	return traces
}

// withSimplerValues makes a value a small number or a shorter text, wherever it stands.
func withSimplerValues(trace []Event) (traces [][]Event) {
	var values []string
	for _, e := range trace {
		values = slices.AppendSeq(values, maps.Values(e.Fields))
	}
	slices.Sort(values)
	for _, old := range slices.Compact(values) {
		letters := []rune(old)
		for _, simpler := range []string{"1", "2", "0", "3", string(letters[:len(letters)/2]), string(letters[len(letters)/2:])} {
			if simpler != "" && simpler != old && len(traces) < enough {
				traces = append(traces, withFields(trace, func(name, value string) (string, string) {
					if value == old {
						return name, simpler
					}
					return name, value
				}))
			}
		}
	}
	return traces
}

// withFields returns a trace with each field changed.
func withFields(trace []Event, change func(name, value string) (string, string)) []Event {
	changed := slices.Clone(trace)
	for i, e := range trace {
		changed[i].Fields = map[string]string{}
		for name, value := range e.Fields {
			name, value = change(name, value)
			changed[i].Fields[name] = value
		}
	}
	return changed
}

// withSimplerTimes starts a trace at zero, or makes a gap or a time rounder.
func withSimplerTimes(trace []Event) (traces [][]Event) {
	if trace[0].Time != 0 {
		traces = append(traces, moved(trace, 0, -trace[0].Time))
	}
	for i := 1; i < min(len(trace), enough); i++ {
		// Unsigned, as a gap may be beyond 2^63.
		gap := uint64(trace[i].Time) - uint64(trace[i-1].Time)
		for _, simpler := range rounder(gap) {
			if by := int64(simpler - gap); gap != 0 && by != 0 {
				traces = append(traces, moved(trace, i, by))
				if i+1 < len(trace) {
					traces = append(traces, slices.Concat(moved(trace[:i+1], i, by), trace[i+1:]))
				}
			}
		}
	}
	return traces
}

// few is the most seconds or cells to count down one by one. More are halved.
const few = 10

// rounder returns whole seconds to try in place of some nanoseconds.
func rounder(nanos uint64) []uint64 {
	seconds := nanos / 1e9
	list := []uint64{0, 1, 2, seconds / 1000, seconds / 2, seconds, seconds + 1}
	if 0 < seconds && seconds <= few {
		list = append(list, seconds-1)
	}
	for i := range list {
		list[i] *= 1e9
	}
	return list
}

// withGapLess takes as much from one gap as was taken from a bound.
func withGapLess(trace []Event, by time.Duration) (traces [][]Event) {
	for i := 1; by != 0 && i < min(len(trace), enough); i++ {
		traces = append(traces, moved(trace, i, -int64(by)))
	}
	return traces
}

// moved adds to the times from an event on.
func moved(trace []Event, from int, by int64) []Event {
	trace = slices.Clone(trace)
	for i := from; i < len(trace); i++ {
		trace[i].Time += by
	}
	return trace
}
