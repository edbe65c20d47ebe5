package advice

import (
	"io"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// advise watches some JSON Lines, and returns what would be said early and at the end.
func advise(t *testing.T, formula, text string) (early, last string) {
	t.Helper()
	var settings observe.Settings
	settings.Observations = grammar.MustParse(formula).Observations()
	plan, err := observe.NewPlan(settings)
	if err != nil {
		t.Fatal(err)
	}
	var b observe.Block
	var seen Sightings
	brief := NewBrief(plan)
	watcher, ledger := NewWatcher(brief), NewLedger(brief)
	maker, reader := observe.NewMaker(plan, watcher), format.EmptyRecords(&format.Options{})
	chunk := format.Chunk{Text: []byte(strings.ReplaceAll(text, "} ", "}\n") + "\n"), Line: 1, State: &format.State{}, End: io.EOF}
	watcher.Begin(&seen)
	maker.Begin(&b, plan.Start())
	reader.NewParser(maker)(chunk)
	maker.Finish()
	watcher.Finish(&b, format.State{})
	watcher.Survey(reader, chunk, &b)
	ledger.Add(&b, &seen)

	notices, _ := Unseen([]*Ledger{ledger})
	for _, count := range ledger.Counts() {
		notices = append(notices, count.Notice())
	}
	notices = append(notices, (&CaseAdviser{Ledger: ledger}).Advise(&b)...)
	return join((&Speller{Ledger: ledger}).Suspect(&seen)), join(notices)
}

func join(notices []warning.Notice) string {
	var texts []string
	for _, n := range notices {
		texts = append(texts, n.String())
	}
	return strings.Join(texts, " / ")
}

func TestAdvice(t *testing.T) {
	for _, c := range []struct{ formula, text, early, last string }{
		{`a & s == "x" & exists(gone)`, `{"event":"a","s":"y"}`, "", ""},
		{"a", `{"a":false}`, "", ""},
		{"reqest", `{"event":"request"}`, `"reqest" is not observed, but "request" is; is it misspelt? [unseen]`, `"reqest" is never observed (the nearest name is "request") [unseen]`},
		{"step1", `{"event":"step2"}`, "", `"step1" is never observed (the nearest name is "step2") [unseen]`},
		{"paid", `{"msg":"paid"}`, `"paid" is not observed; the field "msg" has "paid" as a value, so give --event "msg" [unseen]`, `give --event "msg"`},
		{`level != "error"`, `{"level":"ERROR"}`, `the field "level" is never "error", but it is "ERROR"`, "[spelling]"},
		{`level != "error"`, `{"level":"ERROR"} {"level":"error"}`, "", ""},
		{`tags has "x"`, `{"tags":["a","X"]}`, `is never "x", but it is "X"`, "[spelling]"},
		{`msg contains "failed pass"`, `{"msg":"a Failed Password"}`, `never has "failed pass", but it has "Failed Pass"; contains minds letter case`, "[spelling]"},
		{`msg contains "failed"`, `{"msg":"Failed"} {"msg":"it failed"}`, "", ""},
		{`msg contains "failed" & msg contains "Failed"`, `{"msg":"Failed"}`, "", ""},
		{`msg contains "ERROR"`, `{"msg":"no error"}`, "", ""},
		{`msg startswith "failed" & msg endswith "it"`, `{"msg":"It Failed"}`, "", ""},
		{`a.b endswith ".exe"`, `{"a":{"b":"a.exe.EXE"}}`, `never has ".exe", but it has ".EXE"`, "[spelling]"},
		{`msg == "failed"`, `{"msg":"Failed login"}`, `never just "failed"; == compares the whole text, and contains "Failed" finds`, "never just"},
		{`msg like "failed"`, `{"msg":"it failed"}`, `like compares the whole text`, "never just"},
		{`msg == "failed" & state == "ok"`, `{"msg":"it failed","state":"not ok"} {"msg":"failed"}`, "", ""},
		{`"Failed login"`, `{"msg":"Failed login of bo"}`, "", `so write msg contains "Failed login", or name one with --event`},
		{`message contains "a"`, `{"msg":"a"}`, "", `(the message is in "msg")`},
		{"log_in", `{"event":"log_in"} {"event":"LOG_IN"} {"event":"LOG_IN"}`, "", "2 events not observed for differing"},
		{`n > "10" & n >= "20"`, `{"n":9} {"n":30}`, "", "1 number compared as text"},
		{"a & b", `{"event":"a","order_id":1} {"event":"b","event_id":2}`, "", `if "order_id" names the case, give --case "order_id", or else --no-case`},
		{"a", `{"event":"a","case":"['x', 'y']"}`, "", `write --case "case[]" [list]`},
	} {
		early, last := advise(t, c.formula, c.text)
		if !strings.Contains(early, c.early) || !strings.Contains(last, c.last) || (early == "") != (c.early == "") || (last == "") != (c.last == "") {
			t.Errorf("%s on %s:\ngot  %s, and then %s\nwant %s, and then %s", c.formula, c.text, early, last, c.early, c.last)
		}
	}
}
