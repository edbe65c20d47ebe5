package trace_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/trace"
)

type options = trace.Options

func TestCells(t *testing.T) {
	check(t, "x.trace", []sample{
		{about: "lines", text: "# note\na, b\n\n{}\n b \nc", want: "11 00 01 00"},
		{about: "cases", text: "[c - a - b,d - b,END]\n[a-{}-END]\n", want: "1:00 1:10 1:01 1:01 . 2:10 2:00 2:00 ."},
		{about: "one trace", text: "[a - b]", options: options{NoCase: true}, want: "10 01"},
		{about: "quotes", text: `["x - y", "END" - "q\"" - ER Triage]`, ask: []string{"x - y", "END", `q"`, "ER Triage"}, want: "1:1100 1:0010 1:0001 ."},
		{about: "accents", text: "Gro\u0308ße\n", ask: []string{"Größe"}, want: "1"},
		{about: "early END", text: "[a,END - b]", err: "only in the last cell"},
		{about: "line after END", text: "a,END\nb\n", want: "10", err: "x.trace:2: a cell follows END on line 1"},
		{about: "no closing bracket", text: "[a - b", err: "expected ]"},
		{about: "no brackets", text: "a - b", err: "need brackets"},
		{about: "empty cell", text: "[a - - b]", want: "1:10", err: "{} for an empty cell"},
		{about: "no cell", text: "[]", err: "expected an observation"},
		{about: "hyphens", text: "[log-in - b]", want: "1:00", err: "double quotes"},
		{about: "open quote", text: `"a`, err: "not closed"},
		{about: "mixed", text: "a\n[b]\n", want: "10", err: "mixed"},
		{about: "only comments", text: "# a\n\n", err: "no events"},
		{about: "empty", err: "x.trace: the input has no events"},
	})
}

