//go:build unix

package reader

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
)

// A followedLog has lines such as n=1. Nothing reads it before the first call of
// expect, which is as good as a pause. Its deadline only turns a hang into a failure.
type followedLog struct {
	*result
	t      *testing.T
	dir    string
	reader *Reader
}

func followLog(t *testing.T, files ...string) *followedLog {
	t.Parallel()
	o := logSample{options: Options{Follow: true}, fields: "n"}.asking()
	l := &followedLog{result: newResult(&o), t: t, dir: t.TempDir()}
	for i := 0; i < len(files); i += 2 {
		l.write(files[i], files[i+1])
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	var err error
	l.reader, err = Open(ctx, l.path("x.log"), o)
	l.must(err)
	t.Cleanup(func() { l.reader.Close() })
	return l
}

func (l *followedLog) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func (l *followedLog) path(name string) string { return filepath.Join(l.dir, name) }

func (l *followedLog) write(name, text string) {
	file, err := os.OpenFile(l.path(name), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	l.must(err)
	defer file.Close()
	_, err = io.WriteString(file, text)
	l.must(err)
}

func (l *followedLog) rename(from, to string) { l.must(os.Rename(l.path(from), l.path(to))) }

func (l *followedLog) compress(from, to string) {
	text, err := os.ReadFile(l.path(from))
	l.must(err)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(text)
	l.must(w.Close())
	l.write(to, packed.String())
	l.must(os.Remove(l.path(from)))
}

// expect reads on until it has the values, and checks the warnings so far.
func (l *followedLog) expect(values, warning string) {
	l.t.Helper()
	for l.values = nil; len(l.values) < len(strings.Fields(values)); {
		b, err := l.reader.Next()
		l.must(err)
		l.add(l.t, b)
	}
	notices := strings.Join(l.notices, "\n")
	if strings.Join(l.values, " ") != values || strings.Contains(notices, "warning") != (warning != "") || !strings.Contains(notices, warning) {
		l.t.Fatalf("got %q and %q, want %q and %q", l.values, l.notices, values, warning)
	}
}

func TestLateLineInARotatedFile(t *testing.T) {
	l := followLog(t, "x.log", "n=1\n")
	l.expect("1", "")
	l.rename("x.log", "x.log.1")
	l.write("x.log", "n=3\n")
	time.Sleep(100 * time.Millisecond) // for the follower to see the new file
	l.write("x.log.1", "n=2\n")
	l.expect("2 3", "")
	l.write("x.log.1", "n=too-late\n")
	l.write("x.log", "n=4\n")
	l.expect("4", "still being written")
}

func TestRotationsDuringAPause(t *testing.T) {
	l := followLog(t, "x.log.1", "n=old\n", "x.log", "n=1\n")
	l.write("x-2.log", "n=unrelated\n")
	l.compress("x.log.1", "x.log.4.gz")
	l.compress("x.log", "x.log.3.gz")
	l.write("x.log", "n=2\n")
	l.compress("x.log", "x.log.2.gz")
	l.write("x.log.1", "n=3\n")
	l.write("x.log", "")
	l.expect("1 2 3", "")
	l.write("x.log", "n=4\n")
	l.expect("4", "")
}

func TestRotatedFilesThatAreGone(t *testing.T) {
	l := followLog(t, "x.log", "n=1\n")
	l.must(os.Remove(l.path("x.log")))
	l.write("x.log", "n=3\n")
	time.Sleep(1100 * time.Millisecond) // the least that counts as a pause
	l.expect("1 3", "lines are lost")
}

func TestCopyAndTruncate(t *testing.T) {
	l := followLog(t, "x.log", "n=1\n")
	l.expect("1", "")
	l.write("x.log.1", "n=1\nn=2\n")
	l.must(os.WriteFile(l.path("x.log"), []byte("n=3\n"), 0o600))
	l.expect("3", "may be lost")
}

func TestCopyAndTruncateBeforeTheFirstLine(t *testing.T) {
	l := followLog(t, "x.log", "")
	l.write("x.log.1", "n=1\n")
	l.write("x.log", "n=2\n")
	l.expect("2", "may be lost")
}
