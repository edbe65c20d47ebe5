package rulerunner_test

import (
	"fmt"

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
