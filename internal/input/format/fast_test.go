package format

import (
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A route parses a whole text, with the fast paths or with only the library.
type route func(sink *observe.Sink, text []byte, fast bool)

func viaTable(header string) route {
	return func(sink *observe.Sink, text []byte, fast bool) {
		table, _ := FindTable(CSV, []byte(header), 1, true, sink.Plan())
		n, _ := table.Cut(text, 0, 1, false)
		p := table.newParser(sink)
		if text = text[:n]; fast {
			p.parse(text, 1)
			return
		}
		for line := int64(1); len(text) > 0 && !sink.Failed(); {
			row := firstRow(text, table.separator, len(table.names))
			p.anyRow(row, line)
			text, line = text[len(row):], line+CountLines(row)
		}
	}
}

func viaJSON(sink *observe.Sink, text []byte, fast bool) {
	p := newJSONParser(sink)
	if fast {
		p.lines(text, 1)
		return
	}
	for text, line := range lines(text, 1) {
		if p.anyValue(text, line); sink.Failed() {
			return
		}
	}
}

func viaXES(sink *observe.Sink, text []byte, fast bool) {
	readXES(sink, tagReader{more: func() ([]byte, error) { return text, io.EOF }, limit: 1 << 20, line: 1, slow: !fast})
}

// everyColumn asks for all that a fast path can give besides observations.
var everyColumn = event.Schema{Timed: true, Texts: true, Fields: []event.Field{{Name: "x"}, {Name: "n", Number: true}}}

func settingsFor(schema event.Schema) observe.Settings {
	schema.Observations = grammar.MustParse(`a & b & "x.a" & n > 1 & s =~ "^(..)*$"`).Observations()
	return observe.Settings{MaxRecord: 1 << 20, Lenient: true, Schema: schema}
}

func newPlan(t testing.TB, settings observe.Settings) *observe.Plan {
	plan, err := observe.NewPlan(settings)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func compareRoutes(t *testing.T, parse route, text string) {
	if !utf8.ValidString(text) || strings.Contains(text, "\r") {
		t.Skip("invalid text never comes this far, and CR only within a line")
	}
	for _, schema := range []event.Schema{{Texts: true}, everyColumn} {
		compareWith(t, settingsFor(schema), parse, text+"\n")
	}
}

var address = regexp.MustCompile(`0x[0-9a-f]+`)

// compareWith compares all of two blocks: events, warnings, problem, state and names seen.
func compareWith(t *testing.T, settings observe.Settings, parse route, text string) {
	outcome := func(fast bool) string {
		var b observe.Block
		plan := newPlan(t, settings)
		sink := observe.NewSink(plan)
		sink.Begin(&b, plan.Start())
		parse(sink, []byte(text), fast)
		revised := sink.Finish()
		problem := b.Problem
		b.Problem = nil
		return address.ReplaceAllString(fmt.Sprintf("%+v %+v %#v %v", b, revised, problem, problem), "")
	}
	if fast, library := outcome(true), outcome(false); fast != library {
		t.Errorf("on %q\nfast:    %s\nlibrary: %s", text, fast, library)
	}
}

func FuzzCSV(f *testing.F) {
	headers := []string{"a,b\n", "a;x;y;z;b\n", "case,event,time,a\n", "s\tn\n", "s\n"}
	for i, text := range []string{
		"0,1\n1,1\n1,0\ntrue,\n,\na,b\n0,0\n0,1,\n",
		"0;1;0;1;1\n1;1;0;0;0\n1;2;0;0;1\n\"1\";;;;\"\"\n",
		"1,a,2024-01-01T00:00:00Z,1\n\"2\", b,17,0\n\"x\"\"\n\",a\"b,,\n",
		"xy\t2\n \"x\t\"3\"\n\u00a0\t\n",
		"xy\n\n\"\"\n\"x,y\"\n",
	} {
		f.Add(text, uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, which uint8) {
		compareRoutes(t, viaTable(headers[int(which)%len(headers)]), text)
	})
}

// FuzzCut holds Table.Cut, on a text that arrives in two parts, to going from quote to quote.
func FuzzCut(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 200 {
		_, text := randomTable(random, 20)
		f.Add(text[:min(len(text), 300)], ",;\t"[i%3], uint8(i))
	}
	f.Fuzz(func(t *testing.T, all string, separator, first uint8) {
		if !strings.Contains(separators, string(rune(separator))) {
			t.Skip()
		}
		text, table := []byte(all), &Table{quoting: quoting{separator: separator}, names: []string{"a", "b"}}
		want := (&quoting{separator: separator}).rowEnd(text, 0, false)
		if separator == '\t' {
			want = tabbedRowEnd(text, len(table.names), false, false)
		}
		arrived := min(len(text), int(first))
		n, _ := table.Cut(text[:arrived], 0, 1, false)
		if more, _ := table.Cut(text[n:], arrived-n, 1, false); n+more != want {
			t.Errorf("cut %q at %d and %d more, want %d in all", text, n, more, want)
		}
	})
}

func FuzzJSON(f *testing.F) {
	for _, line := range []string{
		`{"a":true,"b":false}`,
		`{"time": 12345678901, "case": "c1", "event": "a", "a name of some length": 0, "b": true}`,
		`{"x":{"a":true,"l":[1,{"k":null},[]]},"n":-1.5e3,"s":"\u00e4\n","A":true}`,
		`{"a":true,"a":false,"n":20,"s":"xy"}`,
		`[ "a" , "b" ]`,
		`{"n":NaN}`,
	} {
		f.Add(line, line)
	}
	// The first line teaches the fast paths what to expect, and the last gives them room.
	f.Fuzz(func(t *testing.T, first, second string) {
		compareRoutes(t, viaJSON, first+"\n"+second+"\n"+second+"\n"+strings.Repeat(" ", 50))
	})
}

const xesEvent = "<event>\n\t<string key=\"concept:name\" value=\"a\"/>\n\t<float key=\"n\" value=\"1.5\" />\n" +
	"\t<date key=\"time:timestamp\" value=\"2024-01-01T00:00:00.000+01:00\"/>\n</event>\n"

func FuzzXES(f *testing.F) {
	f.Add(xesEvent)
	f.Add(`<event><list key="x"><boolean key='a' value="true"/></list><id key="s" value="&lt;ä"></id><!-- c --></event></trace><trace>`)
	f.Fuzz(func(t *testing.T, text string) {
		compareRoutes(t, viaXES, "<log><trace>"+xesEvent+text+text+"</trace></log>")
	})
}

// BenchmarkFastPaths shows what each gains over its library.
func BenchmarkFastPaths(b *testing.B) {
	rows := func(row string) string { return strings.Repeat(row, 5000) }
	for _, c := range []struct {
		name  string
		parse route
		text  string
	}{
		{"flags", viaTable("a,b\n"), rows("0,1\n")},
		{"csv", viaTable("case,event,x,time\n"), rows("c1,a,\"some, text\",2024-01-01T00:00:00Z\n")},
		{"flat", viaJSON, rows(`{"time":1700000000,"a":false,"b":true}` + "\n")},
		{"nested", viaJSON, rows(`{"event":"a","x":{"l":[1,2],"m":"some text"},"n":1.5}` + "\n")},
		{"xes", viaXES, "<log><trace>" + rows(xesEvent) + "</trace></log>"},
	} {
		for _, fast := range []bool{true, false} {
			b.Run(fmt.Sprintf("%s/fast=%t", c.name, fast), func(b *testing.B) {
				var block observe.Block
				plan, text := newPlan(b, settingsFor(event.Schema{})), []byte(c.text)
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					sink := observe.NewSink(plan)
					sink.Begin(&block, plan.Start())
					c.parse(sink, text, fast)
				}
			})
		}
	}
}
