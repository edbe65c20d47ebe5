package prose_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// logged returns an event of a log with a header line.
func logged(number int64) explain.Event {
	return explain.Event{Cell: number, Line: number + 1, Time: event.NoTime, Text: fmt.Sprint("event ", number)}
}

func passage(number int64) explain.Passage {
	p := explain.Passage{Event: logged(number)}
	for i := range p.Before {
		before := number - int64(len(p.Before)-i)
		if before > 0 {
			p.Before[i] = logged(before)
		}
	}
	return p
}

func between(raised, settled int64) explain.Episode {
	f := *triggered("b U c")
	f.Raised = passage(raised)
	f.Settled = passage(settled)
	return f
}

// reasons starts with a line break, so that the expected texts can start on a line of their own.
func reasons(v translate.Verdict, x explain.Explanation, all bool) string {
	var text strings.Builder
	prose.Writer{To: &text}.Reasons(&runner.Result{Verdict: v, Explanation: &x}, all)
	return "\n" + text.String()
}

func TestFailureShowsTheEventsAroundIt(t *testing.T) {
	wantText(t, reasons(translate.Violated, explain.Explanation{Failures: []explain.Episode{between(2, 9)}}, false), `
  a held at cell 2 (line 3), which required b U c.
  That was broken at cell 9 (line 10).
      line 2   event 1
    > line 3   event 2  <- raised
      (4 more events)
      line 8   event 7
      line 9   event 8
    > line 10  event 9  <- broken
`)
}

func TestFailureWithAReasonMarksItsEvents(t *testing.T) {
	f := between(1, 3)
	f.Reason = &explain.Reason{Facts: []explain.Fact{
		{Formula: parse("b"), Place: explain.Next, At: logged(2)},
		{
			Kind: explain.Throughout, Formula: parse("c"), At: logged(1), Window: cells(explain.Forwards, 0, 2),
			Misses: []explain.NearMiss{{Event: logged(5), Flaw: explain.TooFar}},
		},
	}}
	// The reason takes the place of what is owed.
	wantText(t, reasons(translate.Violated, explain.Explanation{Failures: []explain.Episode{f}, Owed: parse("b U c")}, false), `
  a held at cell 1 (line 2), which required b U c.
  Reason: the next event was not b; c came after 4 cells, and was due within 2 cells.
    > line 2  event 1  <- raised
    > line 3  event 2  <- the reason
      line 4  event 3  (the failure is certain here)
      (1 more event)
    > line 6  event 5  <- near miss
`)
}

func TestOpenCaseSaysWhatIsOwed(t *testing.T) {
	f := between(1, 1)
	f.AtEnd = true
	wantText(t, reasons(translate.PresumablyViolated, explain.Explanation{Failures: []explain.Episode{f}, Owed: parse("b U c")}, false), `
  a held at cell 1 (line 2), which required b U c.
  That has not been met by cell 1 (line 2).
    > line 2  event 1  <- raised, the latest event
  Still owed: b U c
`)
}

func TestAllFailuresComeInTheOrderThatTheyArose(t *testing.T) {
	wantText(t, reasons(translate.Violated, explain.Explanation{Failures: []explain.Episode{between(2, 2), between(1, 2)}}, true), `
  a held at cell 1 (line 2), which required b U c.
  That was broken at cell 2 (line 3).
    > line 2  event 1  <- raised
    > line 3  event 2  <- broken

  a held at cell 2 (line 3), which required b U c.
  That did not hold there.
      line 2  event 1
    > line 3  event 2  <- broken
  It fails at 2 cells in all.
`)
}

func TestSatisfiedCase(t *testing.T) {
	always := between(1, 1)
	always.Conjunct = &explain.Conjunct{Rule: parse("G b"), Obligation: parse("b"), Repeated: true}
	wantText(t, reasons(translate.Satisfied, explain.Explanation{Witnesses: []explain.Episode{between(1, 2), between(0, 0), always}}, false), `
  a held at cell 1 (line 2), which required b U c.
  That was met at cell 2 (line 3).
    > line 2  event 1  <- raised
    > line 3  event 2  <- met
  G(a -> b U c) asked for nothing: a did not hold.
  b held at every cell that G b covers.
`)
	wantText(t, reasons(translate.Satisfied, explain.Explanation{Vacuous: parse("a")}, false), `
  It holds vacuously: its trigger, a, never occurred.
`)
}
