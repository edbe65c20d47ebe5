package prose_test

import (
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// withFacts returns an episode whose reason is the facts.
func withFacts(facts ...explain.Fact) *explain.Episode {
	f := triggered("F b")
	f.Reason = &explain.Reason{Facts: facts}
	return f
}

func reason(facts ...explain.Fact) string { return prose.Reason(withFacts(facts...)) }

func patternOf(facts ...explain.Fact) *explain.Pattern {
	return &explain.Pattern{Example: explain.Example{Episode: *withFacts(facts...)}}
}

// A wording is a fact as a case's reason has it, and as the heading of a pattern has it.
type wording struct {
	fact            explain.Fact
	reason, heading string
}

func wantWordings(t *testing.T, wordings []wording) {
	t.Helper()
	for _, w := range wordings {
		wantText(t, reason(w.fact), w.reason)
		wantText(t, prose.Pattern(patternOf(w.fact)), w.heading)
	}
}

func cells(direction explain.Direction, low, high int) explain.Window {
	return explain.Window{Direction: direction, Cells: grammar.Bound{Low: low, High: high}}
}

func seconds(direction explain.Direction, low, high time.Duration) explain.Window {
	w := cells(direction, 0, grammar.Inf)
	w.Period = &grammar.Period{Low: low * time.Second, High: high * time.Second}
	return w
}

func frozenID(text string) []explain.Frozen {
	return []explain.Frozen{{Value: explain.Value{Field: "id", Text: text}}}
}

func TestNoReason(t *testing.T) {
	wantText(t, prose.Reason(triggered("F b")), "")
}

func TestComparisons(t *testing.T) {
	compared := func(formula, value string, holds bool) explain.Fact {
		return explain.Fact{Formula: parse(formula), Value: value, Holds: holds}
	}
	withID := func(value, frozen string) explain.Fact {
		return explain.Fact{Formula: parse("key == $id"), Value: value, Frozen: frozenID(frozen)}
	}
	wantWordings(t, []wording{
		{compared(`role == "manager"`, "intern", false), `role was "intern", not "manager"`, `role was not "manager"`},
		{compared(`role != "intern"`, "intern", false), `role was "intern"`, `role was "intern"`},
		{compared(`role == "manager"`, "", false), "role is missing", "role is missing"},
		{compared("n < 5", "7.5", false), "n was 7.5, not less than 5", "n was not less than 5"},
		{compared("n <= 5", "many", false), `n was "many", not at most 5`, "n was not at most 5"},
		{compared("n >= 500", "503", true), "n was 503, which is at least 500", "n was at least 500"},
		{compared("n in (1, 2)", "3", false), "n was 3, not one of (1, 2)", "n was not one of (1, 2)"},
		{compared(`msg !~ "err"`, `an "error"`, false), `msg was "an \"error\"", which is a match for "err"`, `msg was a match for "err"`},
		{compared(`tags has "db"`, "", false), `tags was not a list with "db"`, `tags was not a list with "db"`},
		{compared("exists(user)", "ann", true), "user is present", "user is present"},
		{compared("ok == true", "FALSE", false), "ok was false", "ok was false"},
		{withID("8", "7"), `key was "8", not $id ("7")`, "key was not $id"},
		{withID("8", ""), "$id is missing", "$id is missing"},
	})
	long := strings.Repeat("é", 100)
	wantText(t, reason(compared(`msg == "x"`, long+"é", false)), `msg was "`+long+`…", not "x"`)
}

func TestOccurrencesAndEdges(t *testing.T) {
	b := parse("b")
	wantWordings(t, []wording{
		{explain.Fact{Formula: b, Place: explain.Next, Value: "c"}, "the next event was c, not b", "the next event was not b"},
		{explain.Fact{Formula: b, Place: explain.Previous, Holds: true}, "the event before was b", "the event before was b"},
		{explain.Fact{Formula: b, Place: explain.Later, At: cell(7), Holds: true}, "b came at cell 7", "a later event was b"},
		{explain.Fact{Formula: b, Place: explain.Earlier, At: cell(1)}, "cell 1 was not b", "an earlier event was not b"},
		{explain.Fact{Formula: parse("false")}, "false never holds", "false never holds"},
		{explain.Fact{Kind: explain.Edge}, "the event was not the last", "the event was not the last"},
		{explain.Fact{Kind: explain.Edge, Holds: true, Window: cells(explain.Forwards, 1, 1)}, "no event came after it", "no event came after it"},
		{
			explain.Fact{Kind: explain.Edge, Holds: true, Window: cells(explain.Backwards, 3, 3)},
			"fewer than 3 events came before it", "fewer than 3 events came before it",
		},
	})
}

func TestWindows(t *testing.T) {
	for want, window := range map[string]explain.Window{
		"after it":                  cells(explain.Forwards, 1, grammar.Inf),
		"before it":                 cells(explain.Backwards, 0, grammar.Inf),
		"in the whole case":         cells(explain.BothWays, 0, grammar.Inf),
		"within 1 cell":             cells(explain.Forwards, 0, 1),
		"2 to 4 cells later":        cells(explain.Forwards, 2, 4),
		"exactly 3 cells before":    cells(explain.Backwards, 3, 3),
		"at least 2 cells later":    cells(explain.Forwards, 2, grammar.Inf),
		"within 5s before":          seconds(explain.Backwards, 0, 5),
		"within 1m before or after": seconds(explain.BothWays, 0, 60),
		"1s to 5s later":            seconds(explain.Forwards, 1, 5),
	} {
		wantText(t, reason(explain.Fact{Kind: explain.Throughout, Formula: parse("b"), Window: window}), "no b came "+want)
	}
	open := explain.Fact{Kind: explain.Throughout, Formula: parse("b & key == $id"), Frozen: frozenID("7"), Window: seconds(explain.Forwards, 0, 5), Open: true}
	wantText(t, reason(open), `no b with key == $id ($id = "7") came within 5s so far`)
	held := explain.Fact{Kind: explain.Throughout, Formula: parse("b"), Holds: true, Window: cells(explain.Forwards, 0, grammar.Inf)}
	wantText(t, reason(held), "b held at every event from it on")
}

// missed says that no approval came 2s to 5s after cell 2, but for a near miss.
func missed(miss explain.NearMiss) explain.Fact {
	return explain.Fact{
		Kind: explain.Throughout, Formula: parse("approve & n > 1"), At: timedCell(2, 10),
		Window: seconds(explain.Forwards, 2, 5), Misses: []explain.NearMiss{miss},
	}
}

func TestNearMisses(t *testing.T) {
	const none = "no approve with n > 1 came 2s to 5s later; "
	unfit := []explain.Fact{{Formula: parse("n > 1"), Value: "0", At: cell(4)}}
	wantWordings(t, []wording{
		{
			missed(explain.NearMiss{Event: timedCell(4, 19), Flaw: explain.TooFar}),
			"approve came after 9s, and was due 2s to 5s later", "approve came late, and was due 2s to 5s later",
		},
		{
			missed(explain.NearMiss{Event: timedCell(3, 10), Flaw: explain.TooNear}),
			none + "approve came after 0s, and was due 2s to 5s later", none + "approve came too soon, and was due 2s to 5s later",
		},
		{
			missed(explain.NearMiss{Event: timedCell(4, 13), Flaw: explain.Unfit, Facts: unfit}),
			none + "approve came at cell 4, but n was 0, not more than 1", "approve came, but n was not more than 1",
		},
		{
			missed(explain.NearMiss{Event: timedCell(1, 0), Flaw: explain.WrongSide}),
			none + "approve came only before it, at cell 1", none + "approve came only before it",
		},
		{
			missed(explain.NearMiss{Event: timedCell(6, 14), Flaw: explain.Blocked}),
			none + "approve came only after that, at cell 6", none + "approve came only after that",
		},
	})
}

func TestGaps(t *testing.T) {
	gap := func(at explain.Event, holds bool) explain.Fact {
		return explain.Fact{Kind: explain.Gap, Place: explain.Next, From: timedCell(2, 0), At: at, Holds: holds, Window: seconds(explain.Forwards, 0, 5)}
	}
	wantWordings(t, []wording{
		{gap(timedCell(3, 8), false), "the next event came after 8s, and was due within 5s", "the next event came late, and was due within 5s"},
		{gap(timedCell(3, 4), true), "cell 3 came 4s after cell 2", "that was within 5s"},
	})
}

func counted(count int, c grammar.Comparator, n int) explain.Fact {
	return explain.Fact{
		Kind: explain.Counted, Formula: parse("b"), Window: seconds(explain.Backwards, 0, 60),
		Count: count, Threshold: grammar.Threshold{Comparator: c, N: n},
	}
}

func TestCounts(t *testing.T) {
	negated := counted(5, grammar.GreaterOrEqual, 5)
	negated.Holds = true
	wantWordings(t, []wording{
		{counted(1, grammar.Greater, 2), "b came 1 of 3 times within 1m before", "b came fewer than 3 times within 1m before"},
		{counted(2, grammar.Less, 2), "b came 2 times within 1m before, and at most 1 is allowed", "b came more than once within 1m before"},
		{counted(1, grammar.Equal, 0), "b came once within 1m before, and none is allowed", "b came within 1m before, and none is allowed"},
		{counted(2, grammar.NotEqual, 2), "b came just 2 times within 1m before, which it must not", "b came just 2 times within 1m before, which it must not"},
		{negated, "b came 5 times within 1m before, and at most 4 are allowed", "b came more than 4 times within 1m before"},
	})
}

func TestFactsNameEachCellOnce(t *testing.T) {
	missing := func(field string, number int64) explain.Fact {
		return explain.Fact{Formula: parse(field + " == 1"), Place: explain.Later, At: cell(number)}
	}
	wantText(t, reason(missing("x", 3), missing("y", 3), missing("x", 4)), "in cell 3, x is missing and y is missing; in cell 4, x is missing")

	var many []explain.Fact
	for number := range int64(14) {
		many = append(many, missing("x", number+1))
	}
	_, end, _ := strings.Cut(reason(many...), "in cell 12, ")
	wantText(t, end, "x is missing; and 2 more facts")
}

func TestFirstEventOfARuleThatIsNotRepeated(t *testing.T) {
	f := withFacts(explain.Fact{Formula: parse("n > 1"), Value: "0", At: cell(1)})
	f.Repeated = false
	wantText(t, prose.Reason(f), "in the first event, n was 0, not more than 1")
	f.Reason.Facts[0] = explain.Fact{Kind: explain.Throughout, Formula: parse("b"), Window: seconds(explain.Forwards, 0, 5)}
	wantText(t, prose.Reason(f), "no b came within 5s, counting from the first event")
}
