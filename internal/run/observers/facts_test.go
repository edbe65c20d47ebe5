package observers

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

// valueAt asks the reference evaluator for a fact's formula in a cell, counted
// from 1. Each frozen value is put in every cell, under a name of its own.
func valueAt(f explain.Fact, trace []reference.Cell, cell int64) bool {
	frozen := clone(trace)
	for _, v := range f.Frozen {
		for _, c := range frozen {
			c.Fields["frozen "+v.Field] = trace[v.Cell-1].Fields[v.Field]
		}
	}
	return reference.BodyAt(grammar.New(grammar.Always, renamed(f.Formula, normal.Free(f.Formula))), frozen, int(cell-1), false, 0) == reference.Yes
}

// renamed puts "frozen " before the name of each of the given frozen values, where no with freezes it anew.
func renamed(f *grammar.Formula, free []string) *grammar.Formula {
	free = slices.DeleteFunc(slices.Clone(free), func(field string) bool { return slices.Contains(f.Fields, field) })
	g := &grammar.Formula{Op: f.Op, Observation: f.Observation, Bound: f.Bound, Period: f.Period, Fields: f.Fields, Threshold: f.Threshold}
	o := &g.Observation
	if field := normal.FrozenIn(f); slices.Contains(free, field) {
		o.Values = []grammar.Value{{Kind: grammar.Frozen, Text: "frozen " + field}}
	}
	o.Left, o.Right = renamedTerm(o.Left, free), renamedTerm(o.Right, free)
	for _, arg := range f.Args {
		g.Args = append(g.Args, renamed(arg, free))
	}
	return g
}

func renamedTerm(t *grammar.Term, free []string) *grammar.Term {
	if t == nil {
		return nil
	}
	u := *t
	if t.Op == grammar.FrozenTerm && slices.Contains(free, t.Text) {
		u.Text = "frozen " + t.Text
	}
	u.Args = nil
	for _, arg := range t.Args {
		u.Args = append(u.Args, renamedTerm(arg, free))
	}
	return &u
}

func clone(trace []reference.Cell) (cells []reference.Cell) {
	for _, c := range trace {
		fields := map[string]string{}
		maps.Copy(fields, c.Fields)
		cells = append(cells, reference.Cell{Labels: slices.Clone(c.Labels), Time: c.Time, Fields: fields})
	}
	return cells
}

func inWindow(w explain.Window, trace []reference.Cell, from, cell int64) bool {
	cells, gap := int(cell-from), time.Duration(trace[cell-1].Time-trace[from-1].Time)
	if w.Direction == explain.Backwards || w.Direction == explain.BothWays && cells < 0 {
		cells, gap = -cells, -gap
	}
	return w.Cells.Low <= cells && cells <= w.Cells.High && (w.Period == nil || w.Period.Low <= gap && gap <= w.Period.High)
}

// covers reports whether a fact about a window speaks of a cell.
func covers(f explain.Fact, trace []reference.Cell, cell int64) bool {
	return inWindow(f.Window, trace, f.At.Cell, cell) && (f.Stop == 0 || (cell-f.Stop)*int64(f.Window.Direction) <= 0)
}

// isTrue is the meaning of a fact.
func isTrue(f explain.Fact, trace []reference.Cell) bool {
	cells := int64(len(trace))
	if max(f.At.Cell, f.From.Cell) > cells || slices.ContainsFunc(f.Frozen, func(v explain.Frozen) bool { return v.Cell > cells }) {
		return false
	}
	switch f.Kind {
	case explain.Seen:
		return valueAt(f, trace, f.At.Cell) == f.Holds
	case explain.Edge:
		beyond := f.At.Cell + int64(f.Window.Direction)*int64(max(1, f.Window.Cells.Low))
		return (beyond < 1 || beyond > cells) == f.Holds
	case explain.Gap:
		return inWindow(f.Window, trace, f.From.Cell, f.At.Cell) == f.Holds
	}
	count := map[bool]int{}
	for cell := int64(1); cell <= cells; cell++ {
		if covers(f, trace, cell) {
			count[valueAt(f, trace, cell)]++
		}
	}
	if f.Kind == explain.Counted {
		return count[true] == f.Count
	}
	return count[!f.Holds] == 0
}

