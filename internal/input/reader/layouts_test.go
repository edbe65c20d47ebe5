package reader

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

const (
	javaLine   = "2026-03-02 10:00:00,123 ERROR [main] shop.Till - no change\n"
	javaTrace  = "java.io.IOException: jammed\n\tat shop.Till.open(Till.java:7)\n"
	syslogLine = "Mar  2 10:00:00 box till[7]: "
	accessLine = `192.0.2.1 - ann [02/Mar/2026:10:00:00 +0000] "GET /a HTTP/1.1" 404 12` + "\n"
)

func withReading(r reading) Options { return Options{Reading: r} }

// layoutSamples are read as logSamples are. The layouts' own package has their orders and corners.
var layoutSamples = []logSample{
	{about: "access", name: "x", text: accessLine + "cut off\n", fields: "ip,user,status", want: "192.0.2.1|ann|404 / ||", warning: "1 line read as plain text"},
	{about: "stack trace", name: "x", text: javaLine + javaTrace + javaLine, fields: "level,msg,shape", want: "ERROR|no change\n" + strings.TrimSpace(javaTrace) + "|no change / ERROR|no change|no change"},
	{about: "stack trace in line", name: "x.log", text: javaLine + javaTrace, fields: "level,line", want: "ERROR|" + strings.TrimSpace(javaLine+javaTrace)},
	{about: "stack trace in no name", name: "x.log", text: javaLine + javaTrace, options: withReading(reading{Event: "msg"}), fields: "msg", want: "no change"},
	{about: "only whole lines", name: "x.log", text: "ERROR:a:b\n c\n", fields: "line", want: "ERROR:a:b / c"},
	{
		about: "whole lines and a name", name: "x.log", text: "ERROR:a:b\n c\n", options: Options{Schema: event.Schema{Observations: plain("crash")}},
		fields: "line", want: "ERROR:a:b / c", warning: "a text log has no event names",
	},
	{about: "only the prefix and whole lines", name: "x.log", text: "db | ERROR:a:b\ndb | c\n", fields: "service,line", want: "db|db | ERROR:a:b / db|db | c"},
	{about: "no time", name: "x", text: "ERROR:root:jammed\n", fields: "level,logger", want: "ERROR|root"},
	{about: "a banner first", name: "x.log", text: "== Till ==\n" + javaLine, fields: "level", want: " / ERROR", warning: "1 line read as plain text"},
	{
		about: "traces of two services", name: "x.log", fields: "service,msg", want: "a|no change\n at 1 / b| / a|no change", warning: "1 line read as plain text",
		text: "a | " + javaLine + "a |  at 1\nb | ready\na | " + javaLine,
	},
	{
		about: "a trace in pieces", name: "x.log", fields: "time,msg", want: stamp + "|no change\n\tat ab / " + stamp + "|no change",
		text: stamp + " stdout F " + javaLine + stamp + " stdout P \tat a\n" + stamp + " stdout F b\n" + stamp + " stdout F " + javaLine,
	},
	{about: "a trace from Docker", name: "x", text: docker("stdout", javaLine) + docker("stdout", "\tat a\n"), fields: "level,msg", want: "ERROR|no change\n\tat a"},
	{about: "rsyslog", name: "x", text: "2026-03-02T10:00:00.5+01:00 box till: up\n", fields: "time,app,msg", want: "2026-03-02T10:00:00.5+01:00|till|up"},
	{about: "journalctl", name: "x", text: "-- Boot 1f --\n" + syslogLine + "a\n      b\n-- Reboot --\n" + syslogLine + "c\n", fields: "msg", want: "a\n      b / c"},
	{about: "JSON in a message", name: "x", text: "<14>" + syslogLine + `{"level":"error","host":"h","a":{"n":1}}` + "\n", fields: "level,host,a.n", want: "error|box|1"},
	{about: "JSON after words", name: "x", text: syslogLine + `got {"n":1,"msg":"m"} k=2` + "\n", fields: "n,k,msg", want: `1|2|got {"n":1,"msg":"m"} k=2`},
	{
		about: "pairs among words", name: "x", fields: "to,n,s,q,app", want: "<a@b.example>|5|x \"y\"|p q|till",
		text: syslogLine + `sent: to=<a@b.example>, (n=5) s="x \"y\"" q='p q' app=other /u?a=1,n=2` + "\n",
	},
	{about: "a pair is no case", name: "x", text: syslogLine + "up\n" + syslogLine + "in any case=7\n", fields: "pid", want: "7 / 7"},
	{about: "a line without the case", name: "x", text: syslogLine + "a\nMar  2 10:00:01 box kernel: b\n", options: withReading(reading{Case: "pid"}), fields: "msg", want: "a", warning: "1 record skipped"},
	{about: "colors", name: "x.log", text: "\x1b[2mn=\x1b[0m1 \x1b[1;31ms\x1b[m=a\n", fields: "n,s", want: "1|a"},
	{about: "colors in a layout", name: "x.log", text: "10:00:00 \x1b[31mERROR\x1b[0m jammed\x1b[K\n", fields: "level,msg", want: "ERROR|jammed"},
	{about: "audit", name: "x", text: "type=A msg=audit(1772445600.100:8): pid=9 msg='op=login res=failed'\n", fields: "type,time,serial,op,res", want: "A|1772445600.100|8|login|failed"},
	{about: "a layout beside JSON", name: "x.log", text: "{\"n\":1}\n" + accessLine, fields: "n,status", want: "1| / |404"},
	{about: "a banner beside JSON", name: "x.log", text: "{\"n\":1}\n" + javaLine + " at\n", fields: "n", want: "1 /  / ", warning: "2 lines read as plain text"},
	{about: "any layout", name: "x.log", text: "{\"n\":1}\n" + javaLine + " at\n", options: withReading(reading{Layout: "any"}), fields: "n,msg", want: "1| / |no change\n at"},
	{about: "no layout", name: "x.log", text: javaLine, options: withReading(reading{Layout: "none"}), fields: "level,line", want: "|" + strings.TrimSpace(javaLine), warning: "plain text"},
	{about: "a forced layout", name: "x", text: syslogLine + "up\n", options: withReading(reading{Layout: "level"}), fields: "msg", want: "box till[7]: up"},
	{about: "an unknown layout", name: "x", text: javaLine, options: withReading(reading{Layout: "java"}), fields: "msg", err: "--layout takes audit, access, syslog, level, any or none"},
	{about: "a layout of a table", name: "x.csv", text: "a\n1\n", options: withReading(reading{Layout: "level"}), fields: "a", err: "--layout is for text logs"},
	{about: "a pattern and a layout", name: "x", text: javaLine + javaTrace, options: withReading(reading{Pattern: []string{`no (?P<n>\w+)`}}), fields: "n,level", want: "change|ERROR", warning: "2 lines skipped"},
	{about: "a pattern for another input", name: "x.jsonl", text: `{"n":1}`, options: Options{Reading: reading{Pattern: []string{"z"}}, Inputs: []string{"x.jsonl", "y.log"}}, fields: "n", want: "1"},
	{about: "a pattern for no input", name: "x.jsonl", text: `{"n":1}`, options: Options{Reading: reading{Pattern: []string{"z"}}, Inputs: []string{"x.jsonl", "y.csv"}}, fields: "n", err: "--pattern is for text logs"},

	{about: "bare words", name: "x.log", text: "s=a n=1 cached k=2 b=3 new\n", fields: "n,k,cached,new", want: "1|2|true|true"},
	{about: "words of a value", name: "x.log", text: "n=1 s=disk full\n", fields: "s", want: "disk", warning: "1 value without quotes cut at a space"},
	{about: "journald's bytes", name: "x.jsonl", text: `{"MESSAGE":[27,91,49,109,104,105,13]}` + "\n" + `{"MESSAGE":[1,300]}`, fields: "MESSAGE", want: "hi / [1,300]"},
	{
		about: "dated rows", name: "x.log", fields: "timestamp", want: "2024-01-01 23:59:58 / 2024-01-02 00:00:01 / 2024-01-05 08:00:00",
		text: "#Date: 2024-01-01 23:59:00\n#Fields: time a\n23:59:58 1\n00:00:01 1\n#Date: 05-Jan-2024 00:00:00\n08:00:00 1\n",
	},
	{about: "an unset item", name: "x.log", text: "#fields\tset\n#types\tvector[string]\na,-,\\x2d\n", fields: "set", want: `["a",null,"-"]`},
	{
		about: "interleaved pieces", name: "x.log", fields: "time,n", want: "2025-03-01T10:00:02Z|2 / 2025-03-01T10:00:03Z|13",
		text: "2025-03-01T10:00:01Z stdout P n=1\n2025-03-01T10:00:02Z stderr F n=2\n2025-03-01T10:00:03Z stdout F 3\n",
	},

	{about: "shapes of JSON", name: "x.jsonl", text: `{"message":"took 5ms"}` + "\n" + `{"msg":"a","shape":"own"}`, options: withReading(reading{Event: "shape"}), fields: "shape", want: "took <n> / own"},
	{about: "shapes of a table", name: "x.csv", text: "Message,n\njob 7,1\n", options: withReading(reading{Event: "shape"}), fields: "shape", want: "job <n>"},
	{about: "shapes of plain lines", name: "x.log", text: "job 7 is done\n", options: withReading(reading{Event: "shape"}), fields: "shape", want: "job <n> is done"},
	{about: "a shape of the log's own", name: "x.jsonl", text: `{"msg":"a","shape":"round"}` + "\n" + `{"msg":"b"}`, fields: "shape", want: "round / "},
	{
		about: "paths through lists", name: "x.jsonl", fields: "r[].c,o.r[].a[].b", want: `[1]| / [1,"x",2,3]| / |[{"k":1},5] / |`,
		text: `{"r":{"c":1}}` + "\n" + `{"r":[{"c":1},{"d":9},{"C":"x"},7,{"c":null},{"c":[2,3]}]}` + "\n" + `{"o":{"r":[{"a":[{"b":{"k":1}}]},{"a.b":5}]}}` + "\n" + `{"r":[]}`,
	},
	{about: "a path through a cell", name: "x.csv", text: "r,n\n\"[{\"\"c\"\":1}]\",1\nnone,2\n", fields: "r[].c", want: "[1] / "},
	{about: "a path without its brackets", name: "x.jsonl", text: `{"r":{"c":1}}` + "\n" + `{"r":[{"c":2}]}` + "\n" + `{"r":[3]}`, fields: "r.c", want: "1 /  / ", warning: "1 list not entered, for lack of [] in a name (has tests the items): r[].c"},
	{about: "a name within an object", name: "x.jsonl", text: `{"Event":{"Data":{"Image":1}}}`, fields: "Image", warning: `(the nearest name is "Event.Data.Image")`},
}

