package layout

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/leodido/go-syslog/v4/rfc5424"
	"pgregory.net/rapid"
)

// spell writes a line as its layout, its parts in the order of the fields, and its pairs.
func spell(l *Line) string {
	if l.Layout == nil {
		return "none"
	}
	words := []string{l.Layout.Name}
	for _, part := range slices.SortedFunc(slices.Values(l.Parts), func(a, b Part) int { return int(a.Field) - int(b.Field) }) {
		words = append(words, fmt.Sprintf("%s=%s", part.Field, part.Text))
	}
	for _, pair := range l.Pairs {
		words = append(words, fmt.Sprintf("%s:%s", pair.Name, pair.Text))
	}
	return strings.Join(words, "|")
}

const (
	iso = "2026-03-02 10:00:00"
	bsd = "Mar  2 10:00:00"
	clf = "02/Mar/2026:10:00:00 +0100"
)

var samples = [][2]string{
	{bsd + " box till[7]: no change", "syslog|time=" + bsd + "|msg=no change|host=box|app=till|pid=7"},
	{"<34>" + bsd + " box su: a: b", "syslog|time=" + bsd + "|level=critical|msg=a: b|host=box|app=su|facility=auth"},
	{"<13>" + bsd + " till: up", "syslog|time=" + bsd + "|level=notice|msg=up|app=till|facility=user"},
	{bsd + " box last message repeated 2 times", "syslog|time=" + bsd + "|msg=last message repeated 2 times|host=box"},
	{bsd + " mac Photo Booth[7] <Error>: x", "syslog|time=" + bsd + "|level=error|msg=x|host=mac|app=Photo Booth|pid=7"},
	{bsd + " mac launchd[1] (a.b[9]): x", "syslog|time=" + bsd + "|msg=(a.b[9]): x|host=mac|app=launchd|pid=1"},
	{"2026-03-02T10:00:00+0100 box mail/smtp: x", "syslog|time=2026-03-02T10:00:00+0100|msg=x|host=box|app=mail/smtp"},
	{"<165>1 - - - - - -", "syslog|level=notice|facility=local4"},
	{
		`<11>1 2026-03-02T10:00:00.5Z box till 7 M1 [a@1 k="x \"\] \n"][b] ` + "\ufeffup",
		`syslog|time=2026-03-02T10:00:00.5Z|level=error|msg=up|host=box|app=till|pid=7|facility=user|msgid=M1|k:x "] \n|a@1.k:x "] \n`,
	},

	{`::1 - - [` + clf + `] "GET /a?b=c HTTP/1.1" 304 -`, "access|time=" + clf + "|ip=::1|request=GET /a?b=c HTTP/1.1|method=GET|path=/a?b=c|protocol=HTTP/1.1|status=304|bytes=0"},
	{`h:443 ::1 - ann [` + clf + `] "-" 408 1 "r" "a \"b\" \x22\xc3\xa4"`, "access|time=" + clf + `|host=h:443|ip=::1|user=ann|status=408|bytes=1|referer=r|agent=a "b" "ä`},
	{`::1 - ann lee [` + clf + `] "\x16\xff" 400 1 "-" "-"`, "access|time=" + clf + `|ip=::1|user=ann lee|request=\x16\xff|status=400|bytes=1`},
	{`::1 - - [` + clf + `] "GET /a HTTP/1.1" 20`, "none"},

	{iso + ",123 ERROR [main] shop.Till: x", "level|time=" + iso + ",123|level=ERROR|msg=x|logger=shop.Till|thread=main"},
	{"10:00:00.123 [pool-1 [a]] WARN  Till - x - y", "level|time=10:00:00.123|level=WARN|msg=x - y|logger=Till|thread=pool-1 [a]"},
	{iso + ".123  INFO 7 --- [shop] [   main] s.Till   : x", "level|time=" + iso + ".123|level=INFO|msg=x|app=shop|pid=7|logger=s.Till|thread=main"},
	{"INFO  [main] " + iso + " Till.java:7 - x", "level|time=" + iso + "|level=INFO|msg=x|thread=main|caller=Till.java:7"},
	{iso + ",123 - till - INFO - x", "level|time=" + iso + ",123|level=INFO|msg=x|logger=till"},
	{iso + " | ERROR    | till | x", "level|time=" + iso + "|level=ERROR|msg=x|logger=till"},
	{"WARNING:shop.till:x: y", "level|level=WARNING|msg=x: y|logger=shop.till"},
	{"a.log " + iso + " 7 INFO a.b [r-1 -] x", "level|time=" + iso + "|level=INFO|msg=[r-1 -] x|pid=7|logger=a.b|prefix=a.log"},
	{"[" + iso + "] app.ERROR: x", "level|time=" + iso + "|level=ERROR|msg=x|logger=app"},
	{"[" + iso + " WARN  shop::till] x", "level|time=" + iso + "|level=WARN|msg=x|logger=shop::till"},
	{iso + "Z\tinfo\ttill/a.go:7\tx\t{}", "level|time=" + iso + "Z|level=info|msg=x\t{}|caller=till/a.go:7"},
	{"till: 2026/03/02 10:00:00 a.go:7: x", "level|time=2026/03/02 10:00:00|msg=x|caller=a.go:7|prefix=till"},
	{`2026/03/02 10:00:00 INFO+2 a.B: n=1 done k="x y=z" "a b"=2`, "level|time=2026/03/02 10:00:00|level=INFO+2|msg=a.B: n=1 done"},
	{"2026/03/02 10:00:00 [error] 7#8: *1 x", "level|time=2026/03/02 10:00:00|level=error|msg=*1 x|pid=7|thread=8"},
	{
		"[Mon Mar 02 10:00:00.5 2026] [core:trace3] [pid 7:tid 8] [client ::1:5000] AH1: x",
		"level|time=Mon Mar 02 10:00:00.5 2026|level=trace3|msg=AH1: x|pid=7|logger=core|thread=8|ip=::1",
	},
	{"W0302 10:00:00.000005    7 a.cc:9] x", "level|time=Mar 02 10:00:00.000005|level=WARNING|msg=x|logger=a.cc|thread=7|caller=a.cc:9"},
	{`E0302 10:00:00.5 7 a.go:9] "x y" k="v"`, "level|time=Mar 02 10:00:00.5|level=ERROR|msg=x y|logger=a.go|thread=7|caller=a.go:9"},
	// The words of a message stay in it.
	{iso + " error reading a.txt", "level|time=" + iso + "|msg=error reading a.txt"},
	{iso + " got ERROR from [peer] 7", "level|time=" + iso + "|msg=got ERROR from [peer] 7"},
	{iso + " POST /a failed: x", "level|time=" + iso + "|msg=POST /a failed: x"},
	{iso + " connection failed: x", "level|time=" + iso + "|msg=connection failed: x"},
	{iso + " ERROR [main] Failed: 404 x", "level|time=" + iso + "|level=ERROR|msg=Failed: 404 x|thread=main"},
	{iso + " ERROR java.io.IOException: x", "level|time=" + iso + "|level=ERROR|msg=java.io.IOException: x"},
	{iso + " INFO [main] a.txt is gone", "level|time=" + iso + "|level=INFO|msg=a.txt is gone|thread=main"},
	{"Error: x", "none"},
	{"10:00:00 is late", "none"},
	{"since " + iso + " nothing", "none"},
	{"level=info n=1", "none"},

	{
		"node=h type=A msg=audit(1.5:8): avc: denied { read } for a=\"x y\" msg='op=b c=\"it's\" res=failed'\x1dUID=\"ann\"",
		"audit|time=1.5|serial=8|node:h|type:A|msg:audit(1.5:8):|a:x y|op:b|c:it's|res:failed|msg:op=b c=\"it's\" res=failed|UID:ann",
	},
}

