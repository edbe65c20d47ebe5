package reader

import (
	"fmt"
	"log/slog"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A logSample asks for the values of some fields.
type logSample struct {
	about, name, text string
	options           Options
	fields            string // divided by commas
	want              string // each event's values, with the events divided by " / "
	warning, err      string // no warning is allowed unless one is named
}

func (c logSample) asking() Options {
	for name := range strings.SplitSeq(c.fields, ",") {
		c.options.Fields = append(c.options.Fields, event.Field{Name: name})
	}
	return c.options
}

const (
	stamp  = "2025-03-01T10:00:00.5Z"
	otlpAB = `{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"body":{"stringValue":"a"}},{"body":{"stringValue":"b"}}]}]}]}` + "\n"
)

func docker(stream, text string) string {
	return fmt.Sprintf(`{"log":%q,"stream":%q,"time":%q}`+"\n", text, stream, stamp)
}

var logSamples = []logSample{
	{about: "JSON", name: "x.log", text: `{"n":1,"line":7}` + "\n" + `{"n":NaN}`, fields: "line", want: `{"n":1,"line":7} / {"n":NaN}`},
	{about: "JSON and line", name: "x.txt", text: `{"a":{"n":1},"line":7}`, fields: "a.n,line", want: `1|{"a":{"n":1},"line":7}`},
	{about: "stack trace", name: "x.log", text: "Starting\n{\"n\":1}\npanic: x\n{\"n\":", fields: "n", want: " / 1 /  / ", warning: "3 lines read as plain text"},
	{about: "stack trace among cases", name: "x.log", text: "{\"case\":1,\"n\":1}\npanic: x\n", fields: "n", want: "1", warning: "1 record skipped for having no case id"},
	{about: "lenient log", name: "x.log", text: "n=1\npanic: x\nn=2\n", options: Options{Reading: reading{Lenient: true}}, fields: "n", want: "1 / 2", warning: "1 malformed line skipped"},
	{about: "lenient log and line", name: "x.log", text: "n=1\npanic: x\n", options: Options{Reading: reading{Lenient: true}}, fields: "n,line", want: "1|n=1 / |panic: x", warning: "plain text"},
	{about: "only line", name: "x.log", text: "{\"case\":1}\n{}\n#Date: x\n", fields: "line", want: `{"case":1} / {} / #Date: x`},
	{about: "groups win", name: "x.log", text: "n=12 m=3\nother\n", options: Options{Reading: reading{Pattern: []string{`n=(?P<n>\d)`}}}, fields: "n,m", want: "1|3", warning: "not matching"},
	{about: "logrus", name: "x", text: `time="` + stamp + `" msg="a \"b\"\x21 ä" url=/a?b=c e=` + "\n", fields: "msg,url,e,time", want: `a "b"! ä|/a?b=c||` + stamp},
	{about: "half logfmt", name: "x.log", text: "n=1 and more\nn=\"2\nn=3\n", fields: "n", want: " /  / 3", warning: "2 lines read as plain text"},
	{about: "Compose", name: "x.out", text: "api-1  | {\"n\":1}\n\x1b[36mdb_1 | \x1b[0m" + stamp + " n=2\n", fields: "service,n,time", want: "api-1|1| / db_1|2|" + stamp},
	{about: "only the prefix", name: "x.log", text: "db  | ready\n", fields: "service,line", want: "db|db  | ready"},
	{about: "own field wins", name: "x.log", text: `db | {"service":"s","\u006e":1}` + "\n" + `db | {"\u006e":2}`, fields: "service,n", want: "s|1 / db|2"},
	{about: "kubectl", name: "x.0", text: "[pod/web-0/api] " + stamp + " {\"n\":1}\n", fields: "pod,container,time,n", want: "web-0|api|" + stamp + "|1"},
	{
		about: "CRI", name: "x", fields: "stream,n",
		text: stamp + " stdout P {\"n\":\"a \n" + stamp + " stderr F n=1\n" + stamp + " stdout P:x b\n" + stamp + " stdout F \"}\n",
		want: "stderr|1 / stdout|a b",
	},
	{about: "CRI line", name: "0.log", text: stamp + " stdout P a\n" + stamp + " stdout F b\n", fields: "line", want: stamp + " stdout F ab"},
	{about: "CRI cut short", name: "0.log", text: stamp + " stdout P n=1\n", fields: "n", want: "1", warning: "1 split line read without a last piece"},
	{
		about: "Docker", name: "x", fields: "stream,n,time",
		text: docker("stdout", "n=0\n") + docker("stdout", `{"n":"a\n`) + docker("stderr", "n=1\r\n") + docker("stdout", "b\"}\n"),
		want: "stdout|0|" + stamp + " / stderr|1|" + stamp + " / stdout|a\nb|" + stamp,
	},
	{about: "Docker's text", name: "x", text: docker("stdout", "up\n"), fields: "log,stream", want: "up|stdout"},
	{about: "a shipper's text", name: "x.log", text: docker("stdout", "a") + docker("stdout", "b"), fields: "log", want: "a / b"},
	{
		about: "multiline", name: "x.log", text: "title\n1 a\n b\n\n c\n2 d\n e", options: Options{Reading: reading{Pattern: []string{`^(?P<n>\d)`}, Multiline: true}},
		fields: "n,line", want: "1|1 a\n b\n c / 2|2 d\n e", warning: "1 line skipped",
	},
	{
		about: "multiline in pieces", name: "x.log", options: Options{Reading: reading{Pattern: []string{`n=\d\d$`}, Multiline: true}}, fields: "n", want: "12 / 34",
		text: stamp + " stdout F n=12\n" + stamp + " stdout F at\n" + stamp + " stdout P n=3\n" + stamp + " stdout F 4\n",
	},
	{
		about: "Zeek", name: "x.log", fields: "s,ok,set",
		text: "#separator \\x09\n#set_separator\t;\n#unset_field\tNA\n#fields\ts\tok\tset\n#types\tstring\tbool\tset[string]\n" +
			"\"a\\x09b\\\\\tT\tx;y\\x3b\n-\tNA\t(empty)\n#close\tx\n#fields\tok\ts\nT\t(empty)\n",
		want: "\"a\tb\\|true|[\"x\",\"y;\"] / -||[] / |T|",
	},
	{
		about: "W3C", name: "x", fields: "a,b,timestamp",
		text: "#Software: x\n#Fields: date time a b\n2025-03-01  10:00 \"x \"\"y\"\"\" -\n#Fields: b a\n1 2\t\"-\"\nshort\n",
		want: `x "y"||2025-03-01 10:00 / -|1 2| / ||`, warning: "1 line read as plain text, without fields, for not fitting the columns",
	},
	{about: "W3C with commas", name: "x.csv", text: "#Fields: a,b\n\"1,2\",\n", fields: "a,b", want: "1,2|"},
	{about: "a title is no directive", name: "x.csv", text: "#Date: today\na,b\n1,2\n", fields: "a,b", want: "1|2"},
	{about: "columns", name: "x", text: "1;2\n3\n", options: Options{Reading: reading{Columns: []string{"a", "b"}}}, fields: "a,b", want: "1|2 / 3|"},
	{about: "columns and a hint", name: "x.csv", text: "sep=:\n1:2\n", options: Options{Reading: reading{Columns: []string{"a", "b"}}}, fields: "a,b", want: "1|2"},
	{about: "columns between spaces", name: "x", text: "1 \"2 3\"\n- 4\n", options: Options{Reading: reading{Columns: []string{"a", "b"}}}, fields: "a,b", want: "1|2 3 / |4"},
	{about: "too few columns", name: "x.csv", text: "1,2,3\n", options: Options{Reading: reading{Columns: []string{"a", "b"}}}, fields: "a", err: "x.csv:1: --columns names 2 columns"},
	{about: "columns of JSON", name: "x.json", text: "{}", options: Options{Reading: reading{Columns: []string{"a"}}}, fields: "a", err: "--columns is for tables"},

	{about: "wrappers", name: "x", text: `{"Records":[{"n":1},{"n":2}],"more":[{"n":9}]}{"Records":[]}` + "\n{ \"Records\" : [\n{\"n\":3}]}", fields: "n", want: "1 / 2 / 3"},
	{about: "wrapper in a log", name: "x.log", text: "{\"Records\":[{\"n\":1}]}\n[x] y\n{\"Records\":[{\"n\":2}]}", fields: "n", want: "1 / 2", warning: "1 malformed"},
	{about: "array in a log", name: "x.txt", text: "[\n{\"n\":\n1}]", fields: "n", want: "1"},
	{about: "audit events", name: "x.json", text: `{"kind":"EventList","apiVersion":"audit.k8s.io/v1","metadata":{},"items":[{"n":1}]}`, fields: "n", want: "1"},
	{
		about: "path", name: "x.json", options: Options{Reading: reading{Records: "a.b.c"}}, fields: "n", want: "1 / 2 / 3",
		text: `{"n":12,"s":"}","a":[{"b":{"c":[{"n":1}],"d":null}},5,{"b.c":{"n":2}}]} {"a":{"b":{"c":null}}} {"\u0061.b":{"c":[{"n":3}]}}`,
	},
	{about: "no wrapper", name: "x.json", text: `{"Records":[{"n":2}],"n":1}`, options: Options{Reading: reading{Records: "."}}, fields: "n", want: "1"},
	{about: "wrong path", name: "x.json", text: "{\"a\":[{}]\n}", options: Options{Reading: reading{Records: "b"}}, fields: "n", err: `x.json:2: the JSON that ends here has no records at "b"`},
	{about: "unknown wrapper", name: "x.json", text: `{"n":0,"a":{"b":[{"n":1}]}}`, fields: "n", want: "0", warning: `--records "a.b"`},
	{about: "wrapper cut short", name: "x.json", text: `{"Records":[{"n":1}]`, options: Options{Reading: reading{Lenient: true}}, fields: "n", want: "1", err: "never closed"},
	{about: "bad wrapper", name: "x.json", text: `{"Records":[{"n":1}],"x":tru}`, fields: "n", want: "1", err: "invalid JSON"},
	{about: "deep wrapper", name: "x.json", text: `{"a":` + strings.Repeat("[", 1001), options: Options{Reading: reading{Records: "a.b"}}, fields: "n", err: "1000 levels"},

	{
		about: "OTLP", name: "x.json", fields: "k,resource.k,scope.name,body.l,traceId,timestamp",
		text: `{"resourceLogs":[{"scopeLogs":[{"scope":{"name":"s"},"logRecords":[
			{"timeUnixNano":"0","observedTimeUnixNano":1500000000,"traceId":"AB","attributes":[{"key":"k","value":{"intValue":"7"}}]},
			{"body":{"kvlistValue":{"values":[{"key":"l","value":{"arrayValue":{"values":[{"boolValue":true},{"intValue":"1"},{}]}}}]}}}
			]}],"resource":{"attributes":[{"key":"k","value":{"stringValue":"r"}}]}}]}`,
		want: "7|r|s||ab|1970-01-01T00:00:01.5Z / r|r|s|[true,1,null]||",
	},
	{about: "OTLP behind a prefix", name: "x.log", text: "otel | " + otlpAB, fields: "service,body", want: "otel|a / otel|b"},
	{about: "OTLP with spans", name: "x.jsonl", text: `{"resourceSpans":[]}` + "\n" + otlpAB, fields: "body", want: "a / b", warning: "spans or metrics"},
	{about: "bad OTLP", name: "x.jsonl", text: `{"resourceLogs":[{"scopeLogs":1}]}`, fields: "body", err: "/resourceLogs/0/scopeLogs has the wrong type"},
	{about: "deep OTLP", name: "x.jsonl", text: `{"resourceLogs":[],"x":` + strings.Repeat("[", 1001), fields: "body", err: "1000 levels"},

	{about: "lenient OTLP", name: "x.jsonl", text: otlpAB[:70] + "\n" + otlpAB, options: Options{Reading: reading{Lenient: true}}, fields: "body", want: "a / b", warning: "1 malformed"},
	{about: "lenient JSON", name: "x.json", text: "{\"n\":1}\n{\"n\":[\npanic\n{\"n\":2}\n", options: Options{Reading: reading{Lenient: true}}, fields: "n", want: "1 / 2", warning: "2 malformed"},
	{about: "lenient table", name: "x.csv", text: "n,m\n1,2\npanic\n1,2,3\n\"a\"b,\n3,4\n", options: Options{Reading: reading{Lenient: true}}, fields: "n", want: "1 / 3", warning: "3 malformed"},
	{about: "lenient cases", name: "x.trace", text: "[a{n=1}]\n[a{n=9} - b{]\npanic\n[a{n=2}]\n", options: Options{Reading: reading{Lenient: true}}, fields: "n", want: "1 / 2", warning: "2 malformed"},
	{about: "strict", name: "x.jsonl", text: "{\"n\":1}\npanic\n", fields: "n", want: "1", err: "--lenient skips"},
}

func TestLogs(t *testing.T) {
	for _, c := range logSamples {
		t.Run(c.about, func(t *testing.T) {
			crlf := strings.ReplaceAll(c.text, "\n", "\r\n")
			wide, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(crlf)
			results := map[string]*result{
				"whole":  read(t, c.name, c.text, c.asking()),
				"CR":     read(t, c.name, strings.ReplaceAll(c.text, "\n", "\r"), c.asking()),
				"UTF-16": read(t, c.name, wide, c.asking()),
				"pipe":   readFrom(t, c.name, iotest.OneByteReader(strings.NewReader("\ufeff"+crlf)), c.asking()),
			}
			for how, got := range results {
				if values := strings.Join(got.values, " / "); values != c.want {
					t.Errorf("%s: got %q, want %q", how, values, c.want)
				}
				if how == "pipe" && c.about == "unknown wrapper" { // it has yet to see the array
					continue
				}
				got.expect(t, c.err, c.warning)
				if c.warning+c.err == "" && strings.Contains(fmt.Sprint(got.notices), "warning") {
					t.Errorf("%s: notices are %q", how, got.notices)
				}
			}
		})
	}
}

func TestTimesOfLogs(t *testing.T) {
	const want = 1740823200_500000000
	for _, text := range []string{
		stamp + " stderr F plain text\n",
		docker("stdout", "n=1\n"),
		"#Fields: date time\n2025-03-01 10:00:00.5\n",
		"#fields\tts\n1740823200.5\n",
		`{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"timeUnixNano":"1740823200500000000"}]}]}]}`,
		`{"kind":"Event","requestReceivedTimestamp":"2025-03-01T09:00:00Z","stageTimestamp":"` + stamp + `"}`,
		`{"Records":[{"eventTime":"` + stamp + `"}]}`,
	} {
		got := read(t, "x.log", text, Options{Schema: event.Schema{Timed: true}})
		if !reflect.DeepEqual(got.times, []int64{want}) || got.err != nil || strings.Contains(fmt.Sprint(got.notices), "warning") {
			t.Errorf("%q gives %v, %v, %q", text, got.times, got.err, got.notices)
		}
	}
}

func TestFreeTextIsNoTrace(t *testing.T) {
	for text, want := range map[string]string{
		"Starting the server\nListening on port 80\n": "log",
		"# build notes\nall went well\n":              "log",
		"[INFO] started [ok]\n":                       "log",
		"Starting\n{\"a\":true}\n":                    "log",
		"event=a case=1\n":                            "log",
		"ER Registration\nER Triage\na\n":             "trace",
		"# cells\nx\ny\n":                             "trace",
		"\"two words\"\n":                             "trace",
	} {
		read(t, "x", text, Options{Schema: event.Schema{Observations: plain("a")}}).expect(t, "", "reading it as "+want+";")
	}
}

func TestLogAfterOneWordOnAPipe(t *testing.T) {
	input := iotest.OneByteReader(strings.NewReader("Starting\n{\"a\":true}\n"))
	readFrom(t, "x", input, Options{Reading: reading{Lenient: true}}).expect(t, "give --format log", "as trace")
}

func TestLimitOfJoinedRecords(t *testing.T) {
	const limit = 200
	for _, c := range []struct {
		name, text string // the %s pads a record
		size       int    // of that record, without it
		options    Options
	}{
		{"x.log", "1 a\n%s\n2 " + strings.Repeat("b", 150), len("1 a\n"), Options{Reading: reading{Pattern: []string{`^\d`}, Multiline: true}}},
		{"x.log", stamp + " stdout P a\n" + stamp + " stdout F %s\n", len(stamp + " stdout F a"), Options{}},
		{"x.log", docker("stdout", "\n") + docker("stdout", "a") + docker("stdout", "%s\n"), len(docker("stdout", "a\n")) - 1, Options{}},
		{"x.json", `{"Records":[` + strings.Repeat("{},", limit) + `{"a":"%s"}]}`, len(`{"a":""}`), Options{}},
	} {
		c.options.MaxRecord = limit
		read(t, c.name, fmt.Sprintf(c.text, strings.Repeat("x", limit-c.size)), c.options).expect(t, "", "")
		read(t, c.name, fmt.Sprintf(c.text, strings.Repeat("x", limit-c.size+1)), c.options).expect(t, "--max-record", "")
	}
}

// A small limit makes many chunks, with cuts at every place.
func TestLogsInChunks(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range logSamples {
		if c.err != "" || c.options.Lenient || strings.HasPrefix(c.about, "OCEL") { // a file has one OCEL log
			continue
		}
		text, o := strings.Repeat(strings.TrimSuffix(c.text, "\n")+"\n", 60), c.asking()
		runtime.GOMAXPROCS(1)
		want := read(t, c.name, text, o)
		runtime.GOMAXPROCS(4)
		o.MaxRecord = option.Size(3*len(c.text) + 7)
		if got := read(t, c.name, text, o); c.about != "CRI cut short" && (!reflect.DeepEqual(got.values, want.values) || fmt.Sprint(got.err) != fmt.Sprint(want.err)) {
			t.Errorf("%s: got %q, %v; want %q, %v", c.about, got.values, got.err, want.values, want.err)
		}
	}
}

func TestLastRecordOfASilentInput(t *testing.T) {
	for _, ahead := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			input := make(faucet, 2)
			defer close(input)
			r := start(t.Context(), t, input, Options{ReadAhead: ahead, Schema: event.Schema{Texts: true}, Reading: reading{Pattern: []string{`^\d`}, Multiline: true}})
			input <- "1 panic\n"
			time.AfterFunc(100*time.Millisecond, func() { input <- " at main\n" })
			if b, err := r.Next(); err != nil || string(b.Texts.At(0)) != "1 panic\n at main" {
				t.Fatalf("got %v, %v", b, err)
			}
			input <- "2 up\n3 up\n"
			if n := within(t, r, time.Minute) + within(t, r, time.Minute); n != 2 {
				t.Errorf("got %d more events", n)
			}
		})
	}
}