func TestCSV(t *testing.T) {
	const rows = "1:10 2:01"
	tarred := "x.csv" + strings.Repeat("\x00", 252) + "ustar\x0000" + strings.Repeat("\x00", 247) + "a,b\n1,0\n"
	check(t, "x.csv", []sample{
		{about: "Booleans", text: "a,b\n0,1\nTRUE,no\n1,1\nYes,\n1.0,0.0\n", want: "01 10 11 10 10"},
		{about: "one column", text: "a\n1\n\n0\n", want: "10 00"},
		{about: "detection", text: "Case ID,Activity\n1,a\n2,b\n", want: rows, notice: `the event field is "Activity" and the case field is "Case ID"`},
		{about: "the best name wins", text: "event,case,concept:name\nb,1,a\na,2,b\n", want: rows},
		{about: "ids are text", text: "case,event\n007,a\n7,a\nNA,b\n1234567890123456789,b\n", want: "007:10 7:10 NA:01 1234567890123456789:01"},
		{about: "values match exactly", text: "event\nA\n", want: "00", notice: `"a" is never observed (the nearest name is "A")`},
		{about: "near miss", text: "event\nx y\nX\u00a0y.\n", ask: []string{"x y"}, want: "1 0", notice: "warning: x.csv:3: 1 event not observed for differing"},
		{about: "odd Boolean", text: "a,b\n1.000e+00,0\nT,10\n", want: "10 00", notice: `x.csv:3: 1 value other than true, yes, 1 and their opposites taken as false in field "a": T`},
		{about: "totals", text: "case,a,n\n1,1,5\nTotal,,5\n,,\n", want: "1:10 Total:00", notice: "x.csv:3: 1 row read as an event despite"},
		{about: "exact name first", text: "A,a,B\n1,0,1\n", want: "01"},
		{about: "named", text: "x,y\n1,a\n2,b\n", options: options{Case: "X", Event: "y"}, want: rows},
		{about: "no case", text: "case,event\n1,a\n2,b\n", options: options{NoCase: true}, want: "10 01"},
		{about: "joined", text: "x,y\na,b\na,\n", ask: []string{"a+b", "a+"}, options: options{Event: "x+y"}, want: "10 01"},
		{about: "plus in a name", text: "x+y,z\na,\n", options: options{Event: "x+y"}, want: "10"},
		{about: "misspelt option", text: "order,event\n1,a\n", options: options{Case: "ordr"}, err: `--case names the field "ordr", which the input does not have (the nearest name is "order")`},
		{about: "quotes", text: "case,event,x\n\"1\",\"a\",\"l\n\"\"m\"\",\n\"\n2,b,5\" disk\n", want: rows},
		{about: "padding", text: " case , event \n1, \"a\"\n 2 , b\u00a0\n", want: rows},
		{about: "semicolons", text: "case;event;n\n1;a;1,5\n2;b;2,5\n", want: rows},
		{about: "tabs", text: "case\tevent\tx\n1\ta\tp,q\n2\tb\t\n", want: rows},
		{about: "separator hint", text: "sep=|\ncase|event\n1|a\n2|b\n", want: rows},
		{about: "title", text: "Orders, 2024\n\ncase,event,x\n1,a,\n2,b,\n", want: rows, notice: "x.csv:3: this line is taken for the header"},
		{about: "padded title", text: "Report,,\nBy,me,\n,,\na,b,c\n1,0,0\n", want: "10"},
		{about: "export details", text: "Exported by,me\nOn,2024-01-01\n\ncase,event\n1,a\n2,b\n", want: rows},
		{about: "unnamed columns", text: ",case,,event,\n0,1,x,a,\n1,2,y,b\n", want: rows},
		{about: "empty rows", text: "\ncase,event\n1,a\n,\n  \n2,b,\n,\n", want: rows},
		{about: "empty Booleans", text: "a,b\n1,0\n,\n", want: "10", notice: "1 row passed over for having only empty fields"},
		{about: "joined files", text: "case,event\n1,a\n\ufeffcase,event\n2,b\n", want: rows, notice: "repeating the header"},
		{about: "CR", text: "case,event,x\r1,a,\"l\nm\"\r2,b,", want: rows},
		{about: "mixed line ends", text: "case,event\r\n1,a\r2,b", err: "one kind of line end"},
		{about: "CR in one column", text: "event\na\rb\n", want: "10 01"},
		{about: "case id of 1", text: "order,event\n1,a\n", ask: []string{"order", "Order"}, options: options{Case: "order"}, want: "1:00", notice: `"order" is never observed`},
		{about: "odd flag", text: "event,a\nx,yes\nx,Y\na,7\nx,t\n", want: "10 00 10 00", notice: "warning: x.csv:3: 2 values other than true"},
		{about: "flag in another case", text: "event,A\nx,1\na,1\nb,0\n", want: "10 10 01", notice: "x.csv:2: 1 true value counted as an observation, though the name differs"},
		{about: "title with a known name", text: "Activity,All\nPeriod,March\n\ncase,activity,time\n1,a,2024-01-01\n2,b,2024-01-01\n", want: rows},
		{about: "one known name in each", text: "Activity,All\nPeriod,March\nBy,me\nx,activity,y\nu,a,v\n", want: "10"},
		{about: "years as names", text: "Export\ncase,activity,2023,2024\n1,a,5,6\n2,b,5,6\n", want: rows},
		{about: "title above flags", text: "Report,March\na,s\n1,0\n0,1\n", want: "10 00"},
		{about: "names as values", text: "event,x\na,b\ncase,1\n", want: "10 00"},
		{about: "quote over rows", text: "event,x\na,\"see\nb,x\nb,5\"\n", want: "10", notice: "warning: x.csv:2: 1 row read with a quoted field that spans"},
		{about: "too wide", text: strings.Repeat("x,", 100_000) + "a\n1\n", err: "x.csv:1: the header has more columns than the limit of 100000"},
		{about: "tar", text: tarred, err: "tar archive"},
		{about: "packed tar", text: gzipped(tarred), err: "tar archive"},
		{about: "hole", text: strings.Repeat("\x00", 99_999) + "case,event\n1,a\n2,b\n", want: rows},
		{about: "Windows-1252", text: "event\nb\nGr\xf6\xdfe\n", ask: []string{"Größe"}, want: "0 1", notice: "x.csv:3: this line is not UTF-8"},
		{about: "named encoding", text: "event\n\xe4\xe0\n", ask: []string{"да"}, options: options{Encoding: "cp1251"}, want: "1"},
		{about: "short row", text: "case,event\n1,a\n2", want: "1:10", err: "x.csv:3: the header has 2 fields and this row has 1"},
		{about: "long row", text: "case,event\n1,a\n2,b,c\n", want: "1:10", err: "x.csv:3:"},
		{about: "cut in quotes", text: "case,event\n1,a\n2,\"b", want: "1:10", err: "x.csv:3: a double quote in this row is never closed"},
		{about: "text after quotes", text: "case,event\n1,\"a\"b\n", err: "x.csv:2: a quoted field must end"},
		{about: "twin columns", text: "a,a\n1,0\n", err: "rename one"},
		{about: "no case id", text: "case,event\n1,a\n,b\n", want: "1:10", err: `x.csv:3: the record has no case id in field "case"; give --lenient`},
		{about: "lenient", text: "case,event\n,b\n1,a\n,b\n", options: options{Lenient: true}, want: "1:10", notice: "warning: x.csv:2: 2 records skipped for having no case id"},
		{about: "only a header", text: "case,event\n", err: "no events"},
		{about: "spreadsheet", text: "PK\x03\x04", err: "save it as CSV"},
	})
}

