package reader

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// This file is about the formats whose records are held, and put in order of time.

func span(trace, name string, start, end int, more string) string {
	return fmt.Sprintf(`{"traceId":%q,"name":%q,"startTimeUnixNano":"%d00000000","endTimeUnixNano":%d00000000%s}`, trace, name, start, end, more)
}

func spans(all ...string) string {
	return `{"resourceSpans":[{"resource":{"attributes":[{"key":"k","value":{"stringValue":"r"}}]},"scopeSpans":[{"spans":[` + strings.Join(all, ",") + "]}]}]}\n"
}

var (
	twoTraces = spans(span("AA", "b", 10, 12, `,"kind":3,"status":{"code":"STATUS_CODE_ERROR"},"events":[{"name":"e"}]`), span("bb", "a", 20, 30, "")) +
		spans(span("aa", "a", 10, 35, `,"parentSpanId":"0000","attributes":[{"key":"k","value":{"intValue":"7"}}]`))

	ocel = `{"eventTypes":[{"name":"a"}],"events":[
{"id":"2","type":"b","time":"2026-03-02T12:00:00Z","relationships":[{"objectId":"o1"},{"objectId":"o1"}]},
{"id":"1","type":"a","time":"2026-03-02T10:00:00Z","attributes":[{"name":"n","value":5}],"relationships":[{"objectId":"o1","qualifier":"q"},{"objectId":"i1"}]}],
"objects":[{"id":"i1","type":"item"},{"id":"o1","type":"order","attributes":[
{"name":"s","value":"paid","time":"2026-03-02T11:00:00Z"},{"name":"s","value":"new","time":"1970-01-01T00:00:00Z"}]}]}` + "\n"
)

var heldSamples = []logSample{
	{
		about: "spans", name: "x.jsonl", text: twoTraces, fields: "name,duration,k,kind,status.code,events,traceId",
		want: `a|2.5s|7|unspecified|unset||aa / b|0.2s|r|client|error|["e"]|aa / a|1s|r|unspecified|unset||bb`,
	},
	{about: "a span of no trace", name: "x", text: spans(span("00", "a", 1, 2, ""), span("a", "b", 1, 2, "")), fields: "name", want: "b", warning: "1 span skipped"},
	{about: "spans and then logs", name: "x.jsonl", text: twoTraces + otlpAB, fields: "body", want: "a / b", warning: "2 OTLP messages with spans"},
	{about: "only the spans", name: "x.jsonl", text: otlpAB + twoTraces, options: withReading(reading{Format: "spans"}), fields: "name", want: "a / b / a", warning: "2 records skipped for being no span"},
	{about: "spans cut short", name: "x.json", text: twoTraces[:len(twoTraces)-9], fields: "name", err: "x.json:2: invalid JSON"},
	{about: "bad spans", name: "x.json", text: `{"resourceSpans":[{"scopeSpans":1}]}`, fields: "name", err: "has the wrong type"},
	{about: "long spans", name: "x.jsonl", text: twoTraces, options: withReading(reading{MaxRecord: 100}), fields: "name", err: "--max-record"},
	{about: "ids of zeros", name: "x.jsonl", text: `{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"traceId":"0000"},{"traceId":"0010"}]}]}]}`, fields: "traceId", want: " / 0010"},
	{about: "empty and unknown OTLP", name: "x.jsonl", text: `{"x":[1],` + otlpAB[1:] + "{}\n" + `{"y":{},` + otlpAB[1:], fields: "body", want: "a / b / a / b"},

	{about: "OCEL", name: "x", text: ocel, fields: "id,n,qualifier,case:s,case:type,objects", want: `1|5|q|new|order|["o1","i1"] / 1|5|||item|["o1","i1"] / 2|||paid|order|["o1","o1"]`},
	{about: "OCEL with its events first", name: "x.json", text: strings.Replace(ocel, `"eventTypes":[{"name":"a"}],`, "", 1), fields: "id", want: "1 / 1 / 2"},
	{about: "OCEL of one type", name: "x.json", text: ocel, options: withReading(reading{ObjectType: "item"}), fields: "id", want: "1"},
	{about: "OCEL as one trace", name: "x.json", text: ocel, options: withReading(reading{NoCase: true}), fields: "id", want: "1 / 2"},
	{about: "OCEL by its array", name: "x.json", text: ocel, options: withReading(reading{Records: "events"}), fields: "id", want: "2 / 1"},
	{about: "no such type", name: "x", text: ocel, options: withReading(reading{ObjectType: "Order"}), fields: "id", err: "the types are: item, order"},
	{about: "a type of a table", name: "x.csv", text: "a\n1\n", options: withReading(reading{ObjectType: "a"}), fields: "a", err: "--object-type is for a whole OCEL log"},
	{about: "OCEL 1", name: "x.ocel", text: `{"ocel:events":{}}`, fields: "id", err: "this is not OCEL 2.0"},
	{about: "OCEL cut short", name: "x", text: ocel[:strings.Index(ocel, `{"id":"1"`)], fields: "id", err: "never closed"},
	{about: "OCEL without a time", name: "x", text: strings.Replace(ocel, "2026-03-02T10", "soon", 1), fields: "id", err: "x:3: invalid OCEL: this entry has no time"},
	{about: "a long event", name: "x", text: ocel, options: withReading(reading{MaxRecord: 150}), fields: "id", err: "--max-record"},
	{about: "a deep event", name: "x.ocel", text: `{"events":[` + strings.Repeat("[", 1001) + strings.Repeat("]", 1002) + "}", fields: "id", err: "1000 levels"},
	{about: "Parquet that was not asked for", name: "x", text: "a", options: withReading(reading{Format: "parquet"}), fields: "id", err: `import _ "github.com/rulerunner/rulerunner/parquet"`},
}

func init() { logSamples = append(logSamples, heldSamples...) }

func TestCasesOfHeldRecords(t *testing.T) {
	for text, want := range map[string]string{twoTraces: "aa:10 aa:01 . bb:10 .", ocel: "o1:10 i1:10 . o1:01 ."} {
		for _, mostRead := range []int{0, 5} {
			got := read(t, "x.json", text, Options{Schema: event.Schema{Observations: plain("a", "b"), Timed: true}, mostRead: mostRead})
			if got.String() != want || got.err != nil {
				t.Errorf("got %s, %v; want %s", got, got.err, want)
			}
		}
	}
}

func TestAnEmptyMessageFirstIsNoEvent(t *testing.T) {
	for _, name := range []string{"x", "x.jsonl", "x.json"} {
		if got := read(t, name, "{}\n"+otlpAB, logSample{fields: "body"}.asking()); fmt.Sprint(got.values) != "[a b]" {
			t.Errorf("%s: got %q, %v", name, got.values, got.err)
		}
	}
}

func FuzzSpans(f *testing.F) { fuzzSamples(f, "resourceSpans", spans(), "x.jsonl", Options{}) }

func FuzzOCEL(f *testing.F) { fuzzSamples(f, "events", "", "x.ocel", Options{}) }
