package prose

import (
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestMeaning(t *testing.T) {
	for formula, want := range map[string]string{
		`!crash`:                          "At the first event, no crash occurs.",
		`G !crash & F done`:               "At every event, no crash occurs. From the first event on, done occurs at that event or later.",
		`G(a & x > 1 -> F[1s,2s] b)`:      "Whenever a with x > 1 occurs, b occurs 1s to 2s later.",
		`G(a -> G[0,5s] !b)`:              "Whenever a occurs, no b occurs at most 5s later, that event included.",
		`G(a -> O[0,0s] b)`:               "Whenever a occurs, b occurs at the same time, that event included.",
		`G(a -> WX[2] b)`:                 "Whenever a occurs, b occurs 2 events later, if there is one.",
		`G(a -> !b S c)`:                  "Whenever a occurs, c occurs at that event or earlier, and since then no b occurs.",
		`G(a -> Y[0,1m](b | count(c)>1))`: "Whenever a occurs, (b occurs or count(c) > 1) at the event before, which is at most 1m earlier.",
		`succession(a, b)`:                "Each a must be followed by b. Each b must be preceded by a.",
	} {
		if got := Meaning(grammar.MustParse(formula)); got != want {
			t.Errorf("%s:\n got %s\nwant %s", formula, got, want)
		}
	}
}
