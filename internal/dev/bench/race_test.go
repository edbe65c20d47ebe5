package main

import (
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

func TestRaceRefusesAnotherVerdict(t *testing.T) {
	testenv.Tool(t, "echo")
	b := bench{inputs: inputs{dir: t.TempDir()}, runs: 1, limit: time.Minute}
	for output, want := range map[string]string{"violated at cell 7": "", "violated at cell 8": "disagree", "satisfied": "no verdict"} {
		_, err := b.race(contender{command: []string{"echo", output}, pattern: violatedAt, want: "7"})
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", output, err, want)
		}
	}
}

func TestListMustBeWhole(t *testing.T) {
	c := contender{pattern: firstKey, list: []string{"b", "a"}}
	for output, right := range map[string]bool{"a\nb": true, "b\na": true, "a": false, "a\nb\nb": false, "a\nc": false, "": false} {
		if err := c.checkOutput(strings.NewReader(output)); (err == nil) != right {
			t.Errorf("%q: got %v", output, err)
		}
	}
}

func TestSlowContenderGivesALowerBound(t *testing.T) {
	testenv.Tool(t, "sleep")
	b := bench{inputs: inputs{dir: t.TempDir()}, runs: 3, limit: 50 * time.Millisecond}
	scores, err := b.race(contender{command: []string{"sleep", "60"}})
	if err != nil {
		t.Fatal(err)
	}
	if got := scores[0].format("%.3f s", scores[0].wall); !strings.HasPrefix(got, "more than") {
		t.Errorf("got %s", got)
	}
}

func TestRatioIsOfTheTimeAnEvent(t *testing.T) {
	ours := score{contender: contender{events: 1000}, wall: 1, processor: 2}
	peer := score{contender: contender{events: 100}, wall: 3, processor: 3}
	if got, want := ratio(peer, ours), "30.00 (15.00)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