// lie returns what a fact says of its own trace that is not so, with its values and near misses.
func lie(f explain.Fact, trace []reference.Cell) string {
	switch o := f.Formula.Observation; {
	case !isTrue(f, trace):
		return "the fact"
	case f.Kind == explain.Seen && o.Comparator != "" && o.Left == nil && f.Value != trace[f.At.Cell-1].Fields[o.Name]:
		return "its value"
	case f.At.Time != event.NoTime && f.At.Time != trace[f.At.Cell-1].Time:
		return "its time"
	case slices.ContainsFunc(f.Frozen, func(v explain.Frozen) bool { return v.Text != trace[v.Cell-1].Fields[v.Field] }):
		return "a frozen value"
	case f.Kind == explain.Counted && slices.ContainsFunc(f.Latest, func(e explain.Event) bool { return !covers(f, trace, e.Cell) || !valueAt(f, trace, e.Cell) }):
		return "a counted cell"
	}
	for _, m := range f.Misses {
		if unfit := m.Flaw == explain.Unfit; covers(f, trace, m.Cell) != unfit || valueAt(f, trace, m.Cell) == unfit {
			return "a near miss"
		}
		if slices.ContainsFunc(m.Facts, func(g explain.Fact) bool { return lie(g, trace) != "" }) {
			return "what a near miss fails"
		}
	}
	return ""
}

// changed returns a trace with one thing changed: an observation, a value, some times or its length.
func changed(random func(int) int, trace []reference.Cell) []reference.Cell {
	trace = clone(trace)
	i := random(len(trace))
	switch c := &trace[i]; random(7) {
	case 0, 1, 2:
		label := []string{"a", "b", "c"}[random(3)]
		if at := slices.Index(c.Labels, label); at >= 0 {
			c.Labels = slices.Delete(c.Labels, at, at+1)
		} else {
			c.Labels = append(c.Labels, label)
		}
	case 3:
		field := []string{"x", "x", "y", "z"}[random(4)]
		c.Fields[field] = []string{"", "1", "10", trace[random(len(trace))].Fields[field]}[random(4)]
	case 4:
		shift := trace[max(0, i-1)].Time + int64(random(5))*int64(time.Second)/2 - c.Time
		for ; i < len(trace); i++ {
			trace[i].Time += shift
		}
	case 5:
		trace = append(trace, clone(trace[i:i+1])...)
		trace[len(trace)-1].Time = trace[len(trace)-2].Time + int64(random(3))*int64(time.Second)
	case 6:
		trace = trace[:max(1, len(trace)-1)]
	}
	return trace
}

var templateNames = strings.Fields(`existence absence exactly at_least at_most init end choice exclusive_choice responded_existence
	co_existence response alternate_response chain_response precedence alternate_precedence chain_precedence succession
	alternate_succession chain_succession not_responded_existence not_co_existence not_response not_precedence not_succession
	not_chain_response not_chain_precedence not_chain_succession`)

const countedTemplates, unaryTemplates, templatesWithoutActivation = 5, 7, 9

// anyTemplate draws a constraint of a model, or a call with formulas as its arguments.
func anyTemplate(t runtest.Tester, random func(int) int) *grammar.Formula {
	i := random(len(templateNames))
	name, arity, relation := templateNames[i], 2, ""
	if i < countedTemplates {
		name += fmt.Sprint(1 + random(3))
	}
	if i < unaryTemplates {
		arity = 1
	}
	if random(3) == 0 {
		args := []string{runtest.AnyFormula(random, 1+random(3)).String(), runtest.AnyFormula(random, 1+random(3)).String()}
		f, err := grammar.Parse(name + "(" + strings.Join(args[:arity], ", ") + ")")
		if err != nil {
			t.Skip(err)
		}
		return f
	}
	if i >= templatesWithoutActivation {
		relation = []string{"", "", "same x", "T.x > A.y", "different x and same y"}[random(5)]
	}
	period := []string{"", "", "0,2,s", "1,3,s", "0,0,s", "1,inf,s"}[random(6)]
	properties, _, err := grammar.ParseDeclare("", name+[]string{"[a] | |", "[a, b] | |" + relation + "|"}[arity-1]+period)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return properties[0].Formula
}