func TestLayouts(t *testing.T) {
	var l Line
	for _, sample := range samples {
		Layouts.Read(&l, []byte(sample[0]))
		if got := spell(&l); got != sample[1] {
			t.Errorf("%s\n got %s\nwant %s", sample[0], got, sample[1])
		}
	}
}

// FuzzLayouts reads any line by each layout. No field comes twice, and no character is cut in two.
func FuzzLayouts(f *testing.F) {
	for _, sample := range samples {
		for end := len(sample[0]); end > 0; end -= 3 {
			f.Add(sample[0][:end])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		text = strings.ToValidUTF8(text, "")
		for _, layout := range Layouts {
			var l Line
			Set{layout}.Read(&l, []byte(text))
			var had [Fields]bool
			for _, part := range l.Parts {
				if had[part.Field] && part.Field != Level || !utf8.Valid(part.Text) {
					t.Errorf("%q gives %q", text, spell(&l))
				}
				had[part.Field] = true
			}
		}
		checkMemo(t, text)
		if shape := AppendShape(nil, AppendPlain(nil, []byte(text))); !utf8.Valid(shape) {
			t.Errorf("%q has the shape %q", text, shape)
		}
	})
}

// checkMemo learns a line, and holds what it then recalls of similar lines to what they read as.
func checkMemo(t *testing.T, text string) {
	var memo Memo
	var read, recalled Line
	line := []byte(text + " and some more words")
	if !Layouts.Read(&read, line) {
		return
	}
	set := Set{read.Layout}
	memo.Learn(&read, line)
	for end := range len(line) {
		for _, tail := range []string{"", ": x y z w v", " - x y z w", ".go:7: x y z", "] x y z w v", " --- x y z", "ERROR x y z"} {
			other := []byte(strings.ReplaceAll(string(line[:end]), "0", "1") + tail)
			if memo.Recall(&recalled, other) && (!set.Read(&read, other) || spell(&read) != spell(&recalled)) {
				t.Fatalf("%q is read as %s, and recalled as %s", other, spell(&read), spell(&recalled))
			}
		}
	}
}

