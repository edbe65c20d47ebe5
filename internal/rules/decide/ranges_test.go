package decide

import (
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestSettled(t *testing.T) {
	for text, want := range map[string]string{
		`weekday(at) <= 7`: "holds", `weekday(at) == 0`: "fails", `weekday(at) < 7`: "", `weekday(at) != 8`: "holds",
		`len(x) >= 0`: "holds", `len(x) > 0`: "", `abs(x) < 0`: "fails", `0 <= distinct(x)`: "holds", `x + 1 >= 0`: "",
		`at >= 00:00`: "holds", `at > 00:00`: "", `at + 1h <= 23:59:59`: "", `count(a) >= 0`: "holds", `count(a) < 1`: "",
		`count(a) / count(true) <= 5`: "holds", `count(a) / count(true) < 1`: "", `count(a) / count(b) <= 1`: "",
		`count(x > 5) / count(exists(x)) > 1`: "fails", `count(a) / count[0,1m](true) <= 1`: "",
		`count(a & k == $k) / count(k == $k) <= 1`: "holds", `count(exists(k)) / count(k == $k) <= 1`: "", `count(k != $k) / count(b) <= 1`: "",
	} {
		got := ""
		if holds, settled := Settled(grammar.MustParse("G(" + text + ")").Args[0]); settled {
			got = map[bool]string{true: "holds", false: "fails"}[holds]
		}
		if got != want {
			t.Errorf("%s: %q, want %q", text, got, want)
		}
	}
}
