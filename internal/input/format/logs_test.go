package format

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/go-logfmt/logfmt"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/layout"
)

func viaLog(d driver) route {
	return func(o *Options) Reader { return &textLog{dissector: dissector{options: o, driver: d}} }
}

func viaLayout(name string) route {
	found := layout.Layouts.Named(name)
	return func(o *Options) Reader {
		return &textLog{dissector: dissector{options: o, layouts: layoutChoice{set: layout.Layouts.Preferring(found), found: found}}}
	}
}

// FuzzLogfmt compares with go-logfmt, on the lines that both take.
func FuzzLogfmt(f *testing.F) {
	f.Add(`a=1 x="q \"r\" \ud83d\ude00\n" b= c=""`)
	f.Add("x=1\tx=ä")
	f.Fuzz(func(t *testing.T, line string) {
		if !utf8.ValidString(line) || strings.ContainsFunc(line, func(c rune) bool { return c < ' ' && c != '\t' }) || !isLogfmt([]byte(line)) {
			t.Skip("the library takes control characters for spaces, and a word for a key")
		}
		if slices.ContainsFunc(strings.Fields(line), func(word string) bool { return word == "x" || word == "X" }) {
			t.Skip("the library gives a bare key no value")
		}
		if line[0] == '{' {
			t.Skip("that is broken JSON, which earns a warning")
		}
		want, decoder := "", logfmt.NewDecoderSize(strings.NewReader(line), len(line)+1)
		for decoder.ScanRecord(); decoder.ScanKeyval(); {
			if name := value.Fold(string(decoder.Key())); string(decoder.Key()) == "x" {
				want = value.CleanString(string(decoder.Value()))
			} else if name == "x" {
				t.Skip("names are matched loosely")
			}
		}
		if decoder.Err() != nil || strings.Contains(want, "\ufffd") {
			t.Skip("the library reads less")
		}
		b := newRig(t, settingsFor(event.Schema{Fields: []event.Field{{Name: "x"}}}), viaLog(noDriver))
		if b.read([]byte(line + "\n")); b.Values.Len() != 1 || string(b.Values.At(0)) != want {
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
		name string
		open route
		line string
	}{
		{"jsonl", viaJSON, object},
		{"json-in-log", viaLog(noDriver), object},
		{"logfmt", viaLog(noDriver), pairs},
		{"syslog", viaLayout("syslog"), "Mar  1 10:00:00 web-1 orders[4711]: request for /api/orders done event=a n=200"},
		{"access", viaLayout("access"), `192.0.2.1 - - [01/Mar/2025:10:00:00 +0000] "GET /api/orders HTTP/1.1" 200 512 "-" "curl/8.5.0"`},
		{"level", viaLayout("level"), "2025-03-01 10:00:00,123 INFO [main] shop.Orders - request for /api/orders done event=a n=200"},
		{"audit", viaLayout("audit"), `type=SYSCALL msg=audit(1740823200.123:81): syscall=59 success=yes pid=4711 event=a n=200`},
		{"compose", viaLog(noDriver), "api-1  | " + object},
		{"kubectl", viaLog(noDriver), stamp + " " + object},
		{"cri", viaLog(criDriver), stamp + " stdout F " + object},
		{"docker", viaLog(dockerDriver), fmt.Sprintf(`{"log":%q,"stream":"stdout","time":%q}`, object+"\n", stamp)},
	} {
		b.Run(c.name, func(b *testing.B) {
			const records = 2000
			r, text := newRig(b, settingsFor(event.Schema{}), c.open), []byte(strings.Repeat(c.line+"\n", records))
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				n, _ := r.reader.Cut(text, 0, 1, false)
				if t, isLog := r.reader.(*textLog); isLog && t.joinsTraces() { // which holds the last record back
					n = len(text)
				}
				r.read(text[:n])
			}
			if len(r.Lines) != records || len(r.Warnings.Counts) > 0 {
				b.Fatalf("%d events, %v", len(r.Lines), r.Warnings.Counts)
			}
		})
	}
}
