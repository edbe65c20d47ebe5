package runner_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

// A run that is paused in the middle of a batch saves the rest, and the next run judges that.
func TestPausingChangesNothing(t *testing.T) {
	testenv.Property(t, 400, func(t *rapid.T, random func(int) int) {
		f := runtest.AnyFormula(random, 2+random(7))
		o := runner.Options{Durable: true}
		o.Rules.Linear = true
		o.Cases = []runner.Cases{{}, {Lateness: 2 * time.Second}, {EndAfter: 3 * time.Second}, {EndWhen: grammar.MustParse("c")}}[random(4)]
		whole, cut := runtest.New(t, f, o, observers.Wants{}, true), runtest.New(t, f, o, observers.Wants{}, true)
		var b event.Batch
		var now int64
		for id := range 5 {
			trace := generate.Events(random, f)
			for i, c := range trace {
				now += int64(random(3)) * 1e9
				c.Time = now
				whole.Packer.Add(&b, fmt.Sprint(id%3), c, i == len(trace)-1 && random(3) == 0)
			}
		}
		whole.Must(whole.Feed(&b))
		whole.Must(whole.End())

		cut.ObserveCases(&pauser{cut.Runner, random(3)})
		cut.Must(cut.Feed(&b))
		if err := cut.End(); !errors.Is(err, context.Canceled) {
			cut.Must(err)
		}
		cut.Must(cut.Stop())
		cut = resumed(cut, o, observers.Wants{})
		cut.Must(cut.End())
		if got, want := outline(cut.Results, true), outline(whole.Results, true); !slices.Equal(got, want) {
			t.Fatalf("%s:\n%q, but without a pause\n%q", f, got, want)
		}
	})
}

// A pauser pauses a run once some more cases have begun.
type pauser struct {
	runner *runner.Runner
	cases  int
}

func (p *pauser) Begun(*route.Case) {
	if p.cases == 0 {
		p.runner.Pause()
	}
	p.cases--
}

type abandoner struct{ *runner.Runner }

func (a abandoner) Begun(*route.Case) { a.Abandon() }

func TestAbandonedStepGivesNoResult(t *testing.T) {
	r := runtest.New(t, grammar.MustParse("a & F[0,1s] b"), runner.Options{}, observers.Wants{}, true)
	r.ObserveCases(abandoner{r.Runner})
	if err := r.Feed(r.Packer.Trace(runtest.Letters("b"))); !r.IsAbandoned(err) || len(r.Results) > 0 {
		t.Errorf("%v, %+v", err, r.Results)
	}
}
