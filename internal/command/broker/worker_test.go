package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// A script is a group of one partition, on the virtual time of synctest.
type script struct {
	messages []Message
	state    []byte
	mark     []byte
	settled  map[string]string
	// written counts the bytes of states and marks.
	written   int
	published []Result
	said      []string

	// behind withholds the confirmation, and pause is how long each Read takes.
	behind              bool
	pause               time.Duration
	saveErr, publishErr error
	// crashAt, if set, is when saves begin to fail.
	crashAt time.Time
}

func (s *script) Share(ctx context.Context, work func(context.Context, Partition) error) error {
	return work(ctx, s)
}
func (*script) Number() int                            { return 3 }
func (s *script) Load(context.Context) ([]byte, error) { return s.state, nil }

func (s *script) Save(_ context.Context, state []byte) error {
	if !s.crashAt.IsZero() && time.Now().After(s.crashAt) {
		return ErrLost
	}
	if s.saveErr == nil {
		s.state = slices.Clone(state)
		s.written += len(state)
	}
	return s.saveErr
}

func (s *script) LoadMark(context.Context) ([]byte, error) { return s.mark, nil }

func (s *script) SaveMark(_ context.Context, mark []byte) error {
	if s.saveErr == nil {
		s.mark = mark
		s.written += len(mark)
	}
	return s.saveErr
}

func (*script) Room() int { return 1 << 20 }

func (s *script) Sample(_ context.Context, most int) ([]Message, error) {
	return s.messages[:min(most, len(s.messages))], nil
}

func (s *script) Agree(_ context.Context, name, proposal string) (string, error) {
	if s.settled == nil {
		s.settled = map[string]string{}
	}
	s.settled[name] = cmp.Or(s.settled[name], proposal)
	return s.settled[name], nil
}

func (s *script) Read(_ context.Context, after uint64) (Delivery, error) {
	time.Sleep(max(s.pause, 200*time.Millisecond))
	return Delivery{Messages: s.messages[after:], Through: uint64(len(s.messages)), CaughtUp: !s.behind}, nil
}

func (s *script) Publish(_ context.Context, results []Result, _ time.Time) error {
	for _, r := range results {
		s.published = append(s.published, Result{r.ID, slices.Clone(r.Row)})
	}
	return s.publishErr
}

func (s *script) add(id, data string) {
	s.messages = append(s.messages, Message{Sequence: uint64(len(s.messages) + 1), Case: id, Data: []byte(data)})
}

// work runs a new worker for a time.
func (s *script) work(t *testing.T, d time.Duration, changes ...func(*Worker)) error {
	properties, err := spec.Load(spec.Options{Formulas: []string{"G(order -> F[0,60s] pay)"}})
	if err != nil {
		t.Fatal(err)
	}
	w := &Worker{
		Stream: "S", Group: "g", Settle: 2 * time.Second, Running: runner.Options{Properties: properties.Properties, Cases: runner.Cases{InOrder: true}},
		Notify: func(n warning.Notice) { s.said = append(s.said, n.Sentence(option.Flag)) },
	}
	for _, change := range changes {
		change(w)
	}
	ctx, cancel := context.WithTimeout(t.Context(), d)
	defer cancel()
	return w.Run(ctx, s)
}

func (s *script) expect(t *testing.T, err error, results int) {
	t.Helper()
	if err != nil || len(s.published) != results {
		t.Fatalf("got %v and the results %s, want %d", err, s.published, results)
	}
}

func record(event string, second int) string {
	return fmt.Sprintf(`{"time":"2026-01-02T10:00:%02dZ","event":%q}`, second, event)
}

func withOrder(t *testing.T, test func(*testing.T, *script)) {
	synctest.Test(t, func(t *testing.T) {
		s := &script{}
		s.add("a", record("order", 0))
		test(t, s)
	})
}

func TestClockRunsOnAcrossTakeovers(t *testing.T) {
	withOrder(t, func(t *testing.T, s *script) {
		s.expect(t, s.work(t, 31*time.Second), 0)
		s.expect(t, s.work(t, 31*time.Second), 0) // each has held the clock for 2s
		s.expect(t, s.work(t, 8*time.Second), 1)
		s.expect(t, s.work(t, time.Minute), 1)
		const want = `{"source":"S","case":"a","property":"G(order -> F[0,60s] pay)","verdict":"violated","cell":1,"at_end":false,"line":1,"deadline":"2026-01-02T10:01:00Z"}`
		if got := string(s.published[0].Row); got != want {
			t.Error(got)
		}
	})
}

