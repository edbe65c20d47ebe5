package cli

import (
	"encoding/json"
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
		d := conformance.Disagreement{Formula: generate.Rescaled(random, generate.Full(random, 2+random(6)))}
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
		args := []string{"conform", "--backends", "native", "--output", "jsonl", "--linear", "--lenient", "-f", d.Formula.String(), "--trace", d.Notation()}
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
