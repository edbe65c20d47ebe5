package runner

import (
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

type tester interface {
	Fatalf(string, ...any)
	Skip(...any)
}

// A rig is a runner of one formula, with the results that it has handed out.
type rig struct {
	*Runner
	t       tester
	packer  *pack.Packer
	results []Result
}

func newRig(t tester, f *grammar.Formula, o Options, live bool) *rig {
	p, err := property.Compile("p", f, property.Options{MaxRules: 5000, Linear: o.Rules.Linear})
	if err != nil {
		t.Skip(err)
	}
	r := &rig{t: t}
	o.Properties, o.Results, o.Prompt = []*property.Property{p}, AllResults, true
	o.Result = func(result *Result) {
		if r.results = append(r.results, *result); result.Failure != nil {
			failure := *result.Failure
			r.results[len(r.results)-1].Failure = &failure
		}
	}
	return r.start(o, live)
}

func (r *rig) start(o Options, live bool) *rig {
	var err error
	if r.Runner, err = New(o); err != nil {
		r.t.Fatalf("%v", err)
	}
	r.packer = pack.New(r.Schema())
	r.Begin(Source{Live: live})
	return r
}

func (r *rig) must(err error) {
	if err != nil && strings.Contains(err.Error(), "cannot be monitored") {
		r.t.Skip(err)
	} else if err != nil {
		r.t.Fatalf("%s: %v", r.Properties[0].Formula, err)
	}
}

func (r *rig) feed(id string, c reference.Cell) {
	var b event.Batch
	r.packer.Add(&b, id, c, false)
	r.must(r.Feed(&b))
}

// whole runs one trace to its end.
func (r *rig) whole(trace []reference.Cell) []Result {
	r.must(r.Feed(r.packer.Trace(trace)))
	r.must(r.End())
	r.must(r.Close())
	return r.results
}

// anyFormula draws from the old language and the new alike.
func anyFormula(random func(int) int, size int) *grammar.Formula {
	if random(2) == 0 {
		return generate.Formula(random, size)
	}
	return generate.Full(random, size)
}

// always returns G body, unless the body has a comparison that this would make a mistake.
func always(t tester, body *grammar.Formula) *grammar.Formula {
	f := grammar.New(grammar.Always, body)
	if err := f.Check(); err != nil {
		t.Skip(err)
	}
	return f
}

// letters returns a cell for each, a second apart.
func letters(text string) (trace []reference.Cell) {
	for letter := range strings.SplitSeq(text, "") {
		trace = append(trace, reference.Cell{Labels: []string{letter}, Time: int64(len(trace)) * 1e9})
	}
	return trace
}
