package format

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/go-logfmt/logfmt"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// FuzzLogfmt compares with go-logfmt, on the lines that both take.
func FuzzLogfmt(f *testing.F) {
	f.Add(`a=1 x="q \"r\" \ud83d\ude00\n" b= c=""`)
	f.Add("x=1\tx=ä")
	f.Fuzz(func(t *testing.T, line string) {
		if !utf8.ValidString(line) || strings.ContainsFunc(line, func(c rune) bool { return c < ' ' && c != '\t' }) || !isLogfmt([]byte(line)) {
			t.Skip("the library takes control characters for spaces, and a word for a key")
		}
		if line[0] == '{' {
			t.Skip("that is broken JSON, which earns a warning")
		}
		want, decoder := "", logfmt.NewDecoderSize(strings.NewReader(line), len(line)+1)
		for decoder.ScanRecord(); decoder.ScanKeyval(); {
			if name := value.Fold(string(decoder.Key())); string(decoder.Key()) == "x" {
				want = value.CleanString(string(decoder.Value()))
			} else if name == "x" {
				t.Skip("the sink matches names loosely")
			}
		}
		if decoder.Err() != nil || strings.Contains(want, "\ufffd") {
			t.Skip("the library reads less")
		}
		var b observe.Block
		plan := newPlan(t, settingsFor(event.Schema{Fields: []event.Field{{Name: "x"}}}))
		sink := observe.NewSink(plan)
		sink.Begin(&b, plan.Start())
		(&TextLog{}).NewParser(sink)([]byte(line+"\n"), 1)
		if sink.Finish(); b.Values.Len() != 1 || string(b.Values.At(0)) != want {
			t.Errorf("got %v, want %q", b.Values, want)
		}
	})
}

func FuzzUnescapeDocker(f *testing.F) {
	f.Add(`{\"a\":\"\\\\ä\"}\n`)
	f.Add(`\u003c\`)
	f.Fuzz(func(t *testing.T, text string) {
		quoted := []byte(`"` + strings.ToValidUTF8(text, "") + `"`)
		got, err := unescapeDocker(nil, quoted)
		if want, wantErr := jsontext.AppendUnquote(nil, quoted); string(got) != string(want) || (err == nil) != (wantErr == nil) {
			t.Errorf("got %q, %v; want %q, %v", got, err, want, wantErr)
		}
	})
}

// BenchmarkLogs cuts and parses the same records in each format, on one core.
func BenchmarkLogs(b *testing.B) {
	const (
		stamp  = "2025-03-01T10:00:00.123456789Z"
		object = `{"time":"` + stamp + `","level":"info","msg":"request done","event":"a","path":"/api/orders","n":200}`
		pairs  = `time=` + stamp + ` level=info msg="request done" event=a path=/api/orders n=200`
	)
	for _, c := range []struct {
		name   string
		format Format
		line   string
	}{
		{"jsonl", jsonLines{}, object},
		{"json-in-log", &TextLog{}, object},
		{"logfmt", &TextLog{}, pairs},
		{"compose", &TextLog{}, "api-1  | " + object},
		{"kubectl", &TextLog{}, stamp + " " + object},
		{"cri", &TextLog{driver: criDriver}, stamp + " stdout F " + object},
		{"docker", &TextLog{driver: dockerDriver}, fmt.Sprintf(`{"log":%q,"stream":"stdout","time":%q}`, object+"\n", stamp)},
	} {
		b.Run(c.name, func(b *testing.B) {
			const records = 2000
			var block observe.Block
			plan, text := newPlan(b, settingsFor(event.Schema{})), []byte(strings.Repeat(c.line+"\n", records))
			for b.Loop() {
				sink := observe.NewSink(plan)
				sink.Begin(&block, plan.Start())
				n, _ := c.format.Cut(text, 0, 1, false)
				c.format.NewParser(sink)(text[:n], 1)
			}
			if len(block.Lines) != records || len(block.Warnings) > 0 {
				b.Fatalf("%d events, %v", len(block.Lines), block.Warnings)
			}
		})
	}
}
