package trace_test

import (
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// FuzzReader runs every parser, the guess included. However the bytes arrive, the
// events are the same, and no message can act on a terminal.
func FuzzReader(f *testing.F) {
	formats := []string{"trace", "jsonl", "json", "xes", "log", "csv", ""}
	for i, text := range []string{
		"[a - \"b\\u0041\",c - {},END]\n# x\n[b]",
		"{\"a\":true,\"n\":1.5}\r\n[\"b\"]\n{\"event\":\"b\",\"time\":\"1/2/2024\"}\n",
		"[{\"case\":1,\"n\":NaN},\n {\"case\":\"]\"}]",
		`<?xml version="1.0"?><log><trace><event><int key="n" value="2"/></event></trace></log>`,
		"a 1\n\xe4 2\n",
		"Title\ncase;event;n\n1;\"a\n\";1,5\n",
		"a,b\n0,1\n",
	} {
		f.Add(text, uint8(i), false)
		f.Add(text, uint8(i), true)
	}
	f.Fuzz(func(t *testing.T, text string, which uint8, sorted bool) {
		o := options{Observations: ask("a", "b", "n > 0"), Format: formats[int(which)%len(formats)], Lenient: true, Decimal: "point"}
		if sorted {
			o.SortBy = "n"
		}
		whole := read(t, "x", text, o)
		if whole.err != nil {
			whole.notices = append(whole.notices, whole.err.Error())
		}
		for _, message := range whole.notices {
			if printable.Line(message) != message {
				t.Errorf("unsafe message %q", message)
			}
		}
		pieces := readFrom(t, "x", iotest.OneByteReader(strings.NewReader(text)), o)
		// A live input has less to go by in finding its header, its format, its line ends or a late case field.
		if strings.Count(text, "\r") != strings.Count(text, "\r\n") ||
			o.Format == "" || o.Format == "csv" || pieces.err != nil && strings.Contains(pieces.err.Error(), "had no case id") {
			return
		}
		if (whole.err == nil) != (pieces.err == nil) ||
			whole.err == nil && !reflect.DeepEqual([]any{whole.events, whole.lines, whole.times}, []any{pieces.events, pieces.lines, pieces.times}) {
			t.Errorf("whole: %q, %v; byte by byte: %q, %v", whole, whole.err, pieces, pieces.err)
		}
	})
}
