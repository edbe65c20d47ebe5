package rulerunner_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/slogtest"
	"testing/synctest"
	"time"

	"github.com/rulerunner/rulerunner"
)

func checker(t testing.TB, spec string, o rulerunner.Options) (*rulerunner.Checker, *[]rulerunner.Result) {
	t.Helper()
	var results []rulerunner.Result
	c, err := rulerunner.MustParseSpec(spec).NewChecker(o, func(r rulerunner.Result) { results = append(results, r) })
	must(t, err)
	return c, &results
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type account struct {
	Name  string `json:"name"`
	Limit uint   `json:"limit"`
}

// A map, a record of slog and the JSON that slog writes of it are the same event.
func TestFieldsAreReadAsTheirJSON(t *testing.T) {
	const all = `n == 7 & big > 1e20 & ok & took >= 2e9 & who.name == "ann" & who.limit < 5 & http.status == 503 & err =~ "^no"` +
		` & at == "2026-01-02T03:04:05Z" & !(none == 1) & list == "[1,2]" & ip == "10.0.0.1"`
	fields := map[string]any{
		"n": int8(7), "big": 1e21, "ok": true, "took": 2 * time.Second, "who": &account{"ann", 4}, "http": map[string]any{"status": 503},
		"err": errors.New("no route"), "at": time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), "none": nil, "list": []int{1, 2}, "ip": json.RawMessage(`"10.0.0.1"`),
	}
	var line bytes.Buffer
	record := slog.NewRecord(time.Now(), slog.LevelInfo, "hello", 0)
	for name, value := range fields {
		record.Add(name, value)
	}
	must(t, slog.NewJSONHandler(&line, nil).Handle(t.Context(), record))
	for name, feed := range map[string]func(*rulerunner.Checker) error{
		"map":    func(c *rulerunner.Checker) error { return c.Feed(rulerunner.Event{Fields: fields}) },
		"record": func(c *rulerunner.Checker) error { return c.FeedRecord(record) },
		"JSON":   func(c *rulerunner.Checker) error { return c.FeedJSON(line.Bytes()) },
	} {
		for _, explain := range []bool{false, true} {
			c, results := checker(t, strings.ReplaceAll(all, " & ", "\n"), rulerunner.Options{Explain: explain})
			must(t, errors.Join(feed(c), c.Close()))
			for _, r := range *results {
				if r.Verdict != rulerunner.Satisfied || len(*results) != 12 {
					t.Errorf("%s: %s", name, r)
				}
			}
		}
	}
}

func TestManyGoroutines(t *testing.T) {
	c, results := checker(t, "G(open -> X close) & G(close -> O[0,1h] open)", rulerunner.Options{Case: "session", EndWhen: "close | crash"})
	logger := slog.New(c.Handler(nil))
	var all sync.WaitGroup
	for g := range 8 {
		all.Go(func() {
			for i := range 200 {
				log := logger.With("session", g*1000+i)
				log.Debug("open")
				log.Info(map[bool]string{false: "close", true: "crash"}[i%10 == 0])
			}
		})
	}
	all.Wait()
	must(t, c.Close())
	for _, r := range *results {
		if n, _ := strconv.Atoi(r.Case); r.Verdict.Holds() == (n%10 == 0) || len(*results) != 1600 {
			t.Fatalf("%d results, one of them %s", len(*results), r)
		}
	}
}

func TestDeadlinePassesInSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		results := make(chan rulerunner.Result, 1)
		c, err := rulerunner.MustParseSpec("G(request -> F[0,5s](response & id == $id))").NewChecker(
			rulerunner.Options{All: true, Lateness: time.Second}, func(r rulerunner.Result) { results <- r })
		must(t, err)
		logger, start := slog.New(c.Handler(nil)), time.Now()
		logger.Info("request", "id", 1)
		logger.Info("request", "id", 2)
		time.Sleep(time.Second)
		logger.Info("response", "id", 1)
		r := <-results
		if waited := time.Since(start); !r.Deadline.Equal(start.Add(5*time.Second)) || r.Cause.Values["id"] != "2" || waited < 6*time.Second || waited > 6100*time.Millisecond {
			t.Errorf("after %v: %s", waited, r)
		}
		must(t, c.Close())
	})
}

func TestReportMayLogThroughTheChecker(t *testing.T) {
	var logger *slog.Logger
	var seen []string
	c, err := rulerunner.MustParseSpec("quiet: G !crash\ntold: F alert").NewChecker(rulerunner.Options{}, func(r rulerunner.Result) {
		seen = append(seen, r.Property)
		logger.Error("alert")
	})
	must(t, err)
	logger = slog.New(c.Handler(nil))
	logger.Info("crash")
	if must(t, c.Close()); !slices.Equal(seen, []string{"quiet", "told"}) {
		t.Errorf("the results are those of %v", seen)
	}
}

func TestHandlerPassesRecordsOn(t *testing.T) {
	var out bytes.Buffer
	slogtest.Run(t, func(t *testing.T) slog.Handler {
		out.Reset()
		c, _ := checker(t, "G true", rulerunner.Options{})
		t.Cleanup(func() { must(t, c.Close()) })
		return c.Handler(slog.NewJSONHandler(&out, nil))
	}, func(t *testing.T) (record map[string]any) {
		must(t, json.Unmarshal(out.Bytes(), &record))
		return record
	})
}

