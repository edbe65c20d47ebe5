package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/translate"
)

func TestConformReadsBackAnyDisagreement(t *testing.T) {
	testenv.Property(t, 400, func(t *rapid.T, random func(int) int) {
		f := generate.Full(random, 2+random(6))
		if random(2) == 0 {
			f = generate.WithTerms(random, 2+random(6), generate.Reducers...)
		}
		d := conformance.Disagreement{Formula: generate.Rescaled(random, f)}
		rules, err := translate.CompileLinear(d.Formula)
		if err != nil {
			t.Skip(err)
		}
		cells := generate.WideEvents(random, d.Formula)
		for i, ticks := range generate.Ticks(random, d.Formula, cells) {
			d.Events = append(d.Events, conformance.Event{Labels: cells[i].Labels, Time: cells[i].Time, Fields: cells[i].Fields})
			for j := 0; j < len(ticks) && rules.Timed; j++ {
				d.Events = append(d.Events, conformance.Event{Time: ticks[j], Tick: true})
			}
		}
		args := []string{"conform", "--backends", "native", "--output", "jsonl", "--linear", "--lenient", "--formula=" + d.Formula.String(), "--trace", d.Notation()}
		for _, tick := range d.Ticks() {
			args = append(args, "--tick", tick)
		}
		var got struct{ Cells, Satisfied int }
		o := run(args...)
		if json.Unmarshal([]byte(o.stdout), &got) != nil || o.status != 0 || got.Cells != len(cells) || got.Satisfied == 1 != reference.Holds(d.Formula, cells) {
			t.Fatalf("%q: %+v", args, o)
		}
	})
}

// The reference reads no zone, list or decimal comma, and has to get their values all the same.
func TestConformTakesTheTermsOfALog(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log.jsonl")
	lines := `{"event": "a", "time": "2024-03-31 01:59:59", "took": "250ms", "args": ["x", "y"], "cost": "1,5", "user": "Ann"}
{"event": "b", "time": "2024-03-31 03:00:02", "took": "1.5s", "args": ["z"], "cost": "2,25", "user": "ann"}
`
	if err := os.WriteFile(log, []byte(lines), 0o600); err != nil {
		t.Fatal(err)
	}
	for formula, satisfied := range map[string]int{
		"G(a -> X(time == $time + 3s))":                     1,
		"with(time) X(time < $time + 3s)":                   0,
		"with(args, time) X(len(args) + 1 == len($args))":   1,
		"G WX(weekday(time) == weekday($time))":             1,
		"F(sum(took) == 1750ms & max(time) > 03:00)":        1,
		"F(avg(cost) == 1.875 & distinct(lower(user)) < 2)": 1,
		"G(sum(cost) < 3.75)":                               0,
	} {
		o := run("conform", "--output", "jsonl", "--backends", "prolog", "--zone", "Europe/Berlin", "--decimal", "comma", "-f", formula, log)
		var got struct{ Pairs, Satisfied int }
		if json.Unmarshal([]byte(o.stdout), &got) != nil || o.status != 0 || got.Pairs != 1 || got.Satisfied != satisfied {
			t.Errorf("%s: %+v", formula, o)
		}
	}
}

func TestConformRefusesBadTicks(t *testing.T) {
	const timed, trace = "F[0,1s] a", "[{time=1} - {time=2}]"
	for want, args := range map[string][]string{
		"give one with --trace":      {"-f", timed, "--tick", "1=1s"},
		"with a bound in time":       {"-f", "F a", "--trace", trace, "--tick", "1=1s"},
		"expected a cell and a time": {"-f", timed, "--trace", trace, "--tick", "0=1s"},
		"a trace has only 2":         {"-f", timed, "--trace", trace, "--tick", "3=5s"},
		"goes back from 5s to 2s":    {"-f", timed, "--trace", trace, "--tick", "1=5s"},
	} {
		run(append([]string{"conform"}, args...)...).expect(t, 2).says(t, want)
	}
}
