package prose_test

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

func TestPatternNamesItsPartOfAProperty(t *testing.T) {
	p := patternOf(explain.Fact{Formula: parse("b"), Place: explain.Next})
	p.Example.Several = true
	wantText(t, prose.Pattern(p), "for a: the next event was not b")
}

func TestSeen(t *testing.T) {
	seen := func(fact explain.Fact, values ...string) string {
		p := patternOf(fact)
		p.Cases = 3000
		for _, value := range values {
			p.Seen = append(p.Seen, explain.Sighting{Value: value, Cases: 1000})
		}
		return prose.Seen(p)
	}
	wantText(t, seen(explain.Fact{Formula: parse(`role == "x"`)}, "ann", "7"), `"ann" in 1,000, "7" in 1,000, others in 1,000`)
	wantText(t, seen(explain.Fact{Formula: parse("b")}, "c", "ER Triage"), `c in 1,000, "ER Triage" in 1,000, others in 1,000`)
	wantText(t, seen(counted(0, grammar.Greater, 2), "0", "1", "2"), "never in 1,000, once in 1,000, 2 times in 1,000")
	// The heading has the only value that these can have.
	wantText(t, seen(explain.Fact{Formula: parse(`role == "x"`), Holds: true}, "x"), "")
	wantText(t, seen(explain.Fact{Formula: parse("ok == true"), Value: "false"}, "false"), "")
}

// explained returns the failure of a case with one request, and a reply after each
// of the given numbers of seconds. The failure comes from an explainer, since a
// reason that is built by hand cannot be grouped into patterns.
func explained(t *testing.T, caseID string, replies ...int64) explain.Example {
	t.Helper()
	p, err := property.Compile("replied", parse("G(request -> F[0,5s] reply)"), property.Options{})
	if err != nil {
		t.Fatal(err)
	}
	schema := event.NewIndex(event.Schema{Observations: []grammar.Observation{{Name: "request"}, {Name: "reply"}}, Timed: true})
	const request, reply = 1, 2 // their bits
	batch := &event.Batch{Observed: []uint64{request}, Times: []int64{afterNoon(0)}, Lines: make([]int64, 1+len(replies))}
	for _, delay := range replies {
		batch.Observed = append(batch.Observed, reply)
		batch.Times = append(batch.Times, afterNoon(delay))
	}
	explainer, err := explain.New(p, schema, explain.FirstFailure)
	if err != nil {
		t.Fatal(err)
	}
	tracker := explainer.NewTracker(explain.Failures)
	defer tracker.Close()
	if err := tracker.Read(batch, 0, len(batch.Lines)); err != nil {
		t.Fatal(err)
	}
	failure := tracker.Explain(translate.Violated, true).Failures[0]
	explainer.GiveReasons(explain.Stretch{Batch: batch, Latest: true, Ended: true}, []*explain.Episode{&failure})
	return explain.Example{Case: caseID, Episode: failure}
}

func TestDelays(t *testing.T) {
	wantText(t, prose.Delays(&explain.Delays{}), "")
	wantText(t, prose.Delays(&explain.Delays{Cases: [...]int64{explain.NeverCame: 2, explain.Early: 1, explain.InTime: 0}}), "What was due never came in 2 cases; it came too soon in 1 case.")
	wantText(t, prose.Delays(&explain.Delays{Cases: [...]int64{explain.Late: 1, explain.InTime: 0}, Least: 1e9, Most: 1e9, LooksBack: true}), "What was due was too far away in 1 case, past the limit by 1s.")
	for cases, want := range map[int64]string{
		2:  "What was due came late in 2 cases, by 1s to 2s.",
		3:  "What was due came late in 3 cases, by 1s to 3s (median 2s).",
		11: "What was due came late in 11 cases, by 1s to 11s (median 6s, 90% by at most 10s).",
	} {
		var patterns explain.Patterns
		for late := range cases {
			patterns.Add(explained(t, "", 6+late))
		}
		wantText(t, prose.Delays(&patterns.Delays), want)
	}
}

func TestActivations(t *testing.T) {
	wantText(t, prose.Activations(&explain.Activations{Fulfilments: 1, Violations: 2}), "3 activations: 1 fulfilment, 2 violations.")
	wantText(t, prose.Activations(&explain.Activations{Violations: 1, Uncounted: 2}), "1 activation: 0 fulfilments, 1 violation, without 2 open or very long cases.")
}

func TestPatternsOfARun(t *testing.T) {
	replied := runner.Tally{Triggered: true, Counts: runner.Counts{Vacuous: 10}}
	replied.Verdicts[translate.Satisfied] = 15
	replied.Verdicts[translate.Violated] = 4
	replied.Patterns.Add(explained(t, "c1"))
	replied.Patterns.Add(explained(t, "c2", 6))
	replied.Patterns.Add(explained(t, "c3", 7))
	replied.Patterns.Add(explain.Example{Case: "without a reason", Episode: *triggered("F b")})

	var text strings.Builder
	w := prose.Writer{To: &text, Properties: []*property.Property{
		{Name: "never violated", Formula: parse("true")},
		{Name: "replied", Formula: parse("response(request, reply)")},
	}}
	w.Patterns(&runner.Summary{Tallies: []runner.Tally{{}, replied}})
	wantText(t, text.String(), `Patterns, by the first failure of each case

replied
  Each request must be followed by reply.
  Violated in 4 of 9 activated cases.
    2  reply came late, and was due within 5s  (as in case c2)
    1  no reply came within 5s  (as in case c1)
    1  other
  What was due never came in 1 case; it came late in 2 cases, by 1s to 2s; it was not the reason in 1 case.
`)
}
