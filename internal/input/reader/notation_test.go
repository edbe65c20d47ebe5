package reader

import (
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

var cellSchema = event.Schema{Observations: append(plain("a", "b"), nAbove("1")), Fields: []event.Field{{Name: "Order ID"}}}

var cellsWithFields = []struct{ text, events, values, times, err string }{
	{text: `a{time=1.5, n=7, "Order ID"="a, b"}`, events: "101", values: "a, b", times: "1.5s"},
	{text: "a,b {time=2}\n{time=3}\n{}{ time = 1h30m }\n", events: "110 000 000", times: "2s 3s 1h30m0s"},
	{text: "[a{time=0,n=-2} - b{time=2024-01-31T14:05:06-01:00},END]", events: "1:100 1:010 .", times: "0s 2024-01-31T15:05:06"},
	{text: `[{"Order ID"="}\"]"}-a{}-END{time=4,Order ID=x-1}]`, events: "1:000 1:100 1:000 .", values: `}"]x-1`},
	{text: `{"Order ID" = 7, b=true, n=}`, events: "010", values: "7"},
	{text: "a{case=x}\nb{case=y}\n", events: "x:100 y:010"},
	{text: "[a{case=x} - b{case=y}]\n", events: "1:100 1:010 ."},
	{text: "@5,id=7\n{},a\n", events: "000 100"},
	{text: "a{time=1", err: "x.trace:1: expected } after the fields"},
	{text: "a{b}", err: "expected a field"},
	{text: "a{n=1,}", err: "expected a field"},
	{text: "a{n=1 time=2}", err: "expected a comma or }"},
	{text: `a{n="1}`, err: "not closed"},
	{text: "a{n=1},b", err: "must come last"},
	{text: "a{n=1}{n=2}", err: "must come last"},
	{text: "a,{n=1}", err: "expected an observation"},
	{text: "[a{n=1},END - b]", err: "only in the last cell"},
}

func TestCellsWithFields(t *testing.T) {
	for _, c := range cellsWithFields {
		t.Run(c.text, func(t *testing.T) {
			got := read(t, "x.trace", c.text, Options{Schema: cellSchema})
			if got.String() != c.events || strings.Join(got.values, "") != c.values || c.times != "" && spell(got.times) != c.times {
				t.Errorf("got %q with %q at %s", got, got.values, spell(got.times))
			}
			got.expect(t, c.err, "")
		})
	}
	if got := read(t, "x.trace", "[a{id=x} - b{id=y}]\n", Options{Schema: cellSchema, Reading: reading{Case: "id"}}); got.String() != "x:100 y:010" {
		t.Errorf("with a case field: %q, %v", got, got.err)
	}
}

func TestGuessWithFields(t *testing.T) {
	for text, want := range map[string]string{
		`{time=3}`:                             "trace",
		`{"Order ID"=7}`:                       "trace",
		`[{"a\":"=7} - b]`:                     "trace",
		`a,b{time=10:00:00,x="; "}`:            "trace",
		`[{} - a{time=2024-01-31T10:00:00}]`:   "trace",
		`{"a=":"b=c"}`:                         "jsonl",
		`[{"a":1}]`:                            "jsonl",
		`2024-01-31 10:00:00 saved User{id=7}`: "log",
		`[main] saved User{id=7, at=10:00:00}`: "log",
	} {
		// However the bytes arrive.
		got := readFrom(t, "x", iotest.OneByteReader(strings.NewReader(text+"\n")), Options{})
		got.expect(t, "", "reading it as "+want+";")
		read(t, "x", text, Options{}).expect(t, "", "reading it as "+want+";")
	}
}

// FuzzCells checks that the columns stay in step, and that the shortcuts change nothing.
func FuzzCells(f *testing.F) {
	for _, c := range cellsWithFields {
		f.Add(c.text, false, "")
		f.Add(c.text, true, "")
	}
	f.Add("a{time=Feb 29 10:00}\n{time=01/02/03}\n{time=Jan 1}", true, "")
	f.Add("a{time=31.4. 1.123456789 CET}\nb{time=1.5. 1.1 X}", true, "%d.%m. %S.%f %Z")
	f.Fuzz(func(t *testing.T, text string, timed bool, layout string) {
		o := Options{Schema: cellSchema, Reading: reading{Lenient: true, TimeFormat: layout}}
		o.Timed, o.Texts = timed, true
		fast := read(t, "x.trace", text, o)
		o.Details = true
		slow := read(t, "x.trace", text, o)
		if !reflect.DeepEqual([]any{fast.events, fast.times, fast.values, fast.err}, []any{slow.events, slow.times, slow.values, slow.err}) {
			t.Errorf("with shortcuts: %+v\nwithout: %+v", *fast, *slow)
		}
		o.SortBy = []string{"time"}
		read(t, "x.trace", text, o)
	})
}
