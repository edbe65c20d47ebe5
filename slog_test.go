package rulerunner_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/slogtest"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// A twin is a checker behind a handler, and another that reads the JSON of the same records.
type twin struct {
	handler      slog.Handler
	log          bytes.Buffer
	direct, read *rulerunner.Checker
	got, want    []string
}

// probes has a property for each of some tests of each field.
func probes(fields ...string) *rulerunner.Spec {
	var spec strings.Builder
	for _, field := range fields {
		for _, test := range []string{"exists(%s)", "%s == 1", "%s > 1", `%s == "b"`, `%s =~ "^[{!<]"`, `%s =~ "b.:1|boom|d"`, `%s has 1`, "%s"} {
			fmt.Fprintf(&spec, "G !("+test+")\n", strconv.Quote(field))
		}
	}
	return rulerunner.MustParseSpec(spec.String())
}

func newTwin(spec *rulerunner.Spec) (w *twin, err error) {
	w = &twin{}
	o := rulerunner.Options{Event: "msg", NoCase: true, Lenient: true, All: true}
	w.direct, err = spec.NewChecker(o, func(r rulerunner.Result) { w.got = append(w.got, r.String()) })
	if err != nil {
		return nil, err
	}
	w.read, err = spec.NewChecker(o, func(r rulerunner.Result) { w.want = append(w.want, r.String()) })
	w.handler = w.direct.Handler(slog.NewJSONHandler(&w.log, nil))
	return w, err
}

func (w *twin) compare() (err error) {
	for line := range bytes.Lines(w.log.Bytes()) {
		err = errors.Join(err, w.read.FeedJSON(line))
	}
	err = errors.Join(err, w.direct.Close(), w.read.Close())
	for _, result := range slices.Concat(w.got, w.want) {
		if slices.Contains(w.got, result) != slices.Contains(w.want, result) {
			return fmt.Errorf("only one has %q (the handler: %t), on\n%s", result, slices.Contains(w.got, result), &w.log)
		}
	}
	return err
}

func TestHandlerKeepsTheRulesOfSlog(t *testing.T) {
	spec := probes("a", "c", "e", "k", "G", "G.a", "G.c", "G.k", "G.H", "G.H.c", "G.H.e")
	var w *twin
	slogtest.Run(t, func(t *testing.T) slog.Handler {
		var err error
		w, err = newTwin(spec)
		must(t, err)
		return w.handler
	}, func(t *testing.T) (fields map[string]any) {
		must(t, w.compare())
		must(t, json.Unmarshal(w.log.Bytes(), &fields))
		return fields
	})
}

type (
	panicking struct{}
	failing   struct{}
	pointless struct{ text string }
	// A counted is another value each time that it is resolved.
	counted struct{ calls *int }
	valuer  struct{ value slog.Value }
)

func (panicking) MarshalJSON() ([]byte, error) { panic("boom") }
func (failing) MarshalText() ([]byte, error)   { return nil, errors.New("boom") }
func (p *pointless) Error() string             { return p.text }
func (v valuer) LogValue() slog.Value          { return v.value }

func (c counted) LogValue() slog.Value {
	*c.calls++
	return slog.IntValue(*c.calls)
}

func anyAttrs(random func(int) int, depth int) (attrs []slog.Attr) {
	values := []any{
		nil, true, false, 1, uint64(2), 1.5, "b", "", "1", time.Duration(1), time.Unix(1e9, 5).UTC(), errors.New("boom"), netip.IPv6Loopback(),
		panicking{}, failing{}, (*pointless)(nil), make(chan int), []int{1, 2}, []byte("b"), struct{ A, a int }{1, 2}, counted{new(int)},
		map[string]any{}, map[string]any(nil), map[string]any{"b": 1, "a": map[string]any{"b": "<"}}, map[string]any{"a": errors.New("boom"), "b": nil},
		map[string]any{"a": panicking{}}, map[string]int{"b": 1},
	}
	for range random(4) {
		a := slog.Any([]string{"a", "b"}[random(2)], values[random(len(values))])
		switch kind := random(8); {
		case kind < 2 && depth > 0:
			a = slog.GroupAttrs([]string{"a", "b", ""}[random(3)], anyAttrs(random, depth-1)...)
		case kind == 2:
			a = slog.Attr{}
		}
		if random(6) == 0 {
			a.Value = slog.AnyValue(valuer{a.Value})
		}
		attrs = append(attrs, a)
	}
	return attrs
}

func TestHandlerGivesTheVerdictsOfTheJSON(t *testing.T) {
	specs := []*rulerunner.Spec{probes("a", "b.a"), probes("a.b", "b"), probes("a.a", "a.a.b")}
	testenv.Property(t, 500, func(t *rapid.T, random func(int) int) {
		w, err := newTwin(specs[random(len(specs))])
		if err != nil {
			t.Fatal(err)
		}
		for range 5 {
			h := w.handler
			for range random(4) {
				if random(2) == 0 {
					h = h.WithGroup([]string{"a", "b"}[random(2)])
				} else {
					h = h.WithAttrs(anyAttrs(random, 1))
				}
			}
			slog.New(h).LogAttrs(t.Context(), slog.LevelInfo, "call", anyAttrs(random, 2)...)
		}
		for line := range bytes.Lines(w.log.Bytes()) {
			if !json.Valid(line) {
				t.Skip("slog has left out a comma after an empty group")
			}
		}
		if err := w.compare(); err != nil {
			t.Fatal(err)
		}
	})
}

func TestValueIsResolvedOnce(t *testing.T) {
	w, err := newTwin(probes("a"))
	must(t, err)
	var calls int
	slog.New(w.handler).With("a", counted{&calls}).Info("call", slog.Group("g", "b", counted{&calls}))
	if must(t, w.compare()); calls != 2 {
		t.Errorf("two values were resolved %d times", calls)
	}
}

func TestNestedMapOfAnEventExists(t *testing.T) {
	c, results := checker(t, "G !exists(err)", rulerunner.Options{})
	must(t, c.Feed(rulerunner.Event{Name: "call", Fields: map[string]any{"err": map[string]any{"code": panicking{}}}}))
	if must(t, c.Close()); len(*results) != 1 || (*results)[0].Verdict != rulerunner.Violated {
		t.Errorf("%v", *results)
	}
}
