package backends

import (
	"context"

	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// cellsBetweenChecks is how often the native engine looks for cancellation.
const cellsBetweenChecks = 1024

// A nativeEngine has a fleet for each system, as a session's cells are for one system each.
type nativeEngine struct {
	ctx    context.Context
	fleets []*native.Fleet
	// traces numbers each system's traces without gaps.
	traces   []map[int]int
	systems  []*translate.System
	observed []uint64
}

func startNative(ctx context.Context, systems []*translate.System, _ command) (stepper, error) {
	e := &nativeEngine{ctx: ctx, systems: systems}
	for _, s := range systems {
		e.fleets = append(e.fleets, native.NewFleet([]*native.Program{native.New(s, native.DefaultMemo)}, s.Observations))
		e.traces = append(e.traces, map[int]int{})
	}
	return e, nil
}

func (e *nativeEngine) step(cells []Cell, verdicts []translate.Verdict) error {
	for i, c := range cells {
		if i%cellsBetweenChecks == 0 && e.ctx.Err() != nil {
			return e.ctx.Err()
		}
		fleet, traces := e.fleets[c.System], e.traces[c.System]
		trace, known := traces[c.Trace]
		if !known {
			trace, traces[c.Trace] = len(traces), len(traces)
		}
		if c.First || !known {
			fleet.Start(trace)
		}
		e.observed = append(e.observed[:0], make([]uint64, max(1, (len(e.systems[c.System].Observations)+63)/64))...)
		for _, o := range c.Observed {
			e.observed[o/64] |= 1 << (o % 64)
		}
		fleet.Run(trace, e.observed)
		verdicts[i] = fleet.Verdicts(trace)[0]
	}
	return nil
}

func (*nativeEngine) close() error { return nil }
