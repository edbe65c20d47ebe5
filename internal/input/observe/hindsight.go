package observe

import "github.com/rulerunner/rulerunner/internal/input/record"

// A hindsight lets a record settle how the earlier records of its chunk are read.
type hindsight struct {
	// start is the state at the start of the chunk.
	start State
	// revised, if not nil, is the state in which to read the chunk again.
	revised *State
	// doubt is the problem of an ambiguous value. It ends the input, unless the chunk is read again.
	doubt             *record.Problem
	eventsBeforeDoubt int
}

// revise asks for the chunk to be read again. It returns the state that the second
// reading will start in, for the caller to change.
func (h *hindsight) revise() *State {
	if h.revised == nil {
		h.revised = new(h.start)
	}
	return h.revised
}

func (h *hindsight) inDoubt() bool { return h.doubt != nil }

// raiseDoubt keeps the first doubt of a chunk, and the number of events that came before it.
func (h *hindsight) raiseDoubt(problem *record.Problem, events int) {
	if h.doubt == nil {
		h.doubt, h.eventsBeforeDoubt = problem, events
	}
}