func TestTSV(t *testing.T) {
	const header = "event\tnote\n"
	check(t, "x.tsv", []sample{
		{about: "text after quotes", text: header + "a\t\"foo\" not found\n", ask: []string{`note =~ '^"foo".not'`}, want: "1"},
		{about: "never closed", text: header + "a\t\"see\nb\tx\n", want: "10 01"},
		{about: "closed in a field", text: header + "a\t\"see\nb\t5\" disk\na\t\"x\"\n", want: "10 01 10"},
		{about: "well-formed", text: header + "\"a\"\t\"x\t\"\"y\"\"\nz\"\n", ask: []string{"a", `note =~ '^x\t"y"\nz$'`}, want: "11"},
		{about: "over rows", text: header + "a\t\"see\nb\tx\nb\t5\"\nb\tx\n", want: "10 01", notice: "warning: x.tsv:2: 1 row read with a quoted field that spans"},
		{about: "over many rows", text: header + "a\t\"see\n" + strings.Repeat("b\tx\n", 10) + "a\t5\"\n", want: "10 " + strings.Repeat("01 ", 10) + "10"},
	})
}

func TestCRKeepsLineNumbers(t *testing.T) {
	for name, text := range map[string]string{"x.log": "\na\r50%\r100%\nb\n", "x.csv": "event,x\na,\"l\rm\"\nb,\n"} {
		if got := read(t, name, text, options{}); got.err != nil || !slices.Equal(got.lines, []int64{2, 3}) {
			t.Errorf("%s has events on lines %v, %v", name, got.lines, got.err)
		}
	}
}