func TestOnlyConfirmedSilenceCounts(t *testing.T) {
	withOrder(t, func(t *testing.T, s *script) {
		s.behind = true
		s.expect(t, s.work(t, time.Hour), 0)
		s.behind, s.pause = false, 10*time.Minute
		s.expect(t, s.work(t, time.Hour), 0)
	})
}

func TestFencedWorkerLetsOutNothing(t *testing.T) {
	withOrder(t, func(t *testing.T, s *script) {
		s.add("b", `{"time":"2026-01-02T11:00:00Z","event":"order"}`)
		s.saveErr = ErrLost
		var out strings.Builder
		if err := s.work(t, time.Minute, func(w *Worker) { w.Out = &out }); !errors.Is(err, ErrLost) || len(s.published)+out.Len() > 0 {
			t.Errorf("got %v, %s and %q", err, s.published, &out)
		}
	})
}

// The payment is in time by its own stamp, but the deadline has been let out as missed.
func TestSuccessorRepeatsADeadlineAndDoesNotContradictIt(t *testing.T) {
	withOrder(t, func(t *testing.T, s *script) {
		s.publishErr = Outage{errors.New("no answer")}
		if err := s.work(t, time.Hour); !errors.Is(err, s.publishErr) {
			t.Fatal(err)
		}
		s.publishErr = nil
		s.add("a", record("pay", 59))
		s.expect(t, s.work(t, time.Minute), 2)
		if first, second := s.published[0], s.published[1]; first.ID != second.ID || !strings.HasPrefix(first.ID, "g.3.1.") || string(first.Row) != string(second.Row) {
			t.Errorf("%s", s.published)
		}
	})
}

func TestBadMessagesAreSkippedBySequence(t *testing.T) {
	for _, c := range []struct {
		id, data, why string
		change        func(*Worker)
	}{
		{"a", "", "it is empty", nil},
		{"a", `{"event":`, "JSON", nil},
		{"a", record("pay", 6) + "\n" + record("pay", 7), "expected one record", nil},
		{"a", `{"event":"pay"}`, "no time", nil},
		{"a", `{"event":"pay"}`, "lacks", func(w *Worker) { w.Reading.Lenient = true }},
		{strings.Repeat("a", 5000), record("pay", 6), "longer than", nil},
		{"a", record("pay", 1), "backwards", func(w *Worker) { w.Running.InOrder = false }},
		{"b", `{"time":"2026-01-02T10:00:06Z","id":"a","event":"pay"}`, `its subject has "b"`, func(w *Worker) { w.Reading.Case = "id" }},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := &script{}
			s.add("a", "{\n \"time\": \"2026-01-02T10:00:05Z\",\r\n \"id\": \"a\", \"event\": \"order\"\n}\n")
			s.add(c.id, c.data)
			s.add("a", `{"time":"2026-01-02T11:00:00Z","id":"a","event":"ship"}`)
			if c.change == nil {
				c.change = func(*Worker) {}
			}
			s.expect(t, s.work(t, time.Second, c.change), 1)
			skips := slices.DeleteFunc(s.said, func(text string) bool { return !strings.Contains(text, "is skipped") })
			if len(skips) != 1 || !strings.HasPrefix(skips[0], "S: message 2 is skipped: ") || !strings.Contains(skips[0], c.why) {
				t.Errorf("%q gives %q", c.data, skips)
			}
		})
	}
}

func TestDamagedStateIsLeftAsItIs(t *testing.T) {
	withOrder(t, func(t *testing.T, s *script) {
		s.expect(t, s.work(t, time.Second), 0)
		s.state = s.state[:len(s.state)-1]
		cut := string(s.state)
		if err := s.work(t, time.Minute); err == nil || !strings.Contains(err.Error(), "damaged") || string(s.state) != cut {
			t.Error(err)
		}
	})
}

func TestNewerPlaceIsRefused(t *testing.T) {
	if _, err := decodePlace([]byte(`{"version":2,"sequence":"other"}` + "\n")); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Error(err)
	}
}
