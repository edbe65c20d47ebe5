package backends

import (
	"context"
	"errors"

	"github.com/rulerunner/rulerunner/internal/engine/prolog"
	"github.com/rulerunner/rulerunner/translate"
)

// A machine is all that is asked of the embedded Prolog.
type machine interface {
	Consult(ctx context.Context, text []byte) error
	Call(ctx context.Context, name string, args ...any) (ok bool, err error)
}

type embeddedEngine struct {
	ctx       context.Context
	machine   machine
	numbering numbering
}

// embedded runs an export on the Prolog that is part of this program.
func embedded(write prologExport) startFunc {
	return func(ctx context.Context, rules []translate.Rules, _ command) (stepper, error) {
		program, err := write.program(rules)
		if err != nil {
			return nil, err
		}
		e := &embeddedEngine{ctx, prolog.New(), numberObservations(rules)}
		for _, text := range [][]byte{program, []byte(driver)} {
			if err := e.machine.Consult(ctx, text); err != nil {
				return nil, err
			}
		}
		return newRequester(e, rules, prologBudget), nil
	}
}

func (e *embeddedEngine) answer(runs []run, cells int) ([]translate.Verdict, error) {
	var list prolog.Term
	ok, err := e.machine.Call(e.ctx, "rr_runs", e.numbering.request(runs), &list)
	if err != nil {
		return nil, err
	}
	if !ok {
		return nil, errors.New("the engine found no answer")
	}
	verdicts, ok := parseVerdicts(list.String(), cells)
	if !ok {
		return nil, nonsense(list.String())
	}
	return verdicts, nil
}

func (*embeddedEngine) close() error { return nil }
