package check

import (
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/translate"
)

// A Result is the verdict of one property on one case.
type Result struct {
	Source, Case string
	// Serial is that of the case; see [cases.Case].
	Serial int64
	// Property indexes the properties of the run.
	Property int
	Verdict  translate.Verdict
	// Cell is where the verdict was reached, and Line is that cell's, or 0.
	Cell, Line int64
	// AtEnd says that only the end of the trace made the verdict certain.
	AtEnd bool
}

// A Mode says what a reporter needs of one source, so that a run does no more.
type Mode struct {
	// Results asks for each one. They come when their case ends, by property.
	Results bool
	// Eager asks for each as soon as it is certain.
	Eager bool
	// Vacuity asks for Tally.Vacuous.
	Vacuity bool
	// Examples is how many violations to keep in each Tally.
	Examples int
}

// A Reporter presents a run. It keeps its write errors for Batch and Finish.
type Reporter interface {
	// Begin is called with the first batch of each source.
	Begin(*cases.Stream) Mode
	Result(Result)
	// Batch is called after each batch's results.
	Batch(*cases.Stream) error
	// Finish is not called if the run fails.
	Finish(*Summary) error
}

// A Summary counts a run's verdicts.
type Summary struct {
	Cases, Events int64
	// Violating counts the cases that violate some property.
	Violating int64
	// Violated says that a violation was found, also if its case is not counted yet.
	Violated bool
	// Tallies has one for each property.
	Tallies []Tally
	// Interrupted says that a signal stopped the run, and FailedFast that the
	// first violation did. Either way, the input was not read whole.
	Interrupted, FailedFast bool
}

// A Tally counts the cases of one property.
type Tally struct {
	// Verdicts is indexed by verdict. A case counts as "presumably" only if it did not end.
	Verdicts [4]int64
	// Vacuous counts the satisfied cases in which the trigger never held. It is
	// known only if Triggered is set.
	Vacuous   int64
	Triggered bool
	// Examples are the first violations that were found.
	Examples []Result
}
