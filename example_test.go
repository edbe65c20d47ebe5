package rulerunner_test

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner"
)

func Example() {
	property := rulerunner.MustCompile("G(request -> F response)")
	monitor := property.NewMonitor()
	fmt.Println(monitor.Step("request"))
	fmt.Println(monitor.Step("response"))
	// Output:
	// presumably violated
	// presumably satisfied
}

func ExampleCompile() {
	_, err := rulerunner.Compile("G(order -> )")
	fmt.Println(err)
	// Output:
	// formula:1:12: expected a formula after "->"
	//   G(order -> )
	//              ^
}

// The caller evaluates comparisons, and reports those that hold by their text.
func ExampleProperty_Observations() {
	property := rulerunner.MustCompile("G(status>=500 -> X retry)")
	fmt.Printf("%q\n", property.Observations())
	monitor := property.NewMonitor()
	monitor.Step("status >= 500")
	fmt.Println(monitor.Step("give up"))
	// Output:
	// ["retry" "status >= 500"]
	// violated
}

func ExampleMonitor_Owed() {
	monitor := rulerunner.MustCompile("G(request -> F[0,3] response)").NewMonitor()
	monitor.Step("request")
	monitor.Step()
	fmt.Println(monitor.Owed())
	// Output: F[0,1] response & G(request -> F[0,3] response)
}

// A hot loop resolves its cells once.
func ExampleMonitor_StepCell() {
	property := rulerunner.MustCompile("G(lock -> X(!lock U unlock))")
	lock, unlock := property.Cell("lock"), property.Cell("unlock")
	monitor := property.NewMonitor()
	monitor.StepCell(lock)
	fmt.Println(monitor.StepCell(unlock).Final())
	// Output: satisfied
}

func ExampleSpec_Check() {
	spec := rulerunner.MustParseSpec("paid: G(order -> F[0,1h] pay)")
	log := "case,event,time\nA,order,2026-03-09 09:00\nB,order,2026-03-09 09:10\nB,pay,2026-03-09 09:30\nA,pay,2026-03-09 10:30\n"
	results, err := spec.Check(context.Background(), strings.NewReader(log), rulerunner.Options{Explain: true})
	if err != nil {
		panic(err)
	}
	for _, r := range results {
		fmt.Print(r, "\n", r.Explanation)
	}
	// Output:
	// violated   paid  case A, at cell 2 (line 5), raised at cell 1 (line 2, 2026-03-09T09:00:00Z)
	//   order held at cell 1 (line 2, 2026-03-09T09:00:00Z), which required F[0,1h] pay.
	//   Reason: pay came after 1h30m, and was due within 1h.
	//     > line 2  A,order,2026-03-09 09:00  <- raised
	//     > line 5  A,pay,2026-03-09 10:30  <- near miss
	// satisfied  paid  case B, at the end, after cell 2 (line 4)
}

func ExampleChecker() {
	spec := rulerunner.MustParseSpec("retried: G(status >= 500 -> X retry)")
	checker, err := spec.NewChecker(rulerunner.Options{}, func(r rulerunner.Result) {
		line, _ := json.Marshal(r)
		fmt.Println(string(line))
	})
	if err != nil {
		panic(err)
	}
	defer checker.Close()
	_ = checker.Feed(rulerunner.Event{Case: "A", Name: "call", Fields: map[string]any{"status": 503}})
	_ = checker.FeedJSON([]byte(`{"case":"A","event":"give up"}`))
	// Output:
	// {"source":"events","case":"A","property":"retried","verdict":"violated","cell":2,"at_end":false}
}
