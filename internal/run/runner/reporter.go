package runner

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/translate"
)

// A reporter turns verdicts into the results that the options ask for.
type reporter struct {
	wanted  Results
	changes bool
	deliver func(*Result)
	known   func(*Result) bool
	// foundNew says that some violation was not known.
	foundNew bool
	// prompt says that the current source's results go out as soon as they are certain.
	prompt bool

	roster  *roster
	sources *route.Sources
	ledger  *ledger

	// before has a case's verdicts before a step, if changes are reported.
	before []translate.Verdict
	// decidedAt is by property, for the case that is being finished.
	decidedAt []Position
}

// wants reports whether the results of a case are needed.
func (r *reporter) wants(c *route.Case) bool { return r.known != nil || r.showsAllOf(c.ID) }

func (r *reporter) showsAllOf(caseID string) bool {
	return r.wanted == AllResults || r.wanted == FewResults && (r.prompt || caseID == "")
}

// addDecisions gives a step a result for each verdict that it made certain. Unless
// results are prompt, it only notes the position for the end of the case.
func (r *reporter) addDecisions(s *Step) {
	switch {
	case !r.wants(s.Case):
	case r.prompt:
		for _, p := range s.Decided {
			r.fill(extend(&s.Results), s.Case, p, s.Verdicts[p], s.At)
		}
	default:
		recordDecisions(s.Case, s.At, s.Decided)
	}
}

// addChanges gives a step a result for each verdict that it changed. The first cell changes all.
func (r *reporter) addChanges(s *Step) {
	first := s.At.Cell == 1 && s.At.Deadline == event.NoTime
	for p, v := range s.Verdicts[:len(r.roster.properties)] {
		if s.Case.Judged.Has(p) && v != engine.Unjudged && (first || v != r.before[p]) {
			r.fill(extend(&s.Results), s.Case, p, v, s.At)
		}
	}
}

// addRemaining gives an outcome the results of its case that have not gone out.
func (r *reporter) addRemaining(o *Outcome) {
	c := o.Case
	readDecisions(c, r.decidedAt)
	for p, v := range o.Verdicts[:len(r.roster.properties)] {
		if !c.Judged.Has(p) || v == engine.Unjudged {
			continue
		}
		at := LastCell(c)
		atEnd := false
		switch {
		case v.Certain() && r.prompt:
			continue
		case v.Certain():
			at = r.decidedAt[p]
		case o.Ended:
			v = v.Final()
			atEnd = true
		case r.ledger.summary.FailedFast:
			continue
		}
		result := extend(&o.Results)
		r.fill(result, c, p, v, at)
		result.AtEnd = atEnd
		r.complete(result, o)
	}
}

// extend adds a result to a list, for the caller to fill in place. Appending a filled one would copy it.
func extend(list *[]Result) *Result {
	*list = append(*list, Result{})
	return &(*list)[len(*list)-1]
}

// fill sets the fields of an empty result.
func (r *reporter) fill(result *Result, c *route.Case, property int, v translate.Verdict, at Position) {
	result.Source, result.Line = r.sources.Locate(at.Line)
	result.Case, result.Serial = c.ID, c.Serial
	result.Property, result.Verdict = property, v
	result.Cell, result.Deadline = at.Cell, at.Deadline
}

func (r *reporter) complete(result *Result, o *Outcome) {
	trigger := o.Verdicts[r.roster.triggers[result.Property]]
	result.Finished = true
	result.WithSource = o.WithSource && !o.Verdicts[result.Property].Certain()
	result.Vacuous = result.Verdict == translate.Satisfied && !trigger.Holds()
}

func (r *reporter) emitAll(results []Result) {
	for i := range results {
		r.emit(&results[i])
	}
}

// emit is the one way out for results.
func (r *reporter) emit(result *Result) {
	if result.Verdict == translate.Violated {
		r.ledger.countViolation(result)
	}
	if r.known != nil && !r.compare(result) {
		return
	}
	if r.wanted != NoResults && !result.Withheld {
		r.deliver(result)
	}
}

// compare asks whether a violation is known. It returns false for a result that was made only to be asked about.
func (r *reporter) compare(result *Result) (isShown bool) {
	isNew := false
	if result.Verdict == translate.Violated {
		result.Known = r.known(result)
		isNew = !result.Known
	}
	r.foundNew = r.foundNew || isNew
	return isNew || result.Failure != nil || r.showsAllOf(result.Case)
}
