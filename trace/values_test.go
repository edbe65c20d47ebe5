package trace_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/trace"
)

func TestComparisons(t *testing.T) {
	big := []string{"n > 1000"}
	check(t, "x.csv", []sample{
		{about: "numbers", text: "n\n4\n5.0\n6e0\n", ask: []string{"n < 5", "n <= 5", "n == 5", "n != 5", "n >= 5", "n > 5"}, want: "110100 011010 000111"},
		{about: "missing", text: "n,x\n,1\n", ask: []string{"n != 5", "n !~ 'a'", "n not in 1 2", "m != 'a'"}, want: "0000", notice: `no record has the field "m"`},
		{about: "long integers", text: "n\n12345678901234567890123\n", ask: []string{"n == 12345678901234567890122", "n > 12345678901234567890122"}, want: "01"},
		{about: "text", text: "s\n10\ntime out\n", ask: []string{"s < '9'", "s == '10.0'", "s =~ 'e.?o'", "s !~ 'e.?o'"}, want: "1001 0010"},
		{about: "lists", text: "s\n2.0\nx\ny\n", ask: []string{"s in 2 'x'", "s not in 2 'x'"}, want: "10 10 01"},
		{about: "Booleans", text: "s\nTRUE\n1\nFalse\n", ask: []string{"s == true", "s != true", "s == false"}, want: "100 010 011"},
		{about: "not a number", text: "n\n2000\nmany\n", ask: big, want: "1", err: `x.csv:3: field "n" is compared with a number, but "many" is not one`},
		{about: "lenient", text: "n\nmany\n5 kg\n", ask: []string{"n != 1"}, options: options{Lenient: true}, want: "0 0", notice: "warning: x.csv:2: 2 values"},
		{about: "NaN", text: "n\nNaN\ninf\n", ask: []string{"n != 1"}, want: "0 1", notice: `1 NaN value taken as missing in field "n"`},
		{about: "thousands", text: "n,x\n\"1,234.5\",\n1 234,\n1'000,\n", ask: big, want: "1 1 0"},
		{about: "ambiguous", text: "n;x\n2000;\n1,234;\n3;\n", ask: big, want: "1", err: "x.csv:3: the number \"1,234\" in field \"n\" is ambiguous"},
		{about: "ambiguous point", text: "n;x\n1.234;\n", ask: big, err: "--decimal"},
		{about: "no matter", text: "n;x\n1,234;\n", ask: []string{"n > 1"}, want: "1"},
		{about: "settled later", text: "n;x\n1,234;\n1.234;\n2,5;\n", ask: big, want: "0 1 0"},
		{about: "settled in tabs", text: "n\tx\n1.234\t\n2,5\t\n", ask: big, want: "1 0"},
		{about: "a mark for each field", text: "m,n\n\"1,5\",1.250\n2,0.5\n", ask: []string{"m > 0", "n < 2"}, want: "11 11"},
		{about: "both marks", text: "n,x\n\"1,5\",\n1.25,\n1.250,\n", ask: big, want: "0 0", err: `x.csv:4: the number "1.250" in field "n" is ambiguous`},
		{about: "both marks in the end", text: "n,x\n\"1,5\",\n1.250,\n1.25,\n", ask: big, want: "0", err: `x.csv:3: the number "1.250"`},
		{
			about: "another mark in a later chunk", text: "n,x\n1.250,\n1,the next chunk\n\"1,5\",\n", ask: big, options: options{MaxRecord: 20},
			want: "0 0", err: `x.csv:4: the number "1,5" in field "n" is ambiguous: earlier ones`,
		},
		{about: "a point by default", text: "n,x\n1.234,\n", ask: big, want: "0"},
		{about: "given", text: "n;x\n1,234;\n", ask: big, options: options{Decimal: "point"}, want: "1"},
	})
}

func TestManyObservations(t *testing.T) {
	var names []string
	for i := range 130 {
		names = append(names, fmt.Sprint("e", i))
	}
	got := read(t, "x.csv", "event,e0,e70\ne129,1,1\ne64,0,0\n", options{Observations: ask(names...)})
	zeros := func(n int) string { return strings.Repeat("0", n) }
	if want := "1" + zeros(69) + "1" + zeros(58) + "1 " + zeros(64) + "1" + zeros(65); got.String() != want {
		t.Errorf("got %s", got)
	}
}

