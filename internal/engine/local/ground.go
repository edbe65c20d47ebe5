package local

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/native"
)

// ground is the part of the native engine that runs ground rules.
type ground struct {
	fleet    *native.Fleet
	programs []*native.Program
	// grounds has the property of each program.
	grounds []int
	// owed remembers what some states owe, as most cases end in a few states.
	owed map[groundState]*grammar.Formula

	batch *event.Batch
	words int
	// slots counts the slots that have been started.
	slots int
	// warmed keeps the compiler from dropping the loads of prepare.
	warmed int
}

type groundState struct {
	program int
	state   native.State
}

// prepare brings the cases' states into the cache in one short loop, so that
// the waits for memory overlap.
func (e *ground) prepare(b *event.Batch, segments []engine.Segment) {
	const fitsInCache = 1 << 16
	e.batch = b
	for i := 0; i < len(segments) && e.slots > fitsInCache; i++ {
		if slot := segments[i].Slot; slot < e.slots {
			e.warmed += len(e.fleet.Verdicts(slot))
		}
	}
}

func (e *ground) run(slot, from, to int) (cells int, decided []int) {
	return e.fleet.Run(slot, e.batch.Observed[from*e.words:to*e.words])
}

func (e *ground) owedBy(slot, program int) *grammar.Formula {
	const most = 1 << 12
	m := e.fleet.Monitor(slot, program)
	key := groundState{program, m.State()}
	if e.owed[key] == nil {
		if len(e.owed) == most {
			clear(e.owed)
		}
		e.owed[key] = m.Owed()
	}
	return e.owed[key]
}
