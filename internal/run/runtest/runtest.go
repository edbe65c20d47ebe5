// Package runtest has what the tests of the runner and of its observers share.
package runtest

import (
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A Tester is a test of package testing or of package rapid.
type Tester interface {
	Fatalf(string, ...any)
	Skip(...any)
}

// A Starter makes a runner with some observers.
type Starter interface {
	Start(runner.Options) (*runner.Runner, error)
}

// A Rig is a runner that has begun its source, for a test to feed.
type Rig struct {
	*runner.Runner
	T      Tester
	Packer *pack.Packer
	// Results has what a rig from [New] has handed out.
	Results []runner.Result
}

// New returns a rig with prompt results of one formula.
func New(t Tester, f *grammar.Formula, o runner.Options, with Starter, live bool) *Rig {
	p, err := property.Compile("p", f, property.Options{MaxRules: 5000, Linear: o.Rules.Linear})
	if err != nil {
		t.Skip(err)
	}
	var r *Rig
	o.Properties = []*property.Property{p}
	o.Results, o.Prompt = runner.AllResults, true
	o.Result = func(result *runner.Result) {
		kept := *result
		if result.Failure != nil {
			failure := *result.Failure
			kept.Failure = &failure
		}
		r.Results = append(r.Results, kept)
	}
	r = Start(t, o, with, live)
	return r
}

// Start returns a rig with just the given options.
func Start(t Tester, o runner.Options, with Starter, live bool) *Rig {
	r, err := with.Start(o)
	if err != nil {
		t.Fatalf("%v", err)
	}
	r.Begin(runner.Source{Live: live})
	return &Rig{Runner: r, T: t, Packer: pack.New(r.Schema())}
}

// Property returns the first property of the run.
func (r *Rig) Property() *property.Property { return r.Options().Properties[0] }

// Must fails the test at an error. It skips the test if the formula is too hard.
func (r *Rig) Must(err error) {
	if err != nil && strings.Contains(err.Error(), "cannot be monitored") {
		r.T.Skip(err)
	} else if err != nil {
		r.T.Fatalf("%s: %v", r.Property().Formula, err)
	}
}

// FeedCell feeds one cell of a case.
func (r *Rig) FeedCell(id string, c reference.Cell) {
	var b event.Batch
	r.Packer.Add(&b, id, c, false)
	r.Must(r.Feed(&b))
}

// Whole runs one trace to its end.
func (r *Rig) Whole(trace []reference.Cell) []runner.Result {
	r.Must(r.Feed(r.Packer.Trace(trace)))
	r.Must(r.End())
	r.Must(r.Close())
	return r.Results
}

// Tally returns the first property's tally as it stands.
func (r *Rig) Tally() *runner.Tally {
	summary, err := r.Summary()
	r.Must(err)
	return &summary.Tallies[0]
}

// AnyFormula draws from the paper's language and the full language alike.
func AnyFormula(random func(int) int, size int) *grammar.Formula {
	switch random(5) {
	case 0, 1:
		return generate.Formula(random, size)
	case 2, 3:
		return generate.Full(random, size)
	}
	return generate.WithTerms(random, max(2, size), generate.Reducers...)
}

// Always returns G body. It skips the test if that would make a comparison in the body a mistake.
func Always(t Tester, body *grammar.Formula) *grammar.Formula {
	f := grammar.New(grammar.Always, body)
	if err := f.Check(); err != nil {
		t.Skip(err)
	}
	return f
}

// Letters returns a cell for each letter, a second apart.
func Letters(text string) (trace []reference.Cell) {
	for letter := range strings.SplitSeq(text, "") {
		trace = append(trace, reference.Cell{Labels: []string{letter}, Time: int64(len(trace)) * 1e9})
	}
	return trace
}