// fuzzSamples starts from the samples that have mark. However the bytes arrive, the events are the same.
func fuzzSamples(f *testing.F, mark, head, name string, o Options) {
	for _, c := range logSamples {
		if strings.Contains(c.text, mark) {
			f.Add(c.text, false)
			f.Add(c.text, true)
		}
	}
	f.Fuzz(func(t *testing.T, text string, lenient bool) {
		o := logSample{options: o, fields: "n,a,s,set,body,k"}.asking()
		o.Lenient, o.NoCase, text = lenient, true, head+strings.ReplaceAll(text, "\r", "")
		whole, pieces := read(t, name, text, o), readFrom(t, name, iotest.OneByteReader(strings.NewReader(text)), o)
		if !reflect.DeepEqual(whole.values, pieces.values) || (whole.err == nil) != (pieces.err == nil) || !utf8.ValidString(strings.Join(whole.values, "")) {
			t.Errorf("whole: %q, %v; byte by byte: %q, %v", whole.values, whole.err, pieces.values, pieces.err)
		}
		if head != "" && name == "x.log" && whole.err != nil && !strings.Contains(whole.err.Error(), "no events") {
			t.Errorf("a log is refused: %v", whole.err)
		}
	})
}

func FuzzPrefixes(f *testing.F) { fuzzSamples(f, "|", "n=0\n", "x.log", Options{}) }

