package prose_test

import (
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// Most episodes in these tests are built by hand, so only the wording is under test.

var parse = grammar.MustParse

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// cell returns an event that has no line or time.
func cell(number int64) explain.Event { return explain.Event{Cell: number, Time: event.NoTime} }

var noon = time.Date(2025, 3, 1, 12, 0, 0, 0, time.UTC)

func afterNoon(seconds int64) int64 { return noon.UnixNano() + seconds*int64(time.Second) }

func timedCell(number, seconds int64) explain.Event {
	return explain.Event{Cell: number, Time: afterNoon(seconds)}
}

// triggered returns an episode of G(a -> obligation), raised in cell 2 and settled in cell 5.
func triggered(obligation string) *explain.Episode {
	return &explain.Episode{
		Conjunct: &explain.Conjunct{
			Rule: parse("G(a -> " + obligation + ")"), Repeated: true,
			Trigger: parse("a"), Obligation: parse(obligation), Activation: explain.NoActivation,
		},
		Raised:   explain.Passage{Event: cell(2)},
		Settled:  explain.Passage{Event: cell(5)},
		Deadline: event.NoTime,
	}
}

func TestNumber(t *testing.T) {
	for n, want := range map[int64]string{
		0: "0", 999: "999", 1000: "1,000", 123456: "123,456", 1234567: "1,234,567", -123: "-123", -123456: "-123,456",
	} {
		wantText(t, prose.Number(n), want)
	}
}

func TestPlural(t *testing.T) {
	wantText(t, prose.Plural(0, "case"), "0 cases")
	wantText(t, prose.Plural(1, "property"), "1 property")
	wantText(t, prose.Plural(1200, "property"), "1,200 properties")
	wantText(t, prose.Plural(2, "day"), "2 days")
}

func TestPlace(t *testing.T) {
	wantText(t, prose.Place(3, "", 0), "cell 3")
	wantText(t, prose.Place(3, "", 17), "cell 3 (line 17)")
	wantText(t, prose.Place(3, "app.log", 17), "cell 3 (app.log:17)")
}

func TestLongFormulaIsMarkedAsCut(t *testing.T) {
	f := parse(strings.Repeat("a U ", 300) + "b")
	if prose.Formula(f, prose.Complete) != f.String() {
		t.Error("the complete formula is cut")
	}
	for _, text := range []string{prose.Formula(f, prose.Readable), prose.Words(f)} {
		if !strings.HasSuffix(text, "…") || len(text) > prose.Readable+20 {
			t.Errorf("got %s", text)
		}
	}
}

func TestWhen(t *testing.T) {
	failure := triggered("F b")
	failure.Frozen = []explain.Value{{Field: "id", Text: "7"}, {Field: "user name"}}
	const values = ` with $id = "7", $"user name" missing`
	none, deadline := event.NoTime, afterNoon(5)
	for want, r := range map[string]runner.Result{
		"after cell 5":                         {Verdict: translate.PresumablyViolated, Cell: 5, Deadline: none},
		"at cell 5 (line 9)":                   {Verdict: translate.Violated, Cell: 5, Line: 9, Deadline: none},
		"at the end, after cell 5":             {Verdict: translate.Satisfied, Cell: 5, AtEnd: true, Deadline: none},
		"at cell 2" + values:                   {Verdict: translate.Violated, Cell: 2, Deadline: none, Failure: failure},
		"at cell 5, raised at cell 2" + values: {Verdict: translate.Violated, Cell: 5, Deadline: none, Failure: failure},

		"at the end, after cell 2, raised at cell 2" + values:             {Verdict: translate.Violated, Cell: 2, AtEnd: true, Deadline: none, Failure: failure},
		"at the deadline 2025-03-01T12:00:05Z, after cell 5":              {Verdict: translate.Violated, Cell: 5, Deadline: deadline},
		"at the deadline 2025-03-01T12:00:05Z, raised at cell 2" + values: {Verdict: translate.Violated, Cell: 2, Deadline: deadline, Failure: failure},
	} {
		wantText(t, prose.When(&r), want)
	}
}

func verdictLine(w prose.Writer, name string, r *runner.Result) string {
	var text strings.Builder
	w.To = &text
	w.Properties = []*property.Property{{Name: name}}
	w.Verdict(r)
	return text.String()
}

func TestVerdict(t *testing.T) {
	r := &runner.Result{Source: &runner.Source{Name: "app.log"}, Verdict: translate.Violated, Cell: 3, Deadline: event.NoTime}
	wantText(t, verdictLine(prose.Writer{}, "paid", r), "violated   paid  at cell 3\n")
	wantText(t, verdictLine(prose.Writer{Colour: true}, "paid", r), "\x1b[31mviolated \x1b[0m  \x1b[1mpaid\x1b[0m  at cell 3\n")
	r.Case = "17"
	wantText(t, verdictLine(prose.Writer{Sources: true}, "paid", r), "violated   paid  app.log, case 17, at cell 3\n")
}

func TestUsersTextCannotActOnATerminal(t *testing.T) {
	const hostile = "x\x1b[2J\ny"
	r := &runner.Result{Source: &runner.Source{Name: hostile}, Case: hostile, Deadline: event.NoTime, Failure: triggered("F b")}
	r.Failure.Frozen = []explain.Value{{Field: hostile, Text: hostile}}
	r.Failure.Raised.Input = hostile
	r.Failure.Raised.Line = 1
	for _, text := range []string{
		strings.TrimSuffix(verdictLine(prose.Writer{Sources: true}, hostile, r), "\n"),
		reason(explain.Fact{Formula: parse(`role == "manager"`), Value: hostile}),
		reason(explain.Fact{Formula: parse("b"), Value: hostile}),
	} {
		if strings.ContainsAny(text, "\x1b\n") || !strings.Contains(text, "[2J") {
			t.Errorf("got %q", text)
		}
	}
}
