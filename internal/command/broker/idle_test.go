package broker

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// crashAfter makes a worker's saves fail from some time on, and so also its last.
func (s *script) crashAfter(t *testing.T, d time.Duration) {
	s.crashAt = time.Now().Add(d)
	if err := s.work(t, d+time.Second); err != ErrLost { //nolint:errorlint // the script returns it as it is
		t.Fatal(err)
	}
	s.crashAt = time.Time{}
}

func TestIdleWorkerWritesOnlyItsClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &script{}
		for i := range 5000 {
			s.add(fmt.Sprint(i), record("order", 0))
		}
		s.expect(t, s.work(t, time.Second), 0)
		s.written = 0
		s.crashAfter(t, 50*time.Second)
		if s.written > 1500 {
			t.Errorf("%d bytes were written, with a state of %d", s.written, len(s.state))
		}
		s.expect(t, s.work(t, 20*time.Second), 5000) // the 60 s are over only if the first silence counts
	})
}

func TestFewEventsSpaceTheSavesOut(t *testing.T) {
	const size = 8 << 20
	synctest.Test(t, func(t *testing.T) {
		for _, c := range []struct {
			size, changes int
			results       bool
			gap           time.Duration
		}{
			{size, 1, false, 256 * time.Second}, {10 * size, 1, false, 5 * time.Minute}, {size, 50_000, false, time.Second},
			{1000, 1, false, time.Second}, {size, 1, true, 5 * time.Second}, {1000, 1, true, 100 * time.Millisecond},
		} {
			last := lastSave{ended: time.Now(), size: c.size}
			for !last.isDue(int64(c.changes), c.results) {
				time.Sleep(100 * time.Millisecond)
			}
			if gap := time.Since(last.ended); gap != c.gap {
				t.Errorf("%+v: %s", c, gap)
			}
		}
	})
}

func TestShorten(t *testing.T) {
	long := strings.Repeat("é", 500)
	for row, want := range map[string]string{
		`{"case":"a","values":{"x":"` + long + `"},"line":7}`: `{"case":"a","line":7,"truncated":true}`,
		`{"case":"` + long + `","verdict":"violated"}`:        `{"case":"` + long[:32] + `…","verdict":"violated","truncated":true}`,
	} {
		if got := string(shorten([]byte(row), 100)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if got := string(shorten([]byte(row), 10)); got != row {
			t.Errorf("with no room, got %s", got)
		}
	}
}
