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
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A route opens a reader, with the fast paths or with only the library.
type route func(*Options) Reader

func viaTable(header string) route {
	return func(o *Options) Reader {
		t, _ := findTable(&Start{Options: o, Format: csvName, Text: []byte(header), Line: 1, All: true})
		return t
	}
}

func viaJSON(o *Options) Reader { return jsonLines{options: o} }

func viaXES(o *Options) Reader {
	opened, _ := openXES(&Start{Options: o})
	return opened
}

// A diary is an observer that writes down what it hears for the first time.
type diary struct {
	entries []string
	heard   map[string]bool
}

func (d *diary) note(entry ...any) {
	if text := fmt.Sprint(entry...); !d.heard[text] && len(d.entries) < 1000 {
		d.heard[text] = true
		d.entries = append(d.entries, text)
	}
}

func (d *diary) Field(name string, standsFor []observe.FieldID)        { d.note("field ", name, standsFor) }
func (d *diary) Header()                                               { d.note("header") }
func (d *diary) OddFlag(at observe.FieldID, text []byte)               { d.note("odd ", at, string(text)) }
func (*diary) Value(observe.FieldID, *expr.Value, bool) *warning.Cause { return nil }
func (*diary) Heeds(observe.FieldID, *expr.Value) bool                 { return false }
func (d *diary) Name(name []byte) *warning.Cause {
	d.note("name ", string(name))
	return nil
}

// A rig makes events of whole texts.
type rig struct {
	observe.Block
	diary  diary
	plan   *observe.Plan
	reader Reader
	maker  *observe.Maker
	parse  Parser
	syntax State
}

func newRig(t testing.TB, settings observe.Settings, open route) *rig {
	plan, err := observe.NewPlan(settings)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{plan: plan, reader: open(&Options{Reading: settings.Reading, PlainPath: settings.PlainPath}), diary: diary{heard: map[string]bool{}}}
	r.After, r.maker = plan.Start(), observe.NewMaker(plan, &r.diary)
	return r
}

// read goes on from the text before, and returns any revised state.
func (r *rig) read(text []byte) *observe.State {
	r.maker.Begin(&r.Block, r.After)
	if r.parse == nil {
		r.parse = r.reader.NewParser(r.maker)
	}
	if !r.maker.Failed() {
		r.parse(Chunk{Text: text, Line: 1, State: &r.syntax, End: io.EOF})
	}
	return r.maker.Finish()
}

// everyColumn asks for all that a fast path can give besides observations.
var everyColumn = event.Schema{Timed: true, Texts: true, Fields: []event.Field{{Name: "x"}, {Name: "n", Number: true}}}

func settingsFor(schema event.Schema) observe.Settings {
	schema.Observations = grammar.MustParse(`a & b & "x.a" & n > 1 & s =~ "^(..)*$"`).Observations()
	return observe.Settings{Reading: option.Reading{MaxRecord: 1 << 20, Lenient: true}, Schema: schema}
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
		settings.PlainPath = !fast
		r := newRig(t, settings, parse)
		n := len(text)
		if table, ok := r.reader.(*table); ok {
			n, _ = table.Cut([]byte(text), 0, 1, false)
		}
		revised := r.read([]byte(text[:n]))
		var counts []string
		for _, count := range r.Warnings.Counts {
			counts = append(counts, count.Notice().String())
		}
		problem := fmt.Sprint(r.Problem)
		if r.Problem != nil {
			problem += fmt.Sprint(" on line ", r.Problem.Line)
		}
		r.Problem, r.Warnings = nil, warning.Tally{}
		return address.ReplaceAllString(fmt.Sprintf("%+v %+v %q %q %q", r.Block, revised, problem, counts, r.diary.entries), "")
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

// FuzzCut holds table.Cut, on a text that arrives in two parts, to going from quote to quote.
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
		text, reader := []byte(all), &table{options: &Options{}, quoting: quoting{separator: separator}, names: []string{"a", "b"}}
		want := (&quoting{separator: separator}).rowEnd(text, 0, false)
		if separator == '\t' {
			want = tabbedRowEnd(text, len(reader.names), false, false)
		}
		arrived := min(len(text), int(first))
		n, _ := reader.Cut(text[:arrived], 0, 1, false)
		if more, _ := reader.Cut(text[n:], arrived-n, 1, false); n+more != want {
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
				settings, text := settingsFor(event.Schema{}), []byte(c.text)
				settings.PlainPath = !fast
				b.SetBytes(int64(len(text)))
				r := newRig(b, settings, c.parse)
				for b.Loop() {
					r.parse = nil
					r.read(text)
				}
			})
		}
	}
}
