package conformance

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// A subject is a formula's rules in one construction, and the traces to run through them.
type subject struct {
	rules *property.Property
	// number is shared by the two constructions of a formula.
	number int
	traces [][]Event
	// claimed has the native engine's verdict after each event of each trace, and expected the right one.
	claimed, expected [][]translate.Verdict
}

// newSubjects returns one for each construction of a formula.
func newSubjects(number int, constructions []*property.Property, traces [][]Event) (subjects []subject, err error) {
	for _, p := range constructions {
		s := subject{rules: p, number: number, traces: slices.Clone(traces)}
		for i := 0; i < len(traces) && !p.Needs().Timed; i++ {
			s.traces[i] = withoutTicks(traces[i])
		}
		s.claimed, err = claims(p, s.traces)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.Formula, err)
		}
		for i, trace := range s.traces {
			if len(subjects) > 0 && slices.Equal(subjects[0].claimed[i], s.claimed[i]) {
				s.expected = append(s.expected, subjects[0].expected[i])
			} else {
				s.expected = append(s.expected, expect(p.Formula, trace, s.claimed[i]))
			}
		}
		subjects = append(subjects, s)
	}
	return subjects, nil
}

// claims returns the native engine's verdict after each event of each trace.
func claims(p *property.Property, traces [][]Event) ([][]translate.Verdict, error) {
	schema := event.NewIndex(p.Needs())
	native, err := local.New([]*property.Property{p}, schema)
	if err != nil {
		return nil, err
	}
	defer native.Close()
	packer, claimed := pack.New(schema.Schema), make([][]translate.Verdict, len(traces))
	for i, trace := range traces {
		native.Prepare(packer.Trace(cellsOf(trace)), nil)
		native.Start(0, engine.All)
		cell := 0
		for _, e := range trace {
			if e.Tick {
				_, err = native.Tick(0, e.Time)
			} else {
				_, _, err = native.Run(0, cell, cell+1)
				cell++
			}
			if err != nil {
				return nil, err
			}
			claimed[i] = append(claimed[i], native.Verdicts(0)[0])
		}
		native.Free(0)
	}
	return claimed, packer.Err()
}