func init() { logSamples = append(logSamples, layoutSamples...) }

func TestCasesOfAPathThroughAList(t *testing.T) {
	got := read(t, "x.jsonl", `{"event":"a","to":[{"id":"x"},{"id":"y"}]}`+"\n"+`{"event":"b","to":{"id":"y"}}`, Options{
		Schema: event.Schema{Observations: plain("a")}, Reading: reading{Case: "to[].id"},
	})
	if got.String() != "x:1 y:1 y:0" || got.err != nil {
		t.Errorf("got %s, %v", got, got.err)
	}
}

func TestTimesOfLayouts(t *testing.T) {
	const want = 1772445600e9
	for _, text := range []string{
		accessLine,
		"<14>1 2026-03-02T11:00:00+01:00 box till - - - up\n",
		"Mon 2026-03-02 10:00:00 UTC box till[7]: up\n",
		"2026/03/02 10:00:00 up date=today time=0.3\n",
		"[Mon Mar 02 10:00:00.000000 2026] [core:error] [pid 7] up\n",
		"I20260302 10:00:00.000000 7 till.cc:1] up\n",
		"02-Mar-2026 10:00:00.000 INFO [main] a.b.C.start up\n",
		"260302 100000 7 INFO a.B: up\n",
		"type=A msg=audit(1772445600.000:8): pid=9\n",
		`INFO:root:{"ts":1772445600}` + "\n",
		`{"__REALTIME_TIMESTAMP":"1772445600000000"}`,
	} {
		got := read(t, "x.log", text, Options{Schema: event.Schema{Timed: true}})
		if !reflect.DeepEqual(got.times, []int64{want}) || got.err != nil || strings.Contains(fmt.Sprint(got.notices), "warning") {
			t.Errorf("%q gives %v, %v, %q", text, got.times, got.err, got.notices)
		}
	}
}

