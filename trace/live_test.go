package trace_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/rulerunner/rulerunner/trace"
)

// A watcher reads a live input. Its deadline only turns a hang into a failure.
type watcher struct {
	result
	t      *testing.T
	reader *trace.Reader
	cancel func()
}

func watch(t *testing.T, o options, open func(context.Context, options) (*trace.Reader, error)) *watcher {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	w := &watcher{t: t, cancel: cancel}
	o.Observations, o.Notify = ask("a", "b"), w.notify
	var err error
	w.reader, err = open(ctx, o)
	if err != nil || !w.reader.Live() {
		t.Fatalf("no live reader: %v", err)
	}
	t.Cleanup(func() {
		cancel()
		w.reader.Close()
	})
	return w
}

func watchPipe(t *testing.T) (*watcher, *os.File) {
	t.Helper()
	in, out, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		out.Close()
		in.Close()
	})
	return watch(t, options{}, func(ctx context.Context, o options) (*trace.Reader, error) {
		return trace.NewReader(ctx, "stdin", in, o)
	}), out
}

func (w *watcher) expect(want string) {
	w.t.Helper()
	for w.events = nil; len(w.events) < len(strings.Fields(want)); {
		b, err := w.reader.Next()
		if err != nil {
			w.t.Fatalf("waiting for %q: %v", want, err)
		}
		w.add(w.t, b, 2)
	}
	if w.String() != want {
		w.t.Fatalf("got %q, want %q", w, want)
	}
}

func (w *watcher) expectError(want error) {
	w.t.Helper()
	if _, err := w.reader.Next(); !errors.Is(err, want) {
		w.t.Fatalf("got %v, want %v", err, want)
	}
}

func write(t *testing.T, w io.Writer, text string) {
	t.Helper()
	if _, err := io.WriteString(w, text); err != nil {
		t.Fatal(err)
	}
}

func TestPipeYieldsEachRecordAtOnce(t *testing.T) {
	// Each script alternates between what is written and the events that follow.
	for name, script := range map[string][]string{
		"cells":       {"a\n", "10", "b", "", ",a\n", "11"},
		"empty cell":  {"{}\n", "00", "{\"a\":1}\n", "10"},
		"CR":          {"a\r", "10", "b\r", "01"},
		"CRLF":        {"a\r", "10", "\nb\r\n", "01"},
		"the paper's": {"[a - b]\n", "1:10 1:01 ."},
		"JSON Lines":  {"[\"a\"]\n{\"b\"", "10", ":true}\n", "01"},
		"JSON array":  {`[{"a":true}`, "10", `,{"b":true}`, "01", "]", ""},
		"CSV":         {"a,b\n", "", "1,0\n", "10", "0,1\n", "01"},
		"semicolons":  {"case;event\n1;a\n2;\"b\n", "1:10", "\"\n", "2:01"},
		"UTF-16":      {"\xff\xfea\x00\n\x00b", "10", "\x00\n\x00", "01"},
		"split rune":  {"a\n\xc3", "10", "\xa4,b\n", "01"},
		"XES":         {"<log><trace><event/>", "1:00", "</trace>", ".", "</log>", ""},
		"gzip":        {gzipped("a\n"), "10", gzipped("b\n"), "01"},
		"zstd":        {zstandard("a\n"), "10", zstandard("b\n"), "01"},
	} {
		t.Run(name, func(t *testing.T) {
			w, out := watchPipe(t)
			for i := 0; i < len(script); i += 2 {
				write(t, out, script[i])
				w.expect(script[i+1])
			}
			out.Close()
			w.expectError(io.EOF)
		})
	}
}

func TestFlushedGzip(t *testing.T) {
	w, out := watchPipe(t)
	packer := gzip.NewWriter(out)
	for range 3 {
		write(t, packer, "a\n")
		if err := packer.Flush(); err != nil {
			t.Fatal(err)
		}
		w.expect("10")
	}
}

func TestCancelWhileBlocked(t *testing.T) {
	w, out := watchPipe(t)
	write(t, out, "a\nhalf")
	w.expect("10")
	time.AfterFunc(time.Millisecond, w.cancel)
	w.expectError(context.Canceled)
}

func TestCaseFieldAfterLiveEvents(t *testing.T) {
	w, out := watchPipe(t)
	write(t, out, "{\"event\":\"a\"}\n")
	w.expect("10")
	write(t, out, "{\"case\":1}\n")
	if _, err := w.reader.Next(); !strings.Contains(fmt.Sprint(err), "from line 1 on had no case id") {
		t.Errorf("got %v", err)
	}
}

