package backends_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// printVerdicts runs G(request -> F response) on a request and its response.
func printVerdicts(backend backends.Backend) error {
	system, err := translate.Compile(grammar.MustParse("G(request -> F response)"), 0)
	if err != nil {
		return err
	}
	session, err := backend.Start(context.Background(), []*translate.System{system})
	if err != nil {
		return err
	}
	defer session.Close()
	// The numbers index system.Observations.
	verdicts, err := session.Step([]backends.Cell{{First: true, Observed: []int{0}}, {Observed: []int{1}}})
	for _, verdict := range verdicts {
		fmt.Println(verdict)
	}
	return err
}

func ExampleNew() {
	backend, err := backends.New("prolog", backends.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := printVerdicts(backend); err != nil {
		log.Fatal(err)
	}
	// Output:
	// presumably violated
	// presumably satisfied
}

// plain is a whole backend: it chains over lists of facts.
type plain struct {
	systems []*translate.System
	states  map[[2]int][]translate.Fact
}

func (plain) Name() string { return "plain" }

func (plain) Start(_ context.Context, systems []*translate.System) (backends.Session, error) {
	return plain{systems, map[[2]int][]translate.Fact{}}, nil
}

func (plain) Close() error { return nil }

func (p plain) Step(cells []backends.Cell) (verdicts []translate.Verdict, err error) {
	for _, cell := range cells {
		system, key := p.systems[cell.System], [2]int{cell.System, cell.Trace}
		if cell.First {
			p.states[key] = system.Initial
		}
		continues := slices.Clone(p.states[key])
		for _, o := range cell.Observed {
			continues = append(continues, translate.FirstObservation+translate.Fact(o))
		}
		ends := append(slices.Clone(continues), translate.End)
		for _, rule := range system.Evaluation {
			ends, continues = append(ends, fire(rule, ends)...), append(continues, fire(rule, continues)...)
		}
		verdicts = append(verdicts, translate.VerdictOf(slices.Contains(ends, translate.Success),
			slices.Contains(continues, translate.Success), slices.Contains(continues, translate.Failure)))
		p.states[key] = nil
		for _, rule := range system.Reactivation {
			p.states[key] = append(p.states[key], fire(rule, continues)...)
		}
	}
	return verdicts, nil
}

func fire(rule translate.Rule, facts []translate.Fact) []translate.Fact {
	holds := func(f translate.Fact) bool { return slices.Contains(facts, f) }
	lacks := func(f translate.Fact) bool { return !holds(f) }
	if slices.ContainsFunc(rule.Body, lacks) || slices.ContainsFunc(rule.Unobserved, holds) {
		return nil
	}
	return rule.Head
}

func ExampleBackend() {
	if err := printVerdicts(plain{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// presumably violated
	// presumably satisfied
}
