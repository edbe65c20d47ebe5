package cli

import (
	"strings"
	"testing"
)

const (
	answered = "answered: G(req -> F[0,5s](resp & id == $id))\n"
	// A's second request is answered late, B's first never, and C's is still in time at the end.
	requests = "time,case,event,id\n0,A,req,1\n1,A,req,2\n2,B,req,7\n3,A,resp,1\n6.5,A,resp,2\n8,C,req,9\n"
)

func TestDeadlinesWithoutAClock(t *testing.T) {
	files(t, "spec.ltl", answered, "log.csv", requests)
	run("check", "--spec", "spec.ltl", "--output", "csv", "log.csv").expect(t, 1,
		"source,case,property,verdict,cell,at_end,line,vacuous",
		"log.csv,A,answered,violated,4,false,6,false",
		"log.csv,B,answered,violated,1,true,4,false",
		"log.csv,C,answered,violated,1,true,7,false")
}

func TestOpenEnded(t *testing.T) {
	files(t, "spec.ltl", answered, "log.csv", requests, "early.csv", "time,case,event,id\n0,A,req,1\n5,B,resp,1\n",
		"log.xes", `<log><trace><event><string key="concept:name" value="a"/></event></trace><trace><event><string key="concept:name" value="b"/></event></trace></log>`)
	run("check", "--spec", "spec.ltl", "--open-ended", "--output", "csv", "log.csv").expect(t, 1,
		"source,case,property,verdict,cell,at_end,line,deadline,vacuous",
		"log.csv,A,answered,violated,4,false,6,,false",
		"log.csv,B,answered,violated,1,false,4,1970-01-01T00:00:07Z,false",
		"log.csv,C,answered,presumably violated,1,false,7,,")
	// A cell may still come at the very time of the deadline.
	run("check", "--spec", "spec.ltl", "--open-ended", "early.csv").expect(t, 0,
		" violated  satisfied    vacuous  undecided  property",
		"        0          0          0          2  answered",
		"",
		"0 of 2 cases violated (1 property, 2 events)")
	run("check", "-f", "G(a -> F c)", "--open-ended", "--end-when", "b", "--output", "csv", "log.xes").expect(t, 0,
		"source,case,property,verdict,cell,at_end,line,deadline,vacuous",
		"log.xes,2,G(a -> F c),satisfied,1,true,1,,true",
		"log.xes,1,G(a -> F c),presumably violated,1,false,1,,")
}

func TestLateness(t *testing.T) {
	files(t, "spec.ltl", answered, "log.csv", "time,event,id\n10,resp,1\n9,req,1\n20,req,2\n17,resp,2\n16,idle,0\n30,idle,0\n")
	args := []string{"check", "--spec", "spec.ltl", "log.csv"}
	run(args...).expect(t, 2).says(t, "log.csv:3: time runs backwards, from 10s to 9s", "--sort-by", "--lateness")
	o := run(append(args, "--lateness", "2s")...).expect(t, 1, "violated   answered  at the deadline 25s, after cell 5 (line 4)")
	o.says(t, "log.csv:5: this event is 1s behind the clock, and is taken at the clock's time, 18s", "2 events in all came later")
	if o := run(append(args, "--lateness", "4s", "--strict")...); o.status != 1 {
		t.Errorf("with all events in time: %+v", o)
	}
}

func TestEndAfter(t *testing.T) {
	files(t, "log.csv", "time,case,event\n0,A,open\n1,B,open\n10,A,close\n11.5,B,close\n")
	run("check", "-f", "G(open -> F close)", "--end-after", "10s", "--output", "csv", "log.csv").expect(t, 1,
		"source,case,property,verdict,cell,at_end,line,deadline,vacuous",
		"log.csv,B,G(open -> F close),violated,1,true,3,,false",
		"log.csv,A,G(open -> F close),satisfied,2,true,4,,false",
		"log.csv,B,G(open -> F close),satisfied,1,true,5,,true")
	run("check", "-f", "F a", "--end-after", "1m", "--output", "csv", "--trace", "[a{time=0} - b{time=61} - b{time=62}]").expect(t, 1,
		"source,case,property,verdict,cell,at_end,line,deadline,vacuous",
		"'--trace,1,F a,satisfied,1,false,,,false",
		"'--trace,2,F a,violated,2,true,,,false")
}