func TestJSON(t *testing.T) {
	check(t, "x.jsonl", []sample{
		{about: "arrays", text: `["a","b"]` + "\n[]\n\n" + `["\u0062"]`, want: "11 00 01"},
		{about: "objects", text: `{"a":true,"b":false}` + "\n" + `{"b":"Yes","a":null}` + "\n{}\n" + `{"a":1,"event":"b"} `, want: "10 01 00 11"},
		{about: "nested", text: `{"x":{"y":{"z":5},"ok":true},"l":[{"ok":true}]}`, ask: []string{"x.y.z == 5", "x.ok", "l.ok", "l =~ 'ok'"}, want: "1101"},
		{about: "exact name first", text: `{"a":false,"A":true,"B":true}`, want: "01"},
		{about: "padding counts", text: `{"s":"x "}` + "\n" + `{"s":"x"}` + "\n" + `{"s":" "}`, ask: []string{"s == 'x'", "s != 'x'"}, want: "01 10 01"},
		{about: "but not in names and numbers", text: `{"event":" a","n":" 5 "}`, ask: []string{"a", "event == 'a'", "n == 5"}, want: "111"},
		{about: "repeated name", text: `{"a":true,"a":false}`, want: "00"},
		{about: "late event field", text: "{\"msg\":1}\n{\"event\":\"a\"}\n", want: "00 10"},
		{about: "two event fields", text: "{\"event\":\"a\"}\n{\"activity\":\"b\"}\n", want: "10 00", notice: "x.jsonl:2: 1 record with a likely event name"},
		{about: "late case field", text: "{\"event\":\"a\"}\n{\"case\":1}\n", err: "x.jsonl:1: the record has no case id"},
		{about: "late case, lenient", text: "{\"event\":\"a\"}\n{\"case\":1}\n", options: options{Lenient: true}, want: "1:00", notice: "1 record skipped"},
		{about: "misspelt case", text: `{"user":1}`, options: options{Case: "usr"}, err: `the nearest name is "user"`},
		{about: "misspelt event", text: `{"kind":"a"}`, options: options{Event: "knd"}, want: "00", err: `the nearest name is "kind"`},
		{about: "NaN", text: `{"n":NaN,"s":"NaN"}` + "\n" + `{"n":-Infinity}`, ask: []string{"n != 0", "s == 'NaN'"}, want: "01 10", notice: "1 NaN value"},
		{about: "cut line", text: "{\"a\":true}\n{\"a\":tr\n{}\n", want: "10", err: "x.jsonl:2: invalid JSON"},
		{about: "cut after NaN", text: `{"n":NaN,"s":"x`, err: "cut short"},
		{about: "bad unneeded value", text: `{"x":01}`, err: "invalid JSON"},
		{about: "two on a line", text: `{} {}`, err: "one record on the line"},
		{about: "scalar", text: "{}\n5\n", want: "00", err: "a record is an object"},
		{about: "number in an array", text: `["a",1]`, err: "array of strings"},
		{about: "one array", text: `[{"a":true},["b"]]`, want: "10 01"},
		{about: "indented", text: "{\n \"a\": true\n}\n{\n \"b\": true\n}\n", want: "10 01"},
	})
	check(t, "x.json", []sample{
		{about: "array", text: "[\n {\"a\": true, \"s\": \"]\\\"\"},\n [\"b\"], {}\n]\n", want: "10 01 00"},
		{about: "lines", text: "[\"a\"]\n[\"b\"]\n", want: "10 01"},
		{about: "array of names", text: `["a","b"]`, err: `as in [["a"]`},
		{about: "wrapped", text: `{"events": [{"a": true}]}`, want: "00", notice: "read as one event"},
		{about: "empty array", text: "[]", err: "no events"},
		{about: "never closed", text: "[{\"a\":true},\n{}\n", want: "10 00", err: "x.json:2: the JSON array is never closed"},
		{about: "no comma", text: "[{}\n{}]", want: "00", err: "x.json:2: invalid JSON: expected a comma"},
		{about: "last comma", text: "[{},]", want: "00", err: "invalid JSON"},
		{about: "more after it", text: "[{}] {}", want: "00", err: "nothing after the array"},
		{about: "error within", text: "[{\n\"a\":\ntru}]", err: "x.json:3:"},
	})
}