func TestMemoRecallsALineThatStartsAlike(t *testing.T) {
	var memo Memo
	var l Line
	first := []byte("2026-03-02 10:00:00,123 INFO [pool-1] a.B - request for 1 is done")
	Layouts.Read(&l, first)
	memo.Learn(&l, first)
	memo.Recall(&l, []byte("2026-03-02 10:59:01,999 INFO [pool-7] a.B - request for nothing"))
	if got := spell(&l); got != "level|time=2026-03-02 10:59:01,999|level=INFO|msg=request for nothing|logger=a.B|thread=pool-7" {
		t.Error(got)
	}
}

// TestSyslogAgreesWithTheLibrary reads back what go-syslog writes.
func TestSyslogAgreesWithTheLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		word, priority := rapid.StringMatching(`[a-z][!-~]{0,8}`), rapid.Uint8Range(0, 191).Draw(t, "priority")
		host, app, value := word.Draw(t, "host"), word.Draw(t, "app"), rapid.StringMatching(`[a\]" =\[ä]{0,6}`).Draw(t, "value")
		text := rapid.StringMatching(`[a\["=-][a \]"=]{0,8}`).Draw(t, "message")
		m := new(rfc5424.SyslogMessage)
		m.SetVersion(1).SetPriority(priority).SetTimestamp("2026-03-02T10:00:00Z").SetHostname(host).SetAppname(app).SetMessage(text)
		m.SetParameter("a@1", "k", strings.NewReplacer(`"`, `\"`, `]`, `\]`).Replace(value))
		written, err := m.String()
		level := strings.TrimSuffix(*m.SeverityLevel(), "rmational")
		want := fmt.Sprintf("syslog|time=2026-03-02T10:00:00Z|level=%s|msg=%s|host=%s|app=%s|facility=%s|k:%s|a@1.k:%[6]s", level, text, host, app, facilities[*m.Facility], value)
		var l Line
		if Layouts.Read(&l, []byte(written)); spell(&l) != want || err != nil {
			t.Fatalf("%s\n got %s\nwant %s, %v", written, spell(&l), want, err)
		}
	})
}

func TestShapes(t *testing.T) {
	for message, want := range map[string]string{
		"took 12.5ms for  -3 rows (99%), at 10:00:01.":                   "took <n> for <n> rows (<n>), at <n>.",
		"job 4f9a-11ee, user7 and deadbeef of the faded cafe":            "job <id>, <id> and <id> of the faded cafe",
		"ids 123456ab 12345abc 1234abcd":                                 "ids <id> <id> <id>",
		"from 192.0.2.1:22 [2001:db8::1] ann@example.org a1.example.org": "from <addr> [<addr>] <addr> <addr>",
		"get https://example.org/a?b=1&c=x via /192.0.2.1:80":            "get <addr> via <addr>",
		`open "/var/a.txt": C:\a\b ./x and/or a/b/c`:                     `open "<path>": <path> <path> and/or <path>`,
		"n=5 port:80 std::vector java.io.IOException\n\tat 7":            "n=<n> port:<n> std::vector java.io.IOException",
	} {
		if got := string(AppendShape(nil, []byte(message))); got != want {
			t.Errorf("%s\n got %s\nwant %s", message, got, want)
		}
	}
}

func BenchmarkSyslog(b *testing.B) {
	text := []byte(`<131>1 2026-03-02T10:00:00.123Z web-1 orders 4711 - [origin ip="192.0.2.1"] request for /api/orders done`)
	b.Run("own", func(b *testing.B) {
		var l Line
		for b.Loop() {
			if !Layouts.Read(&l, text) {
				b.Fatal("no layout")
			}
		}
	})
	b.Run("go-syslog", func(b *testing.B) {
		machine := rfc5424.NewMachine()
		for b.Loop() {
			if _, err := machine.Parse(text); err != nil {
				b.Fatal(err)
			}
		}
	})
}
