package trace_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/rulerunner/rulerunner/trace"
)

func TestMaxRecord(t *testing.T) {
	// The record is between the bars, and is padded at the %s.
	for name, layout := range map[string]string{
		"x.trace": "a\n|b%s|\na\n",
		"x.log":   "a\n|b%s|",
		"x.csv":   "event\na\n|\"b\n%s\"|\na\n",
		"x.jsonl": "{}\n|[\"%s\"]|\n{}\n",
		"x.json":  "[{},\n |[\"%s\"]|, {}]",
		"x.xes":   "<log>\n|<id key=\"k\" value=\"%s\"/>|<trace><event/></trace></log>",
	} {
		parts := strings.Split(layout, "|")
		for _, limit := range []int{50, 600_000} {
			for extra := range 2 {
				record := fmt.Sprintf(parts[1], strings.Repeat("x", limit+extra-len(parts[1])+len("%s")))
				err := read(t, name, parts[0]+record+parts[2], options{MaxRecord: limit}).err
				if (err != nil) != (extra > 0) || err != nil && (!strings.Contains(err.Error(), "--max-record") || len(err.Error()) > 300) {
					t.Errorf("%s, %d bytes over %d: %v", name, extra, limit, err)
				}
			}
		}
	}
}

func TestDefaultMaxRecord(t *testing.T) {
	line := strings.Repeat("x", trace.DefaultMaxRecord)
	if err := read(t, "x.log", line+"\n", options{}).err; err != nil {
		t.Error(err)
	}
	if err := read(t, "x.log", line+"x\n", options{}).err; !strings.Contains(fmt.Sprint(err), "16 MiB") {
		t.Error(err)
	}
}

// An endless repeats its text.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestArchiveOfAnEndlessLine(t *testing.T) {
	member := gzipped(strings.Repeat("x", 1<<16))
	for name, start := range map[string]string{"stdin": "", "x.csv": "", "x.tsv": "a\n\"", "x.json": `[{"a":"`, "x.jsonl": "", "x.xes": "<log><!--"} {
		input := io.MultiReader(strings.NewReader(gzipped(start)), &endless{text: member})
		if err := readFrom(t, name, input, options{MaxRecord: 1 << 20}).err; !strings.Contains(fmt.Sprint(err), "limit of 1 MiB; raise it with --max-record. It starts: ") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestNesting(t *testing.T) {
	const limit = 1000
	nest := func(open, middle, end string, n int) string {
		return strings.Repeat(open, n) + middle + strings.Repeat(end, n)
	}
	for name, build := range map[string]func(int) string{
		"objects.jsonl": func(n int) string { return nest(`{"a":`, "1", "}", n) },
		"arrays.jsonl":  func(n int) string { return `{"a":` + nest("[", "", "]", n-1) + "}" },
		"x.json":        func(n int) string { return "[" + nest(`{"a":`, "1", "}", n) + "]" },
		"x.xes": func(n int) string {
			return "<log><trace><event>" + nest(`<id key="k">`, "", "</id>", n-3) + "</event></trace></log>"
		},
	} {
		for _, depth := range []int{limit, limit + 1, 100 * limit} {
			if err := read(t, name, build(depth), options{}).err; (err != nil) != (depth > limit) || err != nil && !strings.Contains(err.Error(), "1000 levels") {
				t.Errorf("%s at depth %d: %v", name, depth, err)
			}
		}
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for name, text := range map[string]string{
		"gzip.trace": gzipped("a\nb\n"),
		"zstd.jsonl": zstandard("[]\n[]\n"),
		"x.json":     `[{"a":true}, ["b"]]`,
		"x.xes":      `<?xml version="1.0"?><log><trace><event><int key="a" value="1"/></event></trace></log>`,
	} {
		for n := 2; n < len(text); n++ {
			if read(t, name, text[:n], options{}).err == nil {
				t.Errorf("%s passes when cut to %d bytes", name, n)
			}
		}
	}
	damaged := []byte(gzipped("a\n"))
	damaged[len(damaged)-5]++
	if err := read(t, "x.trace", string(damaged), options{}).err; !strings.Contains(fmt.Sprint(err), "damaged") {
		t.Error(err)
	}
}

func TestReadErrorIsNoEnd(t *testing.T) {
	broken := errors.New("broken")
	for name, text := range map[string]string{"x.trace": "a\nb", "x.csv": "a\n1\n0", "x.xes": "<log><trace><event/><ev", "x.log": gzipped("a\n")} {
		got := readFrom(t, name, io.MultiReader(strings.NewReader(text), iotest.ErrReader(broken)), options{})
		if len(got.events) != 1 || !errors.Is(got.err, broken) {
			t.Errorf("%s: %q, %v", name, got, got.err)
		}
	}
}

// TestCoresAgree has the state change in the middle of many chunks.
func TestCoresAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	const records = 20000
	for i := range records {
		fmt.Fprintf(&text, `{"case":%d,"k%d":1,"n":"%s"`, random.IntN(9), i/3, []string{"2", "x", "NaN", "1"}[random.IntN(4)])
		if i > records/3 {
			fmt.Fprintf(&text, `,"event":"e%d"`, random.IntN(i))
		}
		if i > records/2 {
			fmt.Fprintf(&text, `,"time":"%d/1/2024"`, 1+(i-records/2)/500)
		}
		text.WriteString("}\n")
	}
	text.WriteString(strings.Repeat("{", 10001))
	o := options{Observations: ask("e1", "n > 1", "k77x", "e99999"), Lenient: true, MaxRecord: 10000}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := read(t, "x.jsonl", text.String(), o)
	if len(want.events) != records || want.err == nil {
		t.Fatalf("%d events, and then %v", len(want.events), want.err)
	}
	for _, cores := range []int{2, 6} {
		runtime.GOMAXPROCS(cores)
		if got := read(t, "x.jsonl", text.String(), o); !reflect.DeepEqual(got, want) {
			t.Errorf("%d cores differ from one: %q, want %q", cores, got.notices, want.notices)
		}
	}
}

func TestNoAllocationPerEvent(t *testing.T) {
	const events = 100_000
	for name, layout := range map[string][3]string{
		"x.csv":   {"case,event,time,n\n", "c%d,a,2024-01-01T00:00:00Z,1.5\n", ""},
		"x.jsonl": {"", `{"case":"c%d","event":"a","x":{"n":1.5}}` + "\n", ""},
		"x.xes":   {"<log>", `<trace><event><int key="n" value="%d"/></event></trace>`, "</log>"},
	} {
		text := []byte(layout[0])
		for i := range events {
			text = fmt.Appendf(text, layout[1], i)
		}
		input := string(text) + layout[2]
		allocations := testing.AllocsPerRun(1, func() {
			r, err := trace.NewReader(t.Context(), name, strings.NewReader(input), options{Observations: ask("a", "n > 1")})
			for err == nil {
				_, err = r.Next()
			}
			if r.Close(); !errors.Is(err, io.EOF) {
				t.Error(err)
			}
		})
		if allocations > events/20 {
			t.Errorf("%s: %v allocations for %d events", name, allocations, events)
		}
	}
}
