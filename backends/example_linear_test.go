package backends_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// tickless is a LinearBackend of its own, on top of another. Its mistake is to
// answer a tick with the verdict that the trace had before.
type tickless struct{ backends.LinearBackend }

func (b tickless) StartLinear(ctx context.Context, rules []translate.Rules) (backends.LinearSession, error) {
	session, err := b.LinearBackend.StartLinear(ctx, rules)
	return ticklessSession{session, map[[2]int]translate.Verdict{}}, err
}

type ticklessSession struct {
	backends.LinearSession
	latest map[[2]int]translate.Verdict
}

func (s ticklessSession) StepEvents(events []backends.Event) ([]translate.Verdict, error) {
	verdicts, err := s.LinearSession.StepEvents(events)
	for i := range verdicts {
		trace := [2]int{events[i].System, events[i].Trace}
		if events[i].Tick {
			verdicts[i] = s.latest[trace]
		}
		s.latest[trace] = verdicts[i]
	}
	return verdicts, err
}

func ExampleLinearBackend() {
	native, err := backends.New("native", backends.Options{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := conformance.Suite{
		Backends: []backends.Backend{tickless{native.(backends.LinearBackend)}},
		Formulas: []*grammar.Formula{grammar.MustParse("G(request -> F[0,5s] response)")},
	}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	d := report.Results[0].First
	fmt.Println(d.Formula, d.Notation(), d.Ticks())
	fmt.Println(d.Got, "should be", d.Want)
	// Output:
	// F[0,0s] response [{time=0s}] [1=1s]
	// presumably violated should be violated
}
