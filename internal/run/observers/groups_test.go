package observers

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

var (
	ofOneEvent  = []string{"existence", "existence2", "absence", "absence3", "exactly", "exactly2", "at_least2", "at_most", "init", "end"}
	ofTwoEvents = []string{
		"choice", "exclusive_choice", "responded_existence", "co_existence", "response", "alternate_response", "chain_response",
		"precedence", "alternate_precedence", "chain_precedence", "succession", "alternate_succession", "chain_succession",
		"not_responded_existence", "not_co_existence", "not_response", "not_precedence", "not_succession",
		"not_chain_response", "not_chain_precedence", "not_chain_succession",
	}
)

// model has each template over each pair of events, with a time condition unless that is empty.
func model(t testing.TB, period string, pairs ...[2]string) (properties []*property.Property) {
	var text strings.Builder
	for _, pair := range pairs {
		for _, name := range ofOneEvent {
			fmt.Fprintf(&text, "%s[%s] | |%s\n", strings.ReplaceAll(name, "_", " "), pair[0], period)
		}
		for _, name := range ofTwoEvents {
			fmt.Fprintf(&text, "%s[%s, %s] | | |%s\n", strings.ReplaceAll(name, "_", " "), pair[0], pair[1], period)
		}
	}
	parsed, unsupported, err := grammar.ParseDeclare("model", text.String())
	if err != nil || len(unsupported) > 0 {
		t.Fatal(err, unsupported)
	}
	for _, p := range parsed {
		compiled, err := property.Compile(p.Name, p.Formula, property.Options{})
		if err != nil {
			t.Fatal(err)
		}
		properties = append(properties, compiled)
	}
	return properties
}

// randomCases have stretches of equal cells. A few cells have both a and b, and some share their times.
func randomCases(random *rand.Rand, n, longestStretch int) (cases [][]reference.Cell) {
	kinds := [][]string{{"a"}, {"a"}, {"b"}, {"b"}, {"c"}, {"d"}, {"a", "b"}}
	for range n {
		var trace []reference.Cell
		var now int64
		for range 1 + random.IntN(5) {
			labels := kinds[random.IntN(len(kinds))]
			for range 1 + random.IntN(1+random.IntN(longestStretch)) {
				trace = append(trace, reference.Cell{Labels: labels, Time: now})
				now += random.Int64N(4) * 1e9
			}
		}
		cases = append(cases, trace)
	}
	return cases
}

func talliesOf(t testing.TB, set Set, o runner.Options, cases [][]reference.Cell) []runner.Tally {
	r := runtest.Start(t, o, set, false)
	defer r.Close()
	var b event.Batch
	for i, trace := range cases {
		for j, c := range trace {
			r.Packer.Add(&b, fmt.Sprint(i), c, j == len(trace)-1)
		}
	}
	r.Must(r.Feed(&b))
	r.Must(r.End())
	summary, err := r.Summary()
	r.Must(err)
	return summary.Tallies
}

