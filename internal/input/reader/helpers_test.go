package reader

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
)

type reading = option.Reading

// plain asks for plain observations.
func plain(names ...string) (observations []grammar.Observation) {
	for _, name := range names {
		observations = append(observations, grammar.Observation{Name: name})
	}
	return observations
}

func nAbove(number string) grammar.Observation {
	return grammar.Observation{Name: "n", Comparator: grammar.Greater, Values: []grammar.Value{{Kind: grammar.Number, Text: number}}}
}

// A result is all that came of reading. An event is written as its case and a
// colon if it has one, and then a digit for each observation. A dot ends a case.
type result struct {
	schema event.Schema

	events  []string
	times   []int64
	values  []string // of each event, joined by |
	texts   []string
	notices []string
	err     error
}

// newResult has the options report to it.
func newResult(o *Options) *result {
	r := &result{schema: o.Schema}
	o.Notify = r.notify
	return r
}

func (r *result) String() string { return strings.Join(r.events, " ") }

func (r *result) notify(n warning.Notice) {
	text := n.Sentence(option.Flag)
	if n.Kind != "" {
		text = "warning: " + text
	}
	r.notices = append(r.notices, text)
}

func (r *result) add(t testing.TB, b *event.Batch) {
	t.Helper()
	n, fields := len(b.Lines), len(r.schema.Fields)
	if b.Values.Len() != n*fields || len(b.Times) != n && (r.schema.Timed || len(b.Times) > 0) || r.schema.Texts && b.Texts.Len() != n {
		t.Fatalf("the columns do not have %d events: %+v", n, b)
	}
	at := 0
	for i, span := range b.Spans {
		for range span.Len {
			text := string(b.ID(i))
			if text != "" {
				text += ":"
			}
			for bit := range r.schema.Observations {
				text += fmt.Sprint(b.Observed[at] >> bit & 1)
			}
			r.events, r.values = append(r.events, text), append(r.values, r.valuesOf(b, at))
			if r.schema.Texts {
				r.texts = append(r.texts, string(b.Texts.At(at)))
			}
			at++
		}
		if span.Last {
			r.events = append(r.events, ".")
		}
	}
	if at != n {
		t.Fatalf("the spans have %d events, and not %d", at, n)
	}
	r.times = append(r.times, b.Times...)
}

func (r *result) valuesOf(b *event.Batch, at int) string {
	var values []string
	for i, field := range r.schema.Fields {
		v := b.Values.At(at*len(r.schema.Fields) + i)
		if field.Number && len(v) > 0 {
			v = []byte(event.NumberText(v))
		}
		values = append(values, string(v))
	}
	return strings.Join(values, "|")
}

// expect looks for parts of the error and of a notice.
func (r *result) expect(t *testing.T, err, notice string) {
	t.Helper()
	if (r.err == nil) != (err == "") || !strings.Contains(fmt.Sprint(r.err), err) {
		t.Errorf("the error is %v, want %q", r.err, err)
	}
	if !strings.Contains(strings.Join(r.notices, "\n"), notice) {
		t.Errorf("the notices are %q, want %q", r.notices, notice)
	}
}

func read(t testing.TB, name, text string, o Options) *result {
	t.Helper()
	return readFrom(t, name, strings.NewReader(text), o)
}

func readFrom(t testing.TB, name string, input io.Reader, o Options) *result {
	t.Helper()
	r := newResult(&o)
	reader, err := New(t.Context(), name, input, o)
	r.err = err
	if err != nil {
		return r
	}
	defer reader.Close()
	for r.err == nil {
		var b *event.Batch
		b, r.err = reader.Next()
		if r.err == nil {
			r.add(t, b)
		}
	}
	if errors.Is(r.err, io.EOF) {
		r.err = nil
	}
	for _, notice := range Unseen(reader) {
		r.notify(notice)
	}
	return r
}
