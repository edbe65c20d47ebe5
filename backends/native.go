package backends

import (
	"context"

	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// cellsBetweenChecks is how often the native engine looks for cancellation.
const cellsBetweenChecks = 1024

type nativeEngine struct {
	ctx      context.Context
	programs []*native.Program
	monitors map[traceKey]*native.Monitor
}

func startNative(ctx context.Context, systems []*translate.System, _ command) (engine, error) {
	e := &nativeEngine{ctx: ctx, monitors: map[traceKey]*native.Monitor{}}
	for _, s := range systems {
		e.programs = append(e.programs, native.New(s, native.DefaultMemo))
	}
	return e, nil
}

func (e *nativeEngine) step(cells []Cell, verdicts []translate.Verdict) error {
	for i, c := range cells {
		if i%cellsBetweenChecks == 0 && e.ctx.Err() != nil {
			return e.ctx.Err()
		}
		program, key := e.programs[c.System], traceKey{c.System, c.Trace}
		monitor := e.monitors[key]
		if monitor == nil {
			monitor = program.NewMonitor()
			e.monitors[key] = monitor
		} else if c.First {
			monitor.Reset()
		}
		verdicts[i] = monitor.Step(program.Cell(c.Observed...))
	}
	return nil
}

func (*nativeEngine) close() error { return nil }