func TestSortBy(t *testing.T) {
	by := options{SortBy: "t"}
	table := func(a, b string) string { return "event;t\na;" + a + "\nb;" + b + "\n" }
	const kept, swapped = "10 01", "01 10"
	check(t, "x.csv", []sample{
		{about: "offsets", text: table("2024-01-01T09:30:00Z", "2024-01-01 10:00:00+01:00"), options: by, want: swapped},
		{about: "stable", text: table("2024-01-01T10:00:00+01:00", "2024-01-01T09:00:00Z"), options: by, want: kept},
		{about: "far dates", text: table("9999-12-31", "0001-01-01"), options: by, want: swapped},
		{about: "numbers", text: table("10", "9,5"), options: by, want: swapped},
		{about: "both marks", text: table("1,5", "1.25") + "a;1.250\n", options: by, err: `x.csv:4: the number "1.250"`},
		{about: "two fields", text: "event,Date,Time\na,9.1.2024,1:00 p.m.\nb,9.1.2024,9:00 a.m.\n", options: options{SortBy: "Date+Time"}, want: swapped},
		{about: "one of two", text: "event,Date,Time\na,9.1.2024,\n", options: options{SortBy: "Date+Time"}, err: `no value to sort by in field "Time"`},
		{about: "negative", text: table("-1", "-20"), options: by, want: swapped},
		{about: "long numbers", text: table("1234567890123456789012", "1234567890123456789011"), options: by, want: swapped},
		{about: "text", text: table("a long common prefix 9", "a long common prefix 10"), options: by, want: swapped, notice: "sorted as text"},
		{about: "ambiguous", text: table("01/02/2024", "02/01/2024"), options: by, err: `x.csv:2: cannot sort by "t": the date "01/02/2024" is ambiguous`},
		{about: "day first", text: table("01/02/2024", "02/01/2024"), options: options{SortBy: "t", DateOrder: "dmy"}, want: swapped},
		{about: "month first", text: table("01/02/2024", "02/01/2024"), options: options{SortBy: "t", DateOrder: "mdy"}, want: kept},
		{about: "settled later", text: table("2/1/2024", "1/31/2024"), options: by, want: swapped},
		{about: "no year", text: table("Dec 10 06:55:46", "Dec  9 06:55:46"), options: by, want: swapped, notice: "no year"},
		{about: "unreadable", text: table("2024-01-01", "soon"), options: by, err: `x.csv:3: cannot sort by "t": "soon" is not a time`},
		{about: "mixed", text: table("1", "x"), options: by, err: "not a number"},
		{about: "missing", text: table("1", ""), options: by, err: "no value to sort by"},
		{about: "misspelt", text: table("1", "2"), options: options{SortBy: "tt"}, err: `--sort-by names the field "tt", which the input does not have`},
		{about: "cases", text: "case,event,t\n1,a,3\n2,a,2\n1,b,1\n", options: by, want: "1:01 2:10 1:10"},
	})
	event := func(name, t string) string {
		return `<event><string key="concept:name" value="` + name + `"/><int key="t" value="` + t + `"/></event>`
	}
	const start = `<trace><string key="concept:name" value="T"/>`
	check(t, "x.xes", []sample{{
		about: "twin traces stay apart", options: by, want: "T:01 T:10 . T:10 .",
		text: "<log>" + start + event("a", "3") + event("b", "1") + "</trace>" + start + event("a", "2") + "</trace></log>",
	}})
}

func unseen(t *testing.T, o options, texts ...string) []string {
	t.Helper()
	var readers []*trace.Reader
	for i, text := range texts {
		r, err := trace.NewReader(t.Context(), fmt.Sprint(i+1, ".csv"), strings.NewReader(text), o)
		for err == nil {
			_, err = r.Next()
		}
		r.Close()
		readers = append(readers, r)
	}
	got := &result{}
	for _, notice := range trace.Unseen(readers...) {
		got.notify(notice)
	}
	return got.notices
}

func TestUnseen(t *testing.T) {
	o := options{Observations: ask("requst", "reply", "idle", "error", "staus > 1", "staus < 9", "code > 1")}
	got := unseen(t, o, "event,idle,status,error,cod\nrequest,0,5,timeout,\n", "event,code,idl\nreply,,\n", "task,code\nreply,1\n")
	want := []string{
		`warning: 1.csv, 2.csv, 3.csv: "requst" is never observed (the nearest name is "request")`,
		`warning: 1.csv, 2.csv, 3.csv: "error" is never observed: the field of that name has values such as "timeout", and never true, 1 or yes; compare it with == instead`,
		`warning: 1.csv, 2.csv, 3.csv: no record has the field "staus", so every comparison on it is false (the nearest name is "status")`,
		`warning: 1.csv: no record has the field "code", so every comparison on it is false (the nearest name is "cod")`,
		`warning: 2.csv: "idle" is never observed (the nearest name is "idl")`,
		`warning: 3.csv: "reply" is never observed; the field "task" has "reply" as a value, so give --event "task"`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestCountsSurviveAnEarlyStop(t *testing.T) {
	r, _ := trace.NewReader(t.Context(), "x.csv", strings.NewReader("case,a\n,1\n1,1\n"), options{Lenient: true})
	if _, err := r.Next(); err != nil {
		t.Fatal(err)
	}
	r.Close()
	if got := trace.Unseen(r); len(got) != 1 || !strings.Contains(got[0].Text, "1 record skipped") {
		t.Errorf("got %v", got)
	}
}
