package observers

import (
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// examples keeps the first few violations of each property in its tally.
type examples struct {
	most int
	// violators, if not nil, lists the case of each example.
	violators *Violators

	run *runner.Run
	// heeded says of each property that it is not yet known to have all its examples, and
	// unfilled counts those properties.
	heeded   []bool
	unfilled int
}

func (e *examples) Attach(run *runner.Run) error {
	e.run = run
	run.Requests.Examples = e.most
	for p := range run.Properties {
		run.Heed(p)
		e.heeded = append(e.heeded, true)
	}
	e.unfilled = len(run.Properties)
	return nil
}

func (e *examples) Stepped(s *runner.Step) error {
	for _, p := range s.Decided {
		if e.heeded[p] && s.Verdicts[p] == translate.Violated {
			e.keep(s.Case, p, s.At, false)
		}
	}
	return nil
}

func (e *examples) Finished(o *runner.Outcome) error {
	if !o.Violated || !o.Ended || e.unfilled == 0 {
		return nil
	}
	for p, heeded := range e.heeded {
		if heeded && o.Verdicts[p] == translate.PresumablyViolated {
			e.keep(o.Case, p, runner.LastCell(o.Case), true)
		}
	}
	return nil
}

func (e *examples) keep(c *route.Case, property int, at runner.Position, atEnd bool) {
	tally := &e.run.Tallies[property]
	if len(tally.Examples) < e.most { // a restored tally may be full already
		example := e.run.Result(c, property, translate.Violated, at)
		example.AtEnd = atEnd
		tally.Examples = append(tally.Examples, example)
		if e.violators != nil {
			e.violators.reserve(c)
		}
	}
	if len(tally.Examples) == e.most {
		e.heeded[property] = false
		e.unfilled--
		e.run.Unheed(property)
	}
}
