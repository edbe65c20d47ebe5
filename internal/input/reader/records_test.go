package reader

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A feeder gathers what comes of single records.
type feeder struct {
	*Records
	*result
	t *testing.T
}

func newFeeder(t *testing.T, o Options) feeder {
	t.Helper()
	got := newResult(&o)
	records, err := NewRecords("x", o)
	if err != nil {
		t.Fatal(err)
	}
	return feeder{records, got, t}
}

func (f feeder) take(b *event.Batch, err error) {
	f.t.Helper()
	f.err = err
	if err == nil {
		f.add(f.t, b)
	} else if !errors.As(err, new(*Error)) {
		f.t.Errorf("%v is no *Error", err)
	}
}

func (f feeder) line(text string) { f.take(f.JSON([]byte(text), Context{Time: event.NoTime})) }

func TestRecordsAreReadAsAFileIs(t *testing.T) {
	lines := []string{
		`{"case":"1","event":"a","time":"2024-01-01T00:00:00Z","n":"1,5"}`,
		`{"case":" 2","event":"b","time":1700000000,"n":"1,234"}` + "\r",
		"",
		`{"case":1,"B":true,"n":NaN,"x":{"a":1}}`,
		`{"event":"a"}`,
		"\ufeff" + `{"\u0063ase":"\u00e4","n":7}`,
		"{\"case\":\"\xe4\"}",
	}
	o := Options{Schema: event.Schema{Observations: append(plain("a", "b", "x.a"), nAbove("2")), Texts: true}, Reading: reading{Lenient: true}}
	want := read(t, "x.jsonl", strings.Join(lines, "\n"), o)
	if want.String() != "1:1000 2:0100 1:0110 ä:0001 ä:0000" {
		t.Fatalf("the file gives %q", want)
	}
	for _, end := range []string{"", "\n"} {
		f := newFeeder(t, o)
		for _, line := range lines {
			f.line(line + end)
		}
		if !reflect.DeepEqual([]any{f.events, f.times, f.texts}, []any{want.events, want.times, want.texts}) {
			t.Errorf("got %+v\nwant %+v", *f.result, *want)
		}
		f.expect(t, "", "warning: x: so far, 1 record skipped for having no case id")
		f.expect(t, "", "warning: x: this line is not UTF-8")
	}
}

func TestGivenRoles(t *testing.T) {
	f := newFeeder(t, Options{Schema: event.Schema{Observations: append(plain("a", "b"), nAbove("2"))}, Reading: reading{Case: "order"}})
	text := []byte("3")
	f.Set([]byte("n"), text, record.Typed)
	text[0] = '1'
	f.Set([]byte("event"), []byte("b"), record.Text)
	f.Set([]byte("time"), []byte("9"), record.Typed)
	f.take(f.End(Context{Case: " A ", Event: "a", Time: 0}))
	if len(f.notices) > 0 {
		t.Errorf("the notices are %q", f.notices)
	}
	f.line(`{"order":"B","event":"b","time":9}`)
	if f.String() != "A:101 B:010" || !slices.Equal(f.times, []int64{0, 9e9}) {
		t.Errorf("got %q at %v", f.String(), f.times)
	}
	if !f.Wants([]byte("N")) || !f.Wants([]byte("order")) || f.Wants([]byte("message")) {
		t.Error("the wrong fields are wanted")
	}
}

func TestBadRecordsLeaveNoTrace(t *testing.T) {
	f := newFeeder(t, Options{Schema: event.Schema{Observations: append(plain("a", "b"), nAbove("2"))}, Reading: reading{MaxRecord: 40}})
	for line, want := range map[string]string{
		`{"b":true,"n":`:               "x: invalid JSON: the record is cut short",
		"[\"b\"]\n[\"b\"]":             "x: invalid JSON: expected one record",
		`{"b":true,"n":"many"}`:        `"many" is not one`,
		`{"b":true,"n":"1,234"}`:       "ambiguous",
		`{"event":"b","case":1}`:       "but earlier ones had no case id",
		strings.Repeat(" ", 40) + "[]": "longer than the limit",
	} {
		f.events = nil
		f.line(`{"event":"a"}`)
		f.line(line)
		f.expect(t, want, "")
		f.line(`{"event":"a"}`)
		if f.String() != "100 100" {
			t.Errorf("around %s: got %q, %v", line, f.String(), f.err)
		}
	}
}

func TestRecordsFinish(t *testing.T) {
	f := newFeeder(t, Options{Schema: event.Schema{Observations: plain("reqest")}, Reading: reading{Case: "id", Lenient: true}})
	for _, line := range []string{`{}`, `{"id":1,"event":"request"}`, `["x"]`} {
		f.line(line)
	}
	want := `[x: 2 records skipped for having no case id in field "id", the first: {} [skipped] x: "reqest" is never observed (the nearest name is "request") [unseen]]`
	if got := fmt.Sprint(f.Finish()); got != want {
		t.Errorf("got %s", got)
	}
}

func TestNoAllocationPerRecord(t *testing.T) {
	r := newFeeder(t, Options{Schema: event.Schema{
		Observations: append(plain("a"), nAbove("2")), Texts: true,
		Timed: true, Fields: []event.Field{{Name: "id"}, {Name: "n", Number: true}},
	}}).Records
	line, number := []byte(`{"case":"c","event":"a","time":"2024-01-01T00:00:00Z","n":2.5,"id":"q\n1"}`), []byte("17")
	allocations := testing.AllocsPerRun(100, func() {
		r.Wants([]byte("a name that is too long for a buffer on the stack"))
		r.Set([]byte("n"), number, record.Typed)
		r.Set([]byte("id"), number, record.Exact)
		_, first := r.End(Context{Case: "c", Event: "a", Time: 5})
		_, second := r.JSON(line, Context{Time: event.NoTime})
		if first != nil || second != nil {
			t.Fatal(first, second)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations for two records", allocations)
	}
}

func TestAnItemThatALaterItemContradictsIsAnError(t *testing.T) {
	f := newFeeder(t, Options{Schema: event.Schema{Observations: grammar.MustParse("x has 1250").Observations()}})
	f.line(`{"x":["1.250","1,5"]}`)
	f.expect(t, `the number "1,5" in field "x" is ambiguous`, "")
}