// The banner has its time in another zone, and under another name.
func TestABannerLeavesTheTimesOfJSONAlone(t *testing.T) {
	got := read(t, "x.log", "2026/03/02 11:00:00 INFO up\n"+`{"ts":5,"level":"warn"}`, Options{Schema: event.Schema{Timed: true, Fields: []event.Field{{Name: "level"}}}})
	got.expect(t, "", "1 record skipped for having no time field")
	if !reflect.DeepEqual(got.times, []int64{5e9}) {
		t.Errorf("got %v", got.times)
	}
}

func TestLinesWithoutAnyFieldAreRefused(t *testing.T) {
	for _, c := range []struct {
		formula string
		texts   []string
		refused bool
	}{
		{`id == 1`, []string{"<a b=\"1\"/>\n"}, true},
		{`id == 1`, []string{"up\n", "down\n"}, true},
		{`id == 1`, []string{"up\n", "n=1\n"}, false},
		{`id == 1`, []string{"up\n" + accessLine}, false},
		{`id == 1 | line =~ "x"`, []string{"up\n"}, false},
		{`crash`, []string{"up\n"}, false},
	} {
		var readers []*Reader
		for _, text := range c.texts {
			r, err := New(t.Context(), "x.log", strings.NewReader(text), Options{Schema: event.Schema{Observations: grammar.MustParse(c.formula).Observations()}})
			for readers = append(readers, r); err == nil; {
				_, err = r.Next()
			}
		}
		if err := CheckFields(readers...); (err != nil) != c.refused || c.refused && !strings.Contains(err.Error(), "give --pattern") {
			t.Errorf("%s on %q: %v", c.formula, c.texts, err)
		}
	}
}

