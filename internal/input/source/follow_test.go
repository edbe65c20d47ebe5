package source_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rulerunner/rulerunner/internal/input/source"
)

// A followed source keeps its warnings.
type followed struct {
	*source.Source
	warnings []string
}

// follow gives up after an hour of the test's clock, so that a Read which waits in vain fails.
func follow(t *testing.T, path string) *followed {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	t.Cleanup(cancel)
	s, err := source.Open(ctx, path, true)
	must(t, err)
	t.Cleanup(func() { s.Close() })
	f := &followed{Source: s}
	s.OnLoss(func(text string) { f.warnings = append(f.warnings, text) })
	return f
}

// wantFiles reads one file after another. The last file stays open, so only its start is read.
func (f *followed) wantFiles(t *testing.T, texts ...string) {
	t.Helper()
	last := len(texts) - 1
	for _, want := range texts[:last] {
		got, err := unpacked(f.Source)
		if got != want || err != nil || !f.Restart() {
			t.Fatalf("read %q and %v, want %q and another file", got, err, want)
		}
	}
	wantRead(t, f, texts[last])
}

func (f *followed) wantWarnings(t *testing.T, starts ...string) {
	t.Helper()
	if !slices.EqualFunc(f.warnings, starts, strings.HasPrefix) {
		t.Errorf("the warnings are %q, want %q", f.warnings, starts)
	}
}

// rotate renames a log, and starts a new log with the given text.
func rotate(t *testing.T, path, rotatedName, text string) (rotated string) {
	t.Helper()
	time.Sleep(2 * time.Second)
	rotated = filepath.Join(filepath.Dir(path), rotatedName)
	must(t, os.Rename(path, rotated))
	appendTo(t, path, text)
	return rotated
}

// compress replaces a file as gzip does, which keeps the time of change.
func compress(t *testing.T, path string) {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	text, err := os.ReadFile(path)
	must(t, err)
	appendTo(t, path+".gz", gzipped(t, string(text)))
	must(t, os.Chtimes(path+".gz", info.ModTime(), info.ModTime()))
	must(t, os.Remove(path))
}

func TestFollowWaitsForMore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		f := follow(t, path)
		if !f.Live || !f.Follows() || f.Unread() != 4 {
			t.Errorf("live %t, follows %t, %d bytes unread", f.Live, f.Follows(), f.Unread())
		}
		time.AfterFunc(5*time.Second, func() { appendTo(t, path, "two\n") })
		wantRead(t, f, "one\ntwo\n")
		if f.Unread() != 0 || f.Restart() {
			t.Errorf("%d bytes are unread, or it restarts without a rotation", f.Unread())
		}
	})
}

func TestCancelStopsAFollower(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		s, err := source.Open(ctx, newLog(t, ""), true)
		must(t, err)
		defer s.Close()
		time.AfterFunc(time.Second, cancel)
		wantError(t, s, context.Canceled)
	})
}

func TestTimeoutOfAFollowerSeesUnreadLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "")
		f := follow(t, path)
		timeout := f.Timeout(time.Second)
		go func() { _, _ = io.Copy(io.Discard, f) }()
		time.Sleep(2 * time.Second)
		synctest.Wait()
		if !timeout.Expired() {
			t.Error("it has not expired on a silent file")
		}
		appendTo(t, path, "one\n")
		if timeout.Expired() {
			t.Error("it has expired with a line unread")
		}
	})
}

func TestTruncation(t *testing.T) {
	for name, text := range map[string]string{"shorter": "2\n", "as long": "two\n", "longer": "two\nthree\n"} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				path := newLog(t, "one\n")
				f := follow(t, path)
				wantRead(t, f, "one\n")
				must(t, os.Truncate(path, 0))
				appendTo(t, path, text)
				wantError(t, f, source.ErrTruncated)
				if !f.Restart() {
					t.Fatal("it does not restart")
				}
				wantRead(t, f, text)
			})
		})
	}
}

func TestCopyAndTruncateBeforeAnyRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "")
		f := follow(t, path)
		appendTo(t, path+".1", "never read\n")
		appendTo(t, path, "two\n")
		wantError(t, f, source.ErrTruncated)
	})
}

func TestRotationKeepsALateLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		f := follow(t, path)
		rotated := rotate(t, path, "app.log.1", "two\n")
		time.AfterFunc(500*time.Millisecond, func() { appendTo(t, rotated, "late\n") })
		f.wantFiles(t, "one\nlate\n", "two\n")
		f.wantWarnings(t)
	})
}

func TestRotatedFileIsReadWhileItsSuccessorIsEmpty(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		f := follow(t, path)
		rotated := rotate(t, path, "app.log.1", "")
		time.AfterFunc(20*time.Second, func() {
			appendTo(t, rotated, "much later\n")
			appendTo(t, path, "two\n")
		})
		f.wantFiles(t, "one\nmuch later\n", "two\n")
	})
}

func TestWriterThatKeepsTheRotatedFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		f := follow(t, path)
		rotated := rotate(t, path, "app.log.1", "two\n")
		for i := range 14 {
			time.AfterFunc(time.Duration(i)*700*time.Millisecond, func() { appendTo(t, rotated, "more\n") })
		}
		time.AfterFunc(15*time.Second, func() { appendTo(t, path, "three\n") })
		// The follower moves on after five seconds, by when eight of the lines have come.
		f.wantFiles(t, "one\n"+strings.Repeat("more\n", 8), "two\nthree\n")
		f.wantWarnings(t, "the rotated file is still being written")
	})
}

func TestRotationsDuringAPause(t *testing.T) {
	for _, pattern := range []string{"app.log.%d", "app.log-2025030%d", "app-2025-03-0%dT10-00-00.log"} {
		t.Run(pattern, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				path := newLog(t, "before the start\n")
				rotate(t, path, fmt.Sprintf(pattern, 1), "one\n")
				f := follow(t, path)
				rotate(t, path, fmt.Sprintf(pattern, 2), "two\n")
				compress(t, rotate(t, path, fmt.Sprintf(pattern, 3), "three\n"))
				appendTo(t, path+".bak", "not rotated\n")
				rotate(t, path, fmt.Sprintf(pattern, 4), "four\n")
				f.wantFiles(t, "one\n", "two\n", "three\n", "four\n")
				f.wantWarnings(t)
			})
		})
	}
}

func TestFileThatIsBeingCompressedIsReadOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		f := follow(t, path)
		rotate(t, path, "app.log.2", "two\n")
		rotated := rotate(t, path, "app.log.1", "three\n")
		appendTo(t, rotated+".gz", gzipped(t, "two\n"))
		f.wantFiles(t, "one\n", "two\n", "three\n")
	})
}

func TestRotatedFileThatCannotBeFound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		f := follow(t, path)
		rotate(t, path, "elsewhere", "two\n")
		f.wantFiles(t, "one\n", "two\n")
		f.wantWarnings(t, "the file was rotated while it was not watched")
	})
}
