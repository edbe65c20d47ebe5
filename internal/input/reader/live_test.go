package reader

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// Most of these tests run on synctest's clock, which moves only when every
// goroutine is blocked.

// A faucet is a blocking reader without deadlines.
type faucet chan string

func (f faucet) Read(p []byte) (int, error) {
	text, open := <-f
	if !open {
		return 0, io.EOF
	}
	return copy(p, text), nil
}

func start(ctx context.Context, t *testing.T, input io.Reader, o Options) *Reader {
	t.Helper()
	r, err := New(ctx, "x", input, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	return r
}

// within returns how many events NextWithin gives, or 0 for silence.
func within(t *testing.T, r *Reader, d time.Duration) int {
	t.Helper()
	b, err := r.NextWithin(d)
	if err != nil {
		t.Fatal(err)
	} else if b == nil {
		return 0
	}
	return len(b.Lines)
}

func TestNoReadOutlastsNext(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = io.WriteString(w, "a\n")
	w.Close()
	packer, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	for name, pieces := range map[string][]string{
		"trace": {"a", "\n"},
		"CSV":   {"case,event\n", "1,a\n2,"},
		"XES":   {"<log><trace>", "<event/>"},
		"gzip":  {zipped.String()},
		"zstd":  {string(packer.EncodeAll([]byte("a\n"), nil))},
	} {
		synctest.Test(t, func(t *testing.T) {
			input := make(faucet, len(pieces)+1)
			for _, piece := range append(pieces, "the caller's") {
				input <- piece
			}
			r := start(t.Context(), t, input, Options{})
			if _, err := r.Next(); err != nil {
				t.Fatal(name, err)
			}
			synctest.Wait()
			r.Close()
			synctest.Wait()
			if len(input) != 1 {
				t.Errorf("%s: %d pieces are left, want 1", name, len(input))
			}
		})
	}
}

func TestReadIsInterrupted(t *testing.T) {
	for name, stop := range map[string]func(*testing.T, *Reader, func()){
		"cancel": func(t *testing.T, r *Reader, cancel func()) {
			time.AfterFunc(time.Second, cancel)
			if _, err := r.Next(); !errors.Is(err, context.Canceled) {
				t.Errorf("got %v", err)
			}
		},
		"close": func(t *testing.T, r *Reader, _ func()) {
			within(t, r, time.Second)
			r.Close()
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			in, out := net.Pipe()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			stop(t, start(ctx, t, in, Options{}), cancel)
			go func() {
				_, _ = io.WriteString(out, "the caller's")
				out.Close()
			}()
			synctest.Wait()
			if got, err := io.ReadAll(in); string(got) != "the caller's" || err != nil {
				t.Errorf("after %s, the caller reads %q, %v", name, got, err)
			}
		})
	}
}

func TestCancelDeliversWhatWasReadAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		input := make(faucet, 2)
		defer close(input)
		input <- "a\n"
		input <- "b\nb\n"
		ctx, cancel := context.WithCancel(t.Context())
		r := start(ctx, t, input, Options{ReadAhead: true})
		first := within(t, r, time.Second)
		synctest.Wait()
		cancel()
		second := within(t, r, time.Second)
		if _, err := r.Next(); first != 1 || second != 2 || !errors.Is(err, context.Canceled) {
			t.Errorf("got %d and %d events, and %v", first, second, err)
		}
	})
}

func TestNextWithin(t *testing.T) {
	for _, ahead := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			input := make(faucet, 100)
			r := start(t.Context(), t, input, Options{ReadAhead: ahead, Reading: reading{Format: "trace"}})
			expect := func(events int, after time.Duration) {
				t.Helper()
				began := time.Now()
				if got := within(t, r, time.Minute); got != events || time.Since(began) != after {
					t.Errorf("got %d events after %v, want %d after %v", got, time.Since(began), events, after)
				}
			}
			expect(0, time.Minute)
			input <- "# no event\n"
			input <- "half"
			expect(0, time.Minute)
			time.AfterFunc(time.Second, func() { input <- " a name\n" })
			expect(1, time.Second)
			// Lines that make no event must not hold up the caller's clock.
			time.AfterFunc(50*time.Second, func() { input <- "# no event\n" })
			expect(0, time.Minute)
			close(input)
			if _, err := r.NextWithin(time.Minute); !errors.Is(err, io.EOF) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestUnreadBytesAreNoSilence(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.trace")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	r, err := Open(t.Context(), path, Options{Follow: true})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for _, backlog := range []int{0, 200_000, 0} {
		if got := within(t, r, 0); got != 0 {
			t.Fatalf("%d events from nowhere", got)
		}
		if _, err := file.WriteString(strings.Repeat("# no event\n", backlog) + "a\n"); err != nil {
			t.Fatal(err)
		}
		if got := within(t, r, 0); got != 1 {
			t.Fatalf("%d events after %d other lines", got, backlog)
		}
	}
}