func put(t *testing.T, path string, mode int, text string) {
	t.Helper()
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|mode, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	write(t, file, text)
}

func follow(t *testing.T, name, text string) (w *watcher, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	put(t, path, os.O_APPEND, text)
	return watch(t, options{Follow: true}, func(ctx context.Context, o options) (*trace.Reader, error) { return trace.Open(ctx, path, o) }), path
}

func TestFollow(t *testing.T) {
	w, path := follow(t, "x.csv", "case,event\n1,a\n2,")
	w.expect("1:10")
	put(t, path, os.O_APPEND, "b\n")
	w.expect("2:01")

	if err := os.Rename(path, path+".1"); err != nil {
		t.Fatal(err)
	}
	put(t, path, os.O_APPEND, "")
	put(t, path+".1", os.O_APPEND, "3,a\n")
	put(t, path, os.O_APPEND, "event,case\nb,4\nhalf")
	w.expect("3:10 4:01")
	if line := w.lines[len(w.lines)-1]; line != 2 {
		t.Errorf("the new file's first row is on line %d", line)
	}

	// The new content is longer, so the size does not give the truncation away.
	put(t, path, os.O_TRUNC, "case,event\n5,a\n6,b\n7,a\n8,b\n")
	w.expect("5:10 6:01 7:10 8:01")
	if notices := strings.Join(w.notices, "\n"); !strings.Contains(notices, "rotated") || !strings.Contains(notices, "is lost: half") {
		t.Errorf("notices are %q", notices)
	}
	w.cancel()
	w.expectError(context.Canceled)
}

func TestFollowKeepsTheHeader(t *testing.T) {
	w, path := follow(t, "x.csv", "Export\ncase,event\n1,a\n")
	w.expect("1:10")
	put(t, path, os.O_TRUNC, "2,b\n")
	w.expect("2:01")
	put(t, path, os.O_TRUNC, "Export\nevent,case\na,3\n")
	w.expect("3:10")
	put(t, path, os.O_TRUNC, "b,4\n")
	w.expect("4:01")
}

func TestFollowOverAHole(t *testing.T) {
	w, path := follow(t, "x.jsonl", "[\"a\"]\n")
	w.expect("10")
	put(t, path, os.O_TRUNC, "\x00\x00\x00\x00\x00\x00[\"b\"]\n")
	w.expect("01")
}

func TestRotationWithinALine(t *testing.T) {
	w, path := follow(t, "x.jsonl", "[\"a\"]\n[\"b")
	w.expect("10")
	rotate := func(text string) {
		if err := os.Rename(path, path+".1"); err != nil {
			t.Fatal(err)
		}
		put(t, path, os.O_APPEND, text)
	}
	rotate("[\"a\"]\n[\"half")
	time.Sleep(100 * time.Millisecond)
	put(t, path+".1", os.O_APPEND, "\"]\n")
	w.expect("01 10")
	rotate("[]\n")
	w.expect("00")
	if want := `x.jsonl:2: the file was rotated, and this unfinished record is lost: ["half`; !strings.Contains(strings.Join(w.notices, "\n"), want) {
		t.Errorf("notices are %q", w.notices)
	}
}

func TestMisspeltOnALiveInput(t *testing.T) {
	for _, c := range []struct {
		text string
		ask  []string
		want string
	}{
		{"crash\ncrush\n", []string{"crsh"}, `"crsh" is not observed, but "crash" is`},
		{"request\n", []string{"reqeust"}, `"reqeust" is not observed`},
		{`{"status":1}`, []string{"staus > 1"}, `no record has the field "staus", but one has "status"`},
		{"step1\nplanA\nunlock\ncar\n", []string{"step2", "step", "planB", "lock", "cat"}, ""},
		{"sent\n", []string{"send", "sent"}, ""},
		{"send\nsent\n", []string{"send"}, ""},
	} {
		o := options{Observations: ask(c.ask...)}
		live := strings.Join(readFrom(t, "x", iotest.OneByteReader(strings.NewReader(c.text)), o).notices, "\n")
		if !strings.Contains(live, c.want) || strings.Count(live, "so far") != min(1, len(c.want)) {
			t.Errorf("%q: notices are %q, want %q", c.text, live, c.want)
		}
		if whole := read(t, "x", c.text, o).notices; strings.Contains(fmt.Sprint(whole), "so far") {
			t.Errorf("%q: a file gives %q", c.text, whole)
		}
	}
}
