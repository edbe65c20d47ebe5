package source_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rulerunner/rulerunner/internal/input/source"
)

// The tests that wait run under synctest, whose clock moves only when all goroutines are blocked.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// appendTo adds text to a file, which it creates if need be. It dates the file by
// the test's clock, which the file system does not know.
func appendTo(t *testing.T, path, text string) {
	t.Helper()
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(t, err)
	_, err = file.WriteString(text)
	must(t, errors.Join(err, file.Close()))
	must(t, os.Chtimes(path, time.Now(), time.Now()))
}

func newLog(t *testing.T, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "app.log")
	appendTo(t, path, text)
	return path
}

func open(t *testing.T, path string, follow bool) *source.Source {
	t.Helper()
	s, err := source.Open(t.Context(), path, follow)
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func wantRead(t *testing.T, r io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	n, err := io.ReadFull(r, got)
	if string(got[:n]) != want {
		t.Fatalf("read %q and then %v, want %q", got[:n], err, want)
	}
}

func wantError(t *testing.T, r io.Reader, want error) {
	t.Helper()
	got := make([]byte, 100)
	n, err := r.Read(got)
	if n > 0 || !errors.Is(err, want) {
		t.Fatalf("read %q and %v, want %v", got[:n], err, want)
	}
}

func TestFileCountsItsBytes(t *testing.T) {
	s := open(t, newLog(t, "one\ntwo\n"), false)
	if s.Live || s.Follows() {
		t.Error("a file that is not followed is live")
	}
	wantRead(t, s, "one")
	read, size := s.Progress()
	if read != 3 || size != 8 || s.Unread() != 5 {
		t.Errorf("%d of %d bytes are read, and %d unread", read, size, s.Unread())
	}
	wantRead(t, s, "\ntwo\n")
	wantError(t, s, io.EOF)
	if s.Restart() {
		t.Error("it goes on after its end")
	}
}

func TestOpenRefusesWhatIsNoFile(t *testing.T) {
	dir := t.TempDir()
	_, err := source.Open(t.Context(), dir, false)
	if err == nil || err.Error() != "it is a directory; name the files in it" {
		t.Errorf("a directory: %v", err)
	}
	_, err = source.Open(t.Context(), filepath.Join(dir, "missing"), true)
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
}

func TestNewLeavesTheFileOpen(t *testing.T) {
	file, err := os.Open(newLog(t, "one\n"))
	must(t, err)
	defer file.Close()
	must(t, source.New(t.Context(), file, false).Close())
	wantRead(t, file, "one\n")
}

func TestCancelStopsAReadFromMemory(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := source.New(ctx, strings.NewReader("one\ntwo\n"), false)
	wantRead(t, s, "one\n")
	cancel()
	wantError(t, s, context.Canceled)
}

func TestStreamKeepsWhatCameBeforeACancel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		ctx, cancel := context.WithCancel(t.Context())
		s := source.New(ctx, r, false)
		go func() {
			_, _ = io.WriteString(w, "one\n")
			_, _ = io.WriteString(w, "two\n")
		}()
		wantRead(t, s, "one\n")
		synctest.Wait()
		cancel()
		wantRead(t, s, "two\n")
		wantError(t, s, context.Canceled) // though the pipe's Read is still blocked
	})
}

func TestStreamOnDemandIsNotReadAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		s := source.New(t.Context(), r, false)
		s.OnDemand(s.Permit)
		go func() {
			_, _ = io.WriteString(w, "one\n")
			_, _ = io.WriteString(w, "two\n")
			w.Close()
		}()
		wantRead(t, s, "one\n")
		synctest.Wait()
		wantRead(t, r, "two\n")
	})
}

func TestReleaseGivesAStreamBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := net.Pipe()
		defer w.Close()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		s := source.New(ctx, r, false)
		wantError(t, s, context.DeadlineExceeded)
		s.Release()
		go func() { _, _ = io.WriteString(w, "for the owner\n") }()
		wantRead(t, r, "for the owner\n")
	})
}

func TestTimeoutRunsOnlyWhileTheSourceWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		s := source.New(t.Context(), r, false)
		timeout := s.Timeout(3 * time.Second)
		time.Sleep(time.Hour) // nobody reads
		go func() { _, _ = io.Copy(io.Discard, s) }()
		time.Sleep(2 * time.Second)
		if timeout.Left() != time.Second || timeout.Expired() {
			t.Errorf("after 2s of 3s, %v is left", timeout.Left())
		}
		time.Sleep(time.Second)
		if !timeout.Expired() {
			t.Errorf("after 3s it has not expired, and %v is left", timeout.Left())
		}
	})
}