func FuzzCRI(f *testing.F) { fuzzSamples(f, " stdout ", stamp+" stdout P \n", "x.log", Options{}) }

func FuzzDocker(f *testing.F) { fuzzSamples(f, `{"log"`, docker("stdout", "\n"), "x.log", Options{}) }

func FuzzDirectives(f *testing.F) { fuzzSamples(f, "#", "#Fields: a n\n", "x.log", Options{}) }

func FuzzMultiline(f *testing.F) {
	fuzzSamples(f, "\n", "", "x.log", Options{Reading: reading{Pattern: []string{`(?P<n>\d)$`}, Multiline: true}})
}

func FuzzWrappers(f *testing.F) {
	fuzzSamples(f, `[{`, "", "x.json", Options{Reading: reading{Records: "a.b.c"}})
}

func FuzzOTLP(f *testing.F) { fuzzSamples(f, "resource", otlpAB, "x.jsonl", Options{}) }

// FuzzSlog reads back what the text handler writes.
func FuzzSlog(f *testing.F) {
	f.Add("a key", "x\x00\a\"=\\ \U000e0001 \u00a0.")
	f.Add(`k\`, `C:\new`)
	f.Fuzz(func(t *testing.T, key, text string) {
		if !utf8.ValidString(key+" "+text) || key == "" || len(key) > 100 {
			t.Skip("such bytes are replaced, and such a key is no name")
		}
		var log strings.Builder
		slog.New(slog.NewTextHandler(&log, nil)).WithGroup("g").Info("m", key, text)
		got := read(t, "x.log", log.String(), Options{Schema: event.Schema{Fields: []event.Field{{Name: "g." + key}}}})
		if want := []string{value.CleanString(text)}; !reflect.DeepEqual(got.values, want) {
			t.Errorf("%q gives %q, %v", log.String(), got.values, got.err)
		}
	})
}
