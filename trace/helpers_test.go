package trace_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/trace"
)

// ask makes observations of names, and of comparisons such as "n > 5" or "s in 'a' 2".
func ask(texts ...string) (observations []grammar.Observation) {
	for _, text := range texts {
		o := grammar.Observation{Name: text}
		for _, c := range []grammar.Comparator{"==", "!=", "<", "<=", ">", ">=", "=~", "!~", "not in", "in"} {
			name, right, ok := strings.Cut(text, " "+string(c)+" ")
			if !ok {
				continue
			}
			o = grammar.Observation{Name: name, Comparator: c}
			for _, word := range strings.Fields(right) {
				v := grammar.Value{Kind: grammar.Number, Text: word}
				if word[0] == '\'' {
					v = grammar.Value{Kind: grammar.Text, Text: strings.Trim(word, "'")}
				} else if word == "true" || word == "false" {
					v.Kind = grammar.Boolean
				}
				o.Values = append(o.Values, v)
			}
			break
		}
		observations = append(observations, o)
	}
	return observations
}

// A result is all that came of reading. An event is written as its case and a
// colon if it has one, and then a digit for each observation. A dot ends a case.
type result struct {
	events  []string
	lines   []int64
	times   []int64
	details []trace.Detail
	notices []string
	err     error
}

func (r *result) String() string { return strings.Join(r.events, " ") }

func (r *result) notify(n trace.Notice) {
	if n.Warning {
		n.Text = "warning: " + n.Text
	}
	r.notices = append(r.notices, n.Text)
}

func (r *result) add(t testing.TB, b *trace.Batch, observations int) {
	t.Helper()
	event, words := 0, trace.Words(observations)
	for _, span := range b.Spans {
		if span.Len == 0 && !span.Last {
			t.Fatal("an empty span does not end its case")
		}
		for range span.Len {
			text := bytes.Clone(span.Case)
			if len(text) > 0 {
				text = append(text, ':')
			}
			for i := range observations {
				text = append(text, '0'+byte(b.Observed[event*words+i/64]>>(i%64)&1))
			}
			r.events = append(r.events, string(text))
			r.times = append(r.times, trace.NoTime)
			if len(b.Times) > 0 {
				r.times[len(r.times)-1] = b.Times[event]
			}
			event++
		}
		if span.Last {
			r.events = append(r.events, ".")
		}
	}
	if len(b.Lines) != event || len(b.Observed) != event*words || len(b.Times)%max(1, event) != 0 || len(b.Details)%max(1, event) != 0 {
		t.Fatalf("the columns do not have %d events: %+v", event, b)
	}
	r.lines, r.details = append(r.lines, b.Lines...), append(r.details, b.Details...)
}

func drain(t testing.TB, options trace.Options, open func(trace.Options) (*trace.Reader, error)) *result {
	t.Helper()
	r := &result{}
	options.Notify = r.notify
	reader, err := open(options)
	if err != nil {
		r.err = err
		return r
	}
	defer reader.Close()
	for r.err == nil {
		var b *trace.Batch
		b, r.err = reader.Next()
		if r.err == nil {
			r.add(t, b, len(options.Observations))
		}
	}
	if errors.Is(r.err, io.EOF) && !errors.As(r.err, new(*trace.Error)) {
		r.err = nil
	} else if errors.Is(r.err, io.EOF) {
		t.Fatalf("the error %q passes for io.EOF", r.err)
	}
	for _, notice := range trace.Unseen(reader) {
		r.notify(notice)
	}
	return r
}

func readFrom(t testing.TB, name string, input io.Reader, options trace.Options) *result {
	t.Helper()
	return drain(t, options, func(o trace.Options) (*trace.Reader, error) { return trace.NewReader(t.Context(), name, input, o) })
}

func read(t testing.TB, name, text string, options trace.Options) *result {
	t.Helper()
	return readFrom(t, name, strings.NewReader(text), options)
}

func readFile(t testing.TB, path string, options trace.Options) *result {
	t.Helper()
	return drain(t, options, func(o trace.Options) (*trace.Reader, error) { return trace.Open(t.Context(), path, o) })
}

// A sample is an input and what should come of it.
type sample struct {
	about, text string
	ask         []string // a and b, if nil
	options     trace.Options
	want        string // the events
	err         string // part of the error
	notice      string // part of a notice
}

func check(t *testing.T, name string, samples []sample) {
	t.Helper()
	for _, s := range samples {
		t.Run(s.about, func(t *testing.T) {
			s.options.Observations = ask(s.ask...)
			if s.ask == nil {
				s.options.Observations = ask("a", "b")
			}
			// Details turn the fastest paths off.
			for _, s.options.Details = range []bool{false, true} {
				got := read(t, name, s.text, s.options)
				if got.String() != s.want {
					t.Errorf("events are %q, want %q", got, s.want)
				}
				if (got.err == nil) != (s.err == "") || !strings.Contains(fmt.Sprint(got.err), s.err) {
					t.Errorf("error is %v, want %q", got.err, s.err)
				}
				if !strings.Contains(strings.Join(got.notices, "\n"), s.notice) {
					t.Errorf("notices are %q, want %q", got.notices, s.notice)
				}
			}
		})
	}
}

func gzipped(text string) string {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	w.Close()
	return b.String()
}

func zstandard(text string) string {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest))
	return string(w.EncodeAll([]byte(text), nil))
}