func TestHandlerSeesGroupsAndEveryLevel(t *testing.T) {
	var out bytes.Buffer
	c, results := checker(t, `hi & level == "DEBUG" & msg == "hi" & a == 1 & g.b == 2 & g.c == 3 & g.h.i.d == 4`, rulerunner.Options{})
	slog.New(c.Handler(slog.NewTextHandler(&out, nil))).With("a", 1).WithGroup("g").With("b", 2, slog.Group("", "c", 3)).WithGroup("h").Debug("hi", slog.Group("i", "d", 4))
	if must(t, c.Close()); (*results)[0].Verdict != rulerunner.Satisfied || out.Len() > 0 {
		t.Errorf("%v, and the next handler wrote %q", *results, &out)
	}
}

func TestBadEventsAreRefusedAndTheCheckerGoesOn(t *testing.T) {
	c, results := checker(t, "G(n > 0 & count[0,1s](true) < 3)", rulerunner.Options{Case: "id", MaxOpenCases: 1})
	at := func(seconds int64, id string, n any) rulerunner.Event {
		return rulerunner.Event{Time: time.Unix(seconds, 0), Fields: map[string]any{"id": id, "n": n}}
	}
	must(t, c.Feed(at(5, "A", 1)))
	for want, err := range map[string]error{
		"Options.Lenient":      c.Feed(at(5, "A", "many")),
		"Options.NoCase":       c.Feed(at(5, "", 1)),
		"Options.Lateness":     c.Feed(at(4, "A", 1)),
		"Options.MaxOpenCases": c.Feed(at(5, "B", 1)),
		"1678":                 c.Feed(at(1<<40, "A", 1)),
		"invalid JSON":         c.FeedJSON([]byte(`{"id":`)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "--") {
			t.Errorf("want an error with %s, got %v", want, err)
		}
	}
	must(t, errors.Join(c.Feed(at(5, "A", 1)), c.Close(), c.Close()))
	if r := (*results)[0]; len(*results) != 1 || r.Verdict != rulerunner.Satisfied || r.Cell != 2 || c.Feed(at(6, "A", 1)) == nil {
		t.Errorf("%v", *results)
	}
}

// A recorder stands in for the test that Expect fails.
type recorder struct {
	cleanup  func()
	failures []string
}

func (*recorder) Helper()             {}
func (*recorder) Logf(string, ...any) {}
func (r *recorder) Cleanup(f func())  { r.cleanup = f }
func (r *recorder) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

func TestExpect(t *testing.T) {
	for want, log := range map[string]func(*slog.Logger){
		"": func(l *slog.Logger) { l.Info("lock", "key", "a"); l.Info("unlock", "key", "a") },
		"violated   freed  case b, at the end, after cell 1, raised at cell 1\n" +
			"  lock held at cell 1, which required F unlock.\n" +
			"  Reason: no unlock came after it.\n" +
			"    > cell 1  lock key=b  <- raised\n": func(l *slog.Logger) { l.Info("lock", "key", "b") },
		"no event was logged": func(*slog.Logger) {},
		"Options.Lenient":     func(l *slog.Logger) { l.Info("unlock", "key", "a"); l.Info("started") },
	} {
		test := &recorder{}
		log(slog.New(rulerunner.MustParseSpec("freed: G(lock -> F unlock)").Expect(test, rulerunner.Options{Case: "key"})))
		if test.cleanup(); (want == "") != (len(test.failures) == 0) || !strings.Contains(strings.Join(test.failures, ""), want) {
			t.Errorf("want a failure with %q, got %q", want, test.failures)
		}
	}
}

// warmEvents returns a function that feeds a request and its response, each time with another id.
func warmEvents(t testing.TB, o rulerunner.Options, logged bool) (feed func()) {
	c, _ := checker(t, "G(request -> F[0,5s](response & id == $id & status < 500))\nG(response -> O[0,1s] request)", o)
	t.Cleanup(func() { must(t, c.Close()) })
	events := make([][2]rulerunner.Event, 64)
	for i := range events {
		id := fmt.Sprint("r-", i)
		events[i] = [...]rulerunner.Event{
			{Case: "A", Name: "request", Fields: map[string]any{"id": id, "path": "/buy", "user": map[string]any{"age": 41.5}}},
			{Case: "A", Name: "response", Fields: map[string]any{"id": id, "status": 200}},
		}
	}
	logger, turn := slog.New(c.Handler(nil)), 0
	feed = func() {
		turn++
		for _, e := range events[turn%len(events)] {
			if logged {
				logger.LogAttrs(t.Context(), slog.LevelInfo, e.Name, slog.Any("id", e.Fields["id"]), slog.Int("status", 200))
			} else if err := c.Feed(e); err != nil {
				t.Fatal(err)
			}
		}
	}
	for range 1000 {
		feed()
	}
	return feed
}

func TestWarmEventAllocatesNothing(t *testing.T) {
	for _, o := range []rulerunner.Options{{}, {All: true}, {Lateness: time.Microsecond}, {EndWhen: "close", Where: `path != "/health" | response`}, {Explain: true}} {
		for _, logged := range []bool{false, true} {
			if n := testing.AllocsPerRun(200, warmEvents(t, o, logged)); n > 0 {
				t.Errorf("%v allocations with %+v, logged: %t", n, o, logged)
			}
		}
	}
}

func BenchmarkFeed(b *testing.B) {
	feed := warmEvents(b, rulerunner.Options{}, false)
	for b.Loop() {
		feed()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(2*b.N), "ns/event")
}

func TestExplainingAsksForNoMoreThanChecking(t *testing.T) {
	got, err := rulerunner.MustParseSpec("G(a -> X b) & F[0s,inf] a").Check(t.Context(), strings.NewReader("case,event\n1,a\n1,c\n"), rulerunner.Options{Explain: true, Format: "csv"})
	if err != nil || len(got) != 1 || !strings.Contains(got[0].Explanation, "the next event was c, not b") {
		t.Errorf("got %+v, %v", got, err)
	}
}
