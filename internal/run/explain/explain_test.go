package explain

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// A tester is a *testing.T or a *rapid.T.
type tester interface {
	Fatalf(string, ...any)
	Skip(...any)
}

// A rig is an explainer with a way to make its batches.
type rig struct {
	*Explainer
	t      tester
	packer *pack.Packer
}

// newRig skips a formula whose past goes beyond what the engine supports.
func newRig(t tester, f *grammar.Formula, scope Scope) *rig {
	check := func(err error) {
		if err != nil && (strings.Contains(err.Error(), "cannot be monitored") || strings.Contains(err.Error(), "take that part out")) {
			t.Skip(err)
		}
		if err != nil {
			t.Fatalf("%s: %v", f, err)
		}
	}
	p, err := property.Compile("p", f, property.Options{Linear: true})
	check(err)
	schema := event.NewIndex(event.Schema{Timed: true, Details: true})
	schema.Add(p.Needs())
	schema.Add(Needs(f))
	e, err := New(p, schema, scope)
	check(err)
	return &rig{e, t, pack.New(schema.Schema)}
}

// read takes a tracker through the cells of a trace in the range [from, to).
func (r *rig) read(tracker *Tracker, trace []reference.Cell, from, to int) {
	if err := tracker.Read(r.packer.Trace(trace), from, to); err != nil {
		r.t.Fatalf("%s on %v: %v", r.formula, trace, err)
	}
}

// failures returns the failures of a trace that has ended, with their reasons.
func (r *rig) failures(trace []reference.Cell) []Episode {
	tracker := r.NewTracker(Failures)
	defer tracker.Close()
	r.read(tracker, trace, 0, len(trace))
	failures := tracker.Explain(translate.PresumablyViolated, true).Failures
	for i := range failures {
		r.GiveReasons(Stretch{Batch: r.packer.Trace(trace), Latest: true, Ended: true}, []*Episode{&failures[i]})
	}
	return failures
}

// firstFailure returns the failure of a trace that must have one.
func (r *rig) firstFailure(trace string) Episode {
	failures := r.failures(cells(trace))
	if len(failures) == 0 || failures[0].Reason == nil {
		r.t.Fatalf("%s on %s has the failures %+v", r.formula, trace, failures)
	}
	return failures[0]
}

// cells reads a trace such as "a id=1, b @5". A word is a field, a time in seconds, or else
// the label of an observation. A cell without a time has the time of the cell before.
func cells(text string) (trace []reference.Cell) {
	var now int64
	for words := range strings.SplitSeq(text, ",") {
		c := reference.Cell{Fields: map[string]string{}}
		for _, word := range strings.Fields(words) {
			seconds, err := strconv.Atoi(word[1:])
			name, value, isField := strings.Cut(word, "=")
			switch {
			case word[0] == '@' && err == nil:
				now = int64(seconds) * int64(time.Second)
			case isField:
				c.Fields[name] = value
			default:
				c.Labels = append(c.Labels, word)
			}
		}
		c.Time = now
		trace = append(trace, c)
	}
	return trace
}

func TestAPropertyIsSplitIntoConjuncts(t *testing.T) {
	for formula, want := range map[string][]string{
		"a U b":                   {"a U b"},
		"F a & G(b -> X c)":       {"F a", "G(b -> X c)"},
		"G[0,3](a & (b -> F c))":  {"G[0,3] a", "G[0,3](b -> F c)"},
		"!F a":                    {"G !a"},
		"!F(a & X F a)":           {"G(a -> !X F a)"},
		"G(a -> F b) | G(c & !d)": {"G(a -> F b) | G(c & !d)"},
	} {
		same := func(c Conjunct, rule string) bool { return c.Rule.String() == grammar.MustParse(rule).String() }
		if got := conjuncts(grammar.MustParse(formula), nil); !slices.EqualFunc(got, want, same) {
			t.Errorf("%s is split into %v, want %q", formula, got, want)
		}
	}
}

func TestOnlyTemplatesWithAnActivatingEventHaveActivations(t *testing.T) {
	for formula, want := range map[string]bool{
		"response(a, b)": true, "succession(a, b)": true, "choice(a, b)": false, "response(F a, b)": false, "G(a -> F b)": false,
	} {
		if HasActivations(grammar.MustParse(formula)) != want {
			t.Errorf("%s: want %t", formula, want)
		}
	}
}
