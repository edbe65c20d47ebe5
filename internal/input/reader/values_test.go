package reader

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

func TestValues(t *testing.T) {
	const xes = `<log><trace><string key="concept:name" value="T"/><string key="id" value="x"/>` +
		`<event><float key="n" value="1.250"/></event><event/></trace></log>`
	idAndN := []event.Field{{Name: "id"}, {Name: "n", Number: true}}
	for _, c := range []struct {
		name, text        string
		options           Options
		want, err, notice string
	}{
		{name: "x.csv", text: "ID,n,x\n007,007,\n a\u0308 ,-1e3,\n,,x\nx,inf,\n", want: "007|7 ä|-1000 | x|inf"},
		{name: "x.jsonl", text: `{"id":" a ","n":1.250}` + "\n" + `{"id":null,"n":"2"}` + "\n{}\n" + `{"id":[1],"N":0}`, want: "a|1.25 |2 | [1]|0"},
		{name: "x.json", text: `[{"id":true,"n":12345678901234567890123}]`, want: "true|12345678901234567890123"},
		{name: "x.log", text: "a 5\n", options: Options{Reading: reading{Pattern: []string{`(?P<id>\w) (?P<n>\d)`}}}, want: "a|5"},
		{name: "x.trace", text: "a{id=7,n=-2.5}\nb\n", want: "7|-2.5 |"},
		{name: "x.xes", text: xes, options: fields("case:id", "case:concept:name", "n"), want: "x|T|1.250 x|T|"},
		{name: "roles.csv", text: "case,activity,event,ts\n1,a,x,5\n2,b,y,6\n", options: fields("case", "activity", "event", "ts"), want: "1|a|x|5 2|b|y|6"},
		{name: "roles.jsonl", text: "{\"case\":1}\n{\"case\":2,\"ts\":3}\n", options: fields("ts", "case"), want: "|1 3|2", notice: `the case field is "case"`},
		{name: "flags.csv", text: "a,b\n" + strings.Repeat("0,1\n", 4), options: fields("a", "b"), want: "0|1 0|1 0|1 0|1"},
		{name: "twice.csv", text: "n,x\n1.50,\n", options: Options{Schema: event.Schema{Fields: []event.Field{{Name: "n"}, idAndN[1]}}}, want: "1.50|1.5"},
		{name: "sorted.csv", text: "id,n\nb,2\na,1\n", options: Options{Reading: reading{SortBy: []string{"n"}}}, want: "a|1 b|2"},
		{name: "comma.csv", text: "id;n\na;1,234\nb;2,5\n", want: "a|1.234 b|2.5"},
		{name: "ambiguous.csv", text: "id;n\na;1\nb;1,234\n", want: "a|1", err: `ambiguous.csv:3: the number "1,234" in field "n" is ambiguous`},
		{name: "text.csv", text: "id,n\na,1\nb,many\nc,2\n", want: "a|1", err: `text.csv:3: field "n" is compared as a number, but "many" is not one`},
		{name: "lenient.csv", text: "id,n\na,many\n", options: Options{Reading: reading{Lenient: true}}, want: "a|", notice: "1 value compared as false for not being a number"},
		{name: "NaN.jsonl", text: "{\"id\":1,\"n\":NaN}\n{\"n\":\"nan\"}", want: "1| |", notice: `2 NaN values taken as missing in field "n"`},
		{name: "misspelt.csv", text: "idd,n\na,1\n", want: "|1", notice: `no record has the field "id", so every comparison on it is false (the nearest name is "idd")`},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.options.Fields == nil {
				c.options.Fields = idAndN
			}
			// A field that is also compared takes another path.
			for _, also := range []bool{false, true} {
				c.options.Observations = plain("a")
				if also {
					c.options.Observations = append(plain("a"), nAbove("0"))
				}
				got := read(t, c.name, c.text, c.options)
				if values := strings.Join(got.values, " "); values != c.want {
					t.Errorf("the values are %q, want %q", values, c.want)
				}
				got.expect(t, c.err, c.notice)
			}
		})
	}
}

func fields(names ...string) (o Options) {
	for _, name := range names {
		o.Fields = append(o.Fields, event.Field{Name: name})
	}
	return o
}

func TestTexts(t *testing.T) {
	const xesEvent = `<event><string key="concept:name" value=" a"/><date key="time:timestamp" value="2024-01-31"/></event>`
	long := "x" + strings.Repeat("ä", 150)
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"x.csv":   {"a,b\n0,1\n1,1\n1,0\n0,0\n", []string{"0,1", "1,1", "1,0", "0,0"}},
		"x.log":   {"  a \n" + long, []string{"a", long[:199] + "…"}},
		"x.trace": {"[a{n=1} - b]", []string{"a{n=1}", "b"}},
		"x.xes":   {"<log><trace>" + xesEvent + xesEvent + "</trace></log>", []string{"a 2024-01-31", "a 2024-01-31"}},
	} {
		if got := read(t, name, c.text, Options{Schema: event.Schema{Observations: plain("a"), Texts: true}}); !slices.Equal(got.texts, c.want) {
			t.Errorf("%s: got %q, want %q", name, got.texts, c.want)
		}
	}
}

func TestColumnsTakeNoAllocationPerEvent(t *testing.T) {
	const events = 100_000
	schema := event.Schema{Observations: plain("a"), Fields: []event.Field{{Name: "id"}, {Name: "n", Number: true}}, Timed: true, Texts: true}
	for name, text := range map[string]string{
		"x.csv":   "event,time,id,n\n" + strings.Repeat("a,Jan  1 10:00:00,r1,2.5\n", events),
		"x.jsonl": strings.Repeat(`{"event":"a","ts":1700000000.25,"id":"r1","n":25}`+"\n", events),
		"x.trace": strings.Repeat("a{time=5ms,id=r1,n=2}\n", events),
	} {
		allocations := testing.AllocsPerRun(1, func() {
			r, err := New(t.Context(), name, strings.NewReader(text), Options{Schema: schema})
			for err == nil {
				_, err = r.Next()
			}
			if !errors.Is(err, io.EOF) {
				t.Fatal(err)
			}
		})
		if allocations > events/20 {
			t.Errorf("%s: %v allocations for %d events", name, allocations, events)
		}
	}
}