func stillFails(property *grammar.Formula, f explain.Episode, trace []reference.Cell) bool {
	switch first := f.Reason.Facts[0]; {
	case first.Kind == explain.Counted && first.Window.Direction == explain.Forwards: // a template's number
		return !reference.Holds(property, trace)
	case f.Repeated:
		return reference.BodyAt(grammar.New(grammar.Always, f.Obligation), trace, int(f.Raised.Cell-1), false, 0) == reference.No
	}
	return !reference.Holds(f.Obligation, trace)
}

func TestReasonsAreTrueAndEnough(t *testing.T) {
	kinds, kept := map[explain.Kind]int{}, 0
	testenv.Property(t, 2000, func(t *rapid.T, random func(int) int) {
		f := runtest.AnyFormula(random, 1+random(10))
		switch random(4) {
		case 0:
			f = anyTemplate(t, random)
		case 1:
			f = generate.WithTerms(random, 2+random(8), generate.Reducers...)
		}
		trace := generate.Events(random, f)
		r := runtest.New(t, f, runner.Options{}, Wants{Explain: ExplainAll, All: random(2) == 0}, false).Whole(trace)[0]
		failures := r.Explanation.Failures
		if (len(failures) == 0) != reference.Holds(f, trace) {
			t.Fatalf("%s on %v has the failures %+v", f, trace, failures)
		}
		for _, failure := range failures {
			if failure.Reason == nil || len(failure.Reason.Facts) == 0 {
				t.Fatalf("%s on %v: %s at %d has no reason", f, trace, failure.Obligation, failure.Raised.Cell)
			}
			for _, fact := range slices.Concat(failure.Reason.Facts, failure.Reason.Also) {
				kinds[fact.Kind]++
				if what := lie(fact, trace); what != "" {
					t.Fatalf("%s on %v: %s is wrong in %+v", f, trace, what, fact)
				}
			}
		}
		if len(failures) == 0 {
			return
		}
		// Walk away from the trace, by any change that leaves the facts true.
		failure, other := failures[random(len(failures))], trace
		for range 60 {
			next := changed(random, other)
			if int64(len(next)) < failure.Raised.Cell || slices.ContainsFunc(failure.Reason.Facts, func(fact explain.Fact) bool { return !isTrue(fact, next) }) {
				continue
			}
			other, kept = next, kept+1
			if !stillFails(f, failure, other) {
				t.Fatalf("%s on %v: %+v is true of %v too, where %s holds at %d", f, trace, failure.Reason.Facts, other, failure.Obligation, failure.Raised.Cell)
			}
		}
	})
	if len(kinds) <= int(explain.Counted) || kept == 0 {
		t.Errorf("the cases had only the kinds %v, and %d changes", kinds, kept)
	}
}

func TestActivationsAreThoseOfTheDefinition(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		f := anyTemplate(t, random)
		trace := generate.Events(random, f)
		r := runtest.New(t, f, runner.Options{}, Wants{Patterns: true, Activations: true}, false)
		r.Whole(trace)
		tally := r.Tally()
		if top, other := tally.Patterns.Top(1); other != 0 || (len(top) == 0) != reference.Holds(f, trace) {
			t.Fatalf("%s on %v has the patterns %v and %d other", f, trace, top, other)
		}
		if tally.Activations == nil {
			return
		}
		var total, violations int
		for side, rule := range f.Template().Rules {
			if rule != nil {
				total += len(failingCells(grammar.New(grammar.Always, grammar.New(grammar.Not, f.Template().Args[side])), trace))
				violations += len(failingCells(rule, trace))
			}
		}
		want := explain.Activations{Fulfilments: int64(total - violations), Violations: int64(violations)}
		if *tally.Activations != want || (violations == 0) != reference.Holds(f, trace) {
			t.Fatalf("%s on %v has %+v, not %+v", f, trace, *tally.Activations, want)
		}
	})
}