func newSet(t testing.TB, w Wants) Set {
	set, err := w.NewSet()
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// countingSet has the patterns first, and then the activations.
func countingSet(t testing.TB, o runner.Options, outlines bool) Set {
	set := newSet(t, Wants{Patterns: true, Activations: true, Names: true})
	if !outlines {
		set.list[0].(*patterns).outliner.lenses = make([]lens, len(o.Properties))
	}
	return set
}

func BenchmarkOutlines(b *testing.B) {
	cases := randomCases(rand.New(rand.NewPCG(1, 2)), 5000, 10)
	o := runner.Options{Properties: model(b, "", [2]string{"a", "b"}, [2]string{"c", "a"}, [2]string{"d", "c"})}
	for _, outlines := range []bool{true, false} {
		b.Run(fmt.Sprint(outlines), func(b *testing.B) {
			for b.Loop() {
				talliesOf(b, countingSet(b, o, outlines), o, cases)
			}
		})
	}
}

func TestOutlinesChangeNoCount(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	cases := slices.Concat(randomCases(random, 500, 6), randomCases(random, 10, 90))
	o := runner.Options{Properties: model(t, "", [2]string{"a", "b"}, [2]string{"c", "a"}, [2]string{"b", "b"})}
	quick, plain := countingSet(t, o, true), countingSet(t, o, false)
	got, want := talliesOf(t, quick, o, cases), talliesOf(t, plain, o, cases)
	figures := func(tally *runner.Tally) (texts []string) {
		all, ungrouped := tally.Patterns.All()
		for _, g := range all {
			texts = append(texts, fmt.Sprint(g.Cases, " like case ", g.Example.Case, g.Seen))
		}
		return append(texts, fmt.Sprint(ungrouped, tally.Patterns.Delays.Cases, tally.Activations))
	}
	for p := range got {
		if got, want := figures(&got[p]), figures(&want[p]); !reflect.DeepEqual(got, want) {
			t.Errorf("%s has %q, want %q", o.Properties[p].Name, got, want)
		}
	}
	if quick.list[0].(*patterns).outliner.bytes == 0 || plain.list[0].(*patterns).outliner.bytes > 0 {
		t.Error("the two runs do not differ in their use of outlines")
	}
}

// plainTiming reads off a trace when the target of a failed obligation came. The obligation arose in the given cell.
func plainTiming(t *grammar.Template, trace []reference.Cell, cell, side int) explain.Timing {
	has := func(i, arg int) bool { return slices.Contains(trace[i].Labels, t.Args[arg].Observation.Name) }
	// timings has one for each cell with the target, the nearest first.
	timings := func(target, from, step int) (found []explain.Timing) {
		for i := from; 0 <= i && i < len(trace); i += step {
			switch gap := time.Duration(trace[i].Time - trace[cell].Time).Abs(); {
			case !has(i, target) || t.Name == "end" && i < len(trace)-1:
			case gap < t.Period.Low:
				found = append(found, explain.Early)
			case gap > t.Period.High:
				found = append(found, explain.Late)
			default:
				found = append(found, explain.InTime)
			}
		}
		return found
	}
	best := func(found []explain.Timing) explain.Timing { return slices.Max(append(found, explain.NeverCame)) }
	step := 1 - 2*side
	switch name := t.Name; {
	case strings.HasPrefix(name, "not_"), name == "init", name == "absence", name == "at_most", t.Count > 1 && len(t.Args) == 1:
		return explain.Untimed
	case side == explain.NoActivation:
		cell = 0 // the time counts from there
		var first explain.Timing
		for arg := range t.Args {
			switch found := best(timings(arg, 0, 1)); {
			case found == explain.InTime: // so the fault is one event too many
				return explain.Untimed
			case first <= explain.NeverCame:
				first = found
			}
		}
		return first
	case strings.HasSuffix(name, "existence"):
		return best(slices.Concat(timings(1-side, cell, 1), timings(1-side, cell, -1)))
	case strings.HasPrefix(name, "chain"):
		return append(timings(1-side, cell+step, step), explain.NeverCame)[0]
	case strings.HasPrefix(name, "alternate") && side == 0:
		return best(timings(1, cell+1, 1))
	}
	return best(timings(1-side, cell, step))
}

func TestReasonsAndDelaysAddUpToTheViolations(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 12 {
		low := round % 2 * random.IntN(5)
		cases := randomCases(random, 60, 2)
		o := runner.Options{Properties: model(t, fmt.Sprintf("%d,%d,s", low, low+random.IntN(6)), [2]string{"a", "b"}), Results: runner.AllResults}
		timings := make([][explain.InTime + 1]int64, len(o.Properties))
		o.Result = func(r *runner.Result) {
			if f := r.Cause(); f != nil {
				template, trace := o.Properties[r.Property].Formula.Template(), cases[r.Serial-1]
				want := plainTiming(template, trace, int(f.Raised.Cell-1), f.Activation)
				if f.Reason == nil || f.Reason.Delay.Timing != want {
					t.Fatalf("%s on %v: the timing is %d, but the reason is %+v", o.Properties[r.Property].Name, trace, want, f.Reason)
				}
				timings[r.Property][want]++
			}
		}
		for p, tally := range talliesOf(t, newSet(t, Wants{Patterns: true, Explain: ExplainViolations}), o, cases) {
			var violated, grouped, timed int64
			for _, trace := range cases {
				if !reference.Holds(o.Properties[p].Formula, trace) {
					violated++
				}
			}
			all, _ := tally.Patterns.All()
			for _, g := range all {
				grouped += g.Cases
			}
			for _, n := range tally.Patterns.Delays.Cases {
				timed += n
			}
			if grouped != violated || timed != violated || tally.Patterns.Delays.Cases != timings[p] {
				t.Errorf("%s: %d cases are violated, with the timings %v; %d are in groups, and the delays are %v",
					o.Properties[p].Name, violated, timings[p], grouped, tally.Patterns.Delays.Cases)
			}
		}
	}
}