func TestLimitOfAStackTrace(t *testing.T) {
	o := logSample{fields: "level"}.asking()
	o.MaxRecord = 200
	text := func(size int) string {
		return javaLine + strings.Repeat("x", size-len(javaLine)) + "\n" + javaLine
	}
	read(t, "x.log", text(200), o).expect(t, "", "")
	read(t, "x.log", text(201), o).expect(t, "x.log:1: a record is longer", "")
}

func TestLayoutsOnASilentInput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		input := make(faucet, 2)
		defer close(input)
		r := start(t.Context(), t, input, Options{Schema: event.Schema{Texts: true, Fields: []event.Field{{Name: "msg"}}}, Reading: reading{Format: "log"}})
		began := time.Now()
		input <- accessLine
		if _, err := r.Next(); err != nil || time.Since(began) > 0 {
			t.Fatalf("a line that cannot go on has waited %v: %v", time.Since(began), err)
		}
		input <- javaLine
		time.AfterFunc(50*time.Millisecond, func() { input <- " at main\n" })
		if b, err := r.Next(); err != nil || string(b.Texts.At(0)) != javaLine+" at main" || time.Since(began) > 300*time.Millisecond {
			t.Fatalf("got %v, %v after %v", b, err, time.Since(began))
		}
	})
}

// randomLayouts returns a log of mostly one layout, with other lines between.
func randomLayouts(random *rand.Rand) (text string) {
	heads := []string{
		"2026-03-02 10:00:%02d,5 INFO [main] a.B - ", "Mar  2 10:00:%02d box app[7]: ", "2026-03-02T10:00:%02d+01:00 box app: ", "2026/03/02 10:00:%02d WARN ",
		`::1 - - [02/Mar/2026:10:00:%02d +0000] "GET / HTTP/1.1" 200 - `, "type=A msg=audit(17724456%02d.100:8): ", "E0302 10:00:%02d.000001 7 a.go:1] ",
	}
	others := []string{"\tat a.B(B.java:1)\n", "Caused by: n=4\n", "\n", "-- Reboot --\n", `{"n":9,"id":"x"}` + "\n", "n=1 id=y a\n", "\x1b[1m\n"}
	rarity := pick(random, 6, 60)
	usual, prefix := pick(random, heads...), pick(random, "", "", "api | ", stamp+" stdout F ")
	text = prefix + fmt.Sprintf(usual, 0) + "event=a id=x\n"
	for i, records := 0, pick(random, 3, 40, 260); i < records; i++ {
		head := usual
		if random.IntN(20) == 0 {
			head = pick(random, heads...)
		}
		objects := asObjects(randomRecords(random, 30)[:1])
		text += prefix + fmt.Sprintf(head, i/5) + pick(random, "up", "all is up and well", "all is up for n=7", "event=a id=x n=503", "took n=2.5, s=error id=y", objects[0], "got "+objects[0]) + "\n"
		for random.IntN(rarity) == 0 {
			text += prefix + pick(random, others...)
		}
	}
	return text
}

func FuzzLayouts(f *testing.F) {
	for _, c := range layoutSamples {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		o := logSample{options: withReading(reading{NoCase: true}), fields: "level,msg,shape,path,n,r[].c"}.asking()
		whole := outcome(t, "x.log", text, o)
		o.mostRead = 3
		if pieces := outcome(t, "x.log", text, o); pieces != whole && !strings.ContainsAny(text, "\r\x00") {
			t.Errorf("whole:\n%s\nin pieces:\n%s", whole, pieces)
		}
	})
}