func TestAll(t *testing.T) {
	files(t, "spec.ltl", answered, "log.csv", requests)
	args := []string{"check", "--spec", "spec.ltl", "--all", "--no-case", "log.csv"}
	run(args...).expect(t, 1,
		`violated   answered  at the deadline 6s, raised at cell 2 (line 3, 1s) with $id = "2"`,
		`violated   answered  at the deadline 7s, raised at cell 3 (line 4, 2s) with $id = "7"`,
		`violated   answered  at the end, after cell 6 (line 7), raised at cell 6 (line 7, 8s) with $id = "9"`,
		"answered fails at 3 cells in all")
	run(append(args, "--output", "jsonl", "--fail-fast", "--lateness", "0s")...).expect(t, 1,
		`{"source":"log.csv","case":"","property":"answered","verdict":"violated","cell":4,"at_end":false,"line":5,"deadline":"1970-01-01T00:00:06Z",`+
			`"cause":2,"cause_line":3,"cause_time":"1970-01-01T00:00:01Z","values":{"id":"2"}}`)
	run("check", "-f", "G(a & b)", "-f", "F b", "--all", "--output", "csv", "--trace", "[c - a,b - a]").expect(t, 1,
		"source,case,property,verdict,cell,at_end,line,deadline,cause,cause_line,cause_time,values,vacuous",
		"'--trace,,G(a & b),violated,1,false,,,1,,,,false",
		"'--trace,,G(a & b),violated,3,false,,,3,,,,false",
		"'--trace,,F b,satisfied,2,false,,,,,,,false")
}

func TestExplainAndPageShowTheDeadline(t *testing.T) {
	files(t, "spec.ltl", answered, "log.csv", requests)
	run("explain", "--spec", "spec.ltl", "--only-case", "A", "log.csv").expect(t, 1,
		"violated   answered  case A, at cell 4 (line 6)",
		`  req held at cell 2 (line 3, 1s) with $id = "2", which required F[0,5s](resp & id == $id).`,
		"  Reason: resp came after 5.5s, and was due within 5s.",
		"      line 2  0,A,req,1",
		"    > line 3  1,A,req,2  <- raised",
		"      line 5  3,A,resp,1",
		"    > line 6  6.5,A,resp,2  <- near miss")
	if o := run("check", "--spec", "spec.ltl", "--open-ended", "--output", "html", "log.csv"); o.status != 1 || strings.Count(o.stdout, `"label":"deadline"`) != 2 {
		t.Errorf("%+v", o)
	}
}

func TestLetsReachFormulasOnTheCommandLine(t *testing.T) {
	files(t, "lets.ltl", "let bad = status >= 500\nlet over = logout | bad\n", "log.csv", "event,status\na,200\nb,503\nc,200\n")
	run("check", "--spec", "lets.ltl", "-f", "G !bad", "--end-when", "over", "--output", "csv", "log.csv").expect(t, 1,
		"source,case,property,verdict,cell,at_end,line,vacuous", "log.csv,1,G !bad,violated,2,false,3,false", "log.csv,2,G !bad,satisfied,1,true,4,false")
}

func TestEndWhenThatNeverHolds(t *testing.T) {
	for _, never := range []string{"false", "a & false", "O false"} {
		if rows := run("check", "-f", "F b", "--end-when", never, "--output", "jsonl", "--trace", "[a - b]").rows(t); len(rows) != 1 || rows[0].Verdict != "satisfied" {
			t.Errorf("--end-when %s: %v", never, rows)
		}
	}
}

func TestStatusIsTheSameForEveryOutput(t *testing.T) {
	for output := range outputs {
		for _, rules := range []string{"1", "16", "200000"} {
			if o := run("check", "-f", "precedence(b, a)", "--max-rules", rules, "--output", output, "--trace", "[a - b]"); o.status != 1 {
				t.Errorf("%s with %s rules: %+v", output, rules, o)
			}
		}
	}
}

func TestStepsOfLinearRules(t *testing.T) {
	run("steps", "-f", "a", "--linear", "--trace", "[a]").expect(t, 0,
		"cell 1", "  state  [{a}]", "  + obs  [{a}], a, END", "  eval   [a]T, SUCCESS", "  STOP   PROPERTY SATISFIED")
	run("steps", "-f", "with(x) X[0,1s](x > $x)", "--output", "jsonl", "--trace", "[{time=3,x=5} - {time=4,x=4.5}]").expect(t, 1,
		`{"cell":1,"state":["[{with(x) X[0,1s](x > $x)}]"],"observed":["N=3s","x=5","x=\"5\""],"eval":["open([{gap X[0,1s](x > $x)}(3s, x=5)])"],`+
			`"react":["[{gap X[0,1s](x > $x)}(3s, x=5)]"],"verdict":"presumably violated","owed":"X[0,1s](x > 5)"}`,
		`{"cell":2,"state":["[{gap X[0,1s](x > $x)}(3s, x=5)]"],"observed":["N=4s","x=4.5","x=\"4.5\"","END"],"eval":["[x > $x](x=5)F","open([])","FAILURE"],`+
			`"react":[],"verdict":"violated","owed":"false"}`)
}