func TestXES(t *testing.T) {
	event := func(name string) string { return `<event><string key="concept:name" value="` + name + `"/></event>` }
	log := func(text string) string { return "<log>" + text + "</log>\n" }
	const named = `<string key="concept:name" value="T"/>`
	const classifiers = `<global scope="event"><string key="x y" value="g"/></global>
		<classifier name="Both" keys="concept:name x y"/><classifier name="Quoted" keys="'x y'"/><classifier name="Bad" keys="z"/>
		<trace><event><string key="x y" value="b"/><string key="concept:name" value="a"/></event></trace>`
	check(t, "x.xes", []sample{
		{about: "twin names", text: log("<trace>" + named + event("a") + "</trace><trace>" + named + event("b") + "</trace>"), want: "T:10 . T:01 .", notice: "1 trace checked as a separate case"},
		{
			about: "a number that is a name", text: log(`<trace><string key="concept:name" value="2"/>` + event("a") + "</trace>\n<trace>" + event("b") + "</trace>"),
			want: "2:10 . 2:01 .", notice: "warning: x.xes:2: 1 trace checked as a separate case",
		},
		{about: "XML 1.1", text: `<?xml version="1.1" encoding="UTF-8"?>` + log("<trace>"+event("a")+"</trace>"), want: "1:10 ."},
		{about: "padding counts", text: log(`<trace><event><string key="s" value="x "/></event></trace>`), ask: []string{"s == 'x'"}, want: "1:0 ."},
		{about: "no name", text: log("<trace/><trace>" + event("a") + "</trace>"), want: "2:10 .", notice: "1 trace skipped for having no events"},
		{about: "one trace", text: log("<trace>" + event("a") + "</trace><trace>" + event("b") + "</trace>"), options: options{NoCase: true}, want: "10 01"},
		{about: "other case", text: log(`<trace><id key="k" value="K"/>` + event("a") + "</trace>"), options: options{Case: "case:k"}, want: "K:10"},
		{
			about: "all of XML",
			text: `<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE log><x:log xmlns:x="u"><!-- <trace> --><x:trace><![CDATA[<event/>]]>
				<x:event ><x:string value='` + "\xe4" + `&amp;&#62;>' key = 'concept:name'></x:string></x:event></x:trace></x:log>`,
			ask: []string{"ä&>>"}, want: "1:1 .",
		},
		{
			about: "nested",
			text: log(`<trace><int key="n" value="3"><int key="m" value="4"/></int><event><list key="l"><values><int key="v" value="1"/></values></list>
				<string key="s" value="">` + named + `</string></event><event/></trace>`),
			ask: []string{"case:n == 3", "case:n.m == 4", "l.v == 1", "s.concept:name == 'T'", "T"}, want: "1:11110 1:11000 .",
		},
		{about: "globals fill nothing in", text: log(`<global scope="event"><string key="concept:name" value="a"/></global><trace><event/></trace>`), want: "1:00 ."},
		{about: "classifier", text: log(classifiers), options: options{Event: "both"}, ask: []string{"a+b"}, want: "1:1 ."},
		{about: "quoted keys", text: log(classifiers), options: options{Event: "Quoted"}, want: "1:01 ."},
		{about: "bad classifier", text: log(classifiers), options: options{Event: "Bad"}, want: "1:00 .", err: `the key "z"`},
		{about: "late name", text: log("<trace>" + event("a") + named + "</trace>"), want: "1:10 .", notice: "1 trace called by number"},
		{about: "late attribute", text: log("<trace>" + event("a") + `<int key="n" value="1"/></trace>`), ask: []string{"case:n > 0"}, want: "1:0", err: "before its events"},
		{about: "event in no trace", text: log(event("a")), err: "in no trace"},
		{about: "stream of events", text: log(event("a")), options: options{NoCase: true}, want: "10"},
		{about: "wrong end tag", text: log("<trace>\n</event>"), err: "x.xes:2: invalid XML"},
		{about: "unknown entity", text: log("<trace>" + event("&x;") + "</trace>"), err: "invalid XML"},
		{about: "other root", text: "<html/>", err: "expected <log>"},
		{about: "cut", text: "<log><trace>" + event("a"), want: "1:10", err: "before </trace>"},
	})
}

func TestTextLog(t *testing.T) {
	const text = "7 got a\n\nnoise\n8 sent b\n"
	check(t, "x.log.1.gz", []sample{
		{about: "no pattern", text: text, ask: []string{"line =~ 'a$'"}, want: "1 0 0"},
		{
			about: "groups", text: text, options: options{Pattern: `(?P<case>\d) (?:got (?P<event>.)|sent (?P<event>.))`},
			want: "7:10 8:01", notice: "warning: x.log.1.gz:3: 1 line skipped for not matching --pattern: noise",
		},
		{about: "indented", text: "at x \n\tat y\n", ask: []string{`line =~ '^\s+at'`, "line =~ 'x$'"}, want: "01 10"},
		{about: "plain names", text: text, want: "00 00 00", notice: `write line =~ "a"`},
		{about: "no match", text: text, options: options{Pattern: "zzz"}, err: "no events", notice: "3 lines skipped"},
		{about: "bad pattern", options: options{Pattern: "("}, err: "--pattern"},
		{about: "JSON", text: `{"a":true}`, want: "10"},
	})
}

func TestGuess(t *testing.T) {
	check(t, "stdin", []sample{
		{about: "cells", text: "a,b\nb,a\n", want: "11 11", notice: "as trace"},
		{about: "the paper's", text: `["a" - b]`, want: "1:10 1:01 ."},
		{about: "Booleans", text: "a,b\n0,1\n", want: "01", notice: "as csv"},
		{about: "known header", text: "x,event\ny,a\n", want: "10"},
		{about: "title", text: "Report\nx,event\ny,a\n", want: "10"},
		{about: "padded title", text: "Report,\n,\nx,event\ny,a\n", want: "10"},
		{about: "title above flags", text: "Report,March\na,s\n1,0\n0,1\n", want: "10 00"},
		{about: "empty cells first", text: "{}\n\n{\"a\":true}\n", want: "00 10", notice: "as jsonl"},
		{about: "array of names", text: `["a"]`, want: "10"},
		{about: "array", text: `[{"a":true}]`, want: "10"},
		{about: "XES", text: "<log><trace><event/></trace></log>", want: "1:00 ."},
		{about: "log", text: "[2024-01-01 10:00:00] a, b\n", want: "00", notice: "as log"},
		{about: "table after all", text: "a\nb\n1\n", want: "10 01", err: "--format csv"},
		{about: "gzip", text: gzipped("a\n") + gzipped("b\n"), want: "10 01"},
		{about: "zstd", text: zstandard("a\n") + zstandard("b\n"), want: "10 01"},
		{about: "UTF-16", text: gzipped("\xff\xfea\x00\r\x00\n\x00b\x00"), want: "10 01"},
	})
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]options{
		"--format": {Format: "yaml"}, "unknown encoding": {Encoding: "x"}, "--date-order": {DateOrder: "x"}, "--decimal": {Decimal: "x"},
		"--max-record": {MaxRecord: -1}, "--follow": {Follow: true, SortBy: "t"}, "--no-case": {Case: "c", NoCase: true},
		"--format log": {Format: "csv", Pattern: "x"}, "regexp": {Observations: ask("x =~ '('")},
	} {
		if _, err := trace.NewReader(t.Context(), "x", strings.NewReader("a"), o); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error is %v, want %q", err, want)
		}
	}
	for _, path := range []string{t.TempDir(), t.TempDir() + "/absent"} {
		if err := readFile(t, path, options{}).err; strings.Count(fmt.Sprint(err), path) != 1 {
			t.Errorf("error is %v, want it to name %s once", err, path)
		}
	}
}

func TestLinesTimesAndDetails(t *testing.T) {
	got := read(t, "x.csv", "event,ok,time\n\"a\n\",yes,1970-01-01T01:00:01+01:00\n\nb,no,soon\n", options{Details: true})
	want := &result{
		events: []string{"", ""}, lines: []int64{2, 5}, times: []int64{1e9, trace.NoTime}, notices: got.notices,
		details: []trace.Detail{
			{Event: "a", Names: []string{"a", "ok"}, Text: "\"a\n\",yes,1970-01-01T01:00:01+01:00"},
			{Event: "b", Names: []string{"b"}, Text: "b,no,soon"},
		},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v", got)
	}
	for times, want := range map[string][]int64{
		"1.5\n2":                             {15e8, 2e9},
		"1700000000000\n1700000000001":       {17e17, 17e17 + 1e6},
		"01/02/1970\n13/01/1970\n02/01/1970": {trace.NoTime, 12 * 86400e9, 86400e9},
	} {
		if got := read(t, "x.csv", "time\n"+times, options{}); !slices.Equal(got.times, want) {
			t.Errorf("%q gives %v, want %v", times, got.times, want)
		}
	}
}

func TestPublicLogsInBothFormats(t *testing.T) {
	o := options{Observations: ask("Create Fine", "T02 Check confirmation of receipt", "amount > 35", "org:group == 'EMPTY'", "case:channel =~ 'net'")}
	for csv, xes := range map[string]string{"receipt.csv": "receipt.xes.gz", "roadtraffic100traces.csv": "roadtraffic100traces.xes"} {
		table, log := readFile(t, testenv.Data(t, "logs/"+csv), o), readFile(t, testenv.Data(t, "logs/"+xes), o)
		log.events = slices.DeleteFunc(log.events, func(e string) bool { return e == "." })
		if table.err != nil || log.err != nil || !slices.Equal(table.events, log.events) || !slices.Equal(table.times, log.times) {
			t.Errorf("%s (%d events, %v) differs from %s (%d events, %v)", csv, len(table.events), table.err, xes, len(log.events), log.err)
		}
	}
}
