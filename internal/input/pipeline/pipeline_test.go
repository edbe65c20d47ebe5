package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/input/source"
)

// run returns the events of an input, each as its line, its case and its observations, then the notes and the end.
func run(t *testing.T, formats format.Catalog, reading option.Reading, formula, input string, mostRead int) string {
	t.Helper()
	settings := observe.Settings{Reading: reading}
	settings.Observations = grammar.MustParse(formula).Observations()
	plan, err := observe.NewPlan(settings)
	if err != nil {
		t.Fatal(err)
	}
	config := Config{Plan: plan, Brief: advice.NewBrief(plan), Formats: formats, Options: &format.Options{Reading: reading}, MostRead: mostRead}
	p := Start(source.New(t.Context(), strings.NewReader(input), false), config, t.Context().Done())
	var events, notes []string
	for {
		c := p.Next(nil)
		for _, note := range c.Notes {
			notes = append(notes, fmt.Sprintf("%d:%.17s", note.Line, note.Text))
		}
		i := 0
		for span := range c.Spans {
			for range c.Spans[span].Len {
				events = append(events, fmt.Sprintf("%d:%s%v", c.Lines[i], c.ID(span), plan.Labels(&c.Batch, i)))
				i++
			}
		}
		end := c.End
		if c.Problem != nil {
			end = c.Problem
		}
		if problem, ok := errors.AsType[*record.Problem](end); ok {
			end = fmt.Errorf("%d:%.24w", problem.Line, problem)
		}
		if end != nil {
			return fmt.Sprint(events, notes, " ", end)
		}
	}
}

func TestChunksMakeNoDifference(t *testing.T) {
	for _, c := range []struct{ input, want string }{
		{"case,event\n1,a\n\"2\",\"b\nc\"\n1,a", "[2:1[a] 3:2[] 5:1[a]] [0:reading it as csv] EOF"},
		{"event,n\na,1\nsum,2\nb,3\n", "[2:[a] 3:[] 4:[b]] [0:reading it as csv] EOF"},
		{"event,n\na,1\nsum,2\n", "[2:[a] 3:[]] [0:reading it as csv 3:1 row read as an ] EOF"},
		{"\n{}\n{\"x\":1}\n{\"event\":\"a\"}\n{\"activity\":\"b\"}\n", "[2:[] 3:[] 4:[a] 5:[]] [0:reading it as jso] EOF"},
		{"{\"event\":\"a\"}\n{\"event\":\"\xe9\"}\n{\"event\n{\"event\":\"b\"}\n", "[1:[a] 2:[]] [0:reading it as jso 2:this line is not ] 3:invalid JSON: the record"},
		{"[a - b]\na\n", "[1:[a] 1:[b]] [0:reading it as tra] 2:lines in brackets, which"},
		{"<log><trace>\n<event><string key='concept:name' value='b'/></event>\n</trace>", "[2:1[b]] [0:reading it as xes] 3:"},
	} {
		for _, mostRead := range []int{0, 1, 5, 16} {
			if got := run(t, format.Formats, option.Reading{}, "a | b", c.input, mostRead); !strings.HasPrefix(got, c.want) {
				t.Errorf("%q in pieces of %d: got %s, want %s", c.input, mostRead, got, c.want)
			}
		}
	}
}

func TestWhatCannotBeReadAgainIsNotMisread(t *testing.T) {
	const (
		ocelEvent = `{"id":"e","type":"a","time":"2024-01-01T00:00:00Z","attributes":[{"name":%q,"value":%q}],"relationships":[{"objectId":"o"}]}`
		span      = `{"traceId":"ab","name":"a","startTimeUnixNano":"1","attributes":[{"key":%q,"value":{"stringValue":%q}}]}`
		xesEvent  = `<event><string key=%q value=%q/></event>`
	)
	for _, c := range []struct{ name, field, form string }{
		{"xes", "n", "<log><trace>" + xesEvent + "\n" + xesEvent + "</trace></log>"},
		{"ocel", "n", `{"objectTypes":[{"name":"t"}],"objects":[{"id":"o","type":"t"}],"events":[` + ocelEvent + ",\n" + ocelEvent + "]}"},
		{"spans", "attributes.n", `{"resourceSpans":[{"scopeSpans":[{"spans":[` + span + ",\n" + span + "]}]}]}"},
	} {
		for _, mostRead := range []int{0, 16} {
			input := fmt.Sprintf(c.form, "n", "1.250", "n", "1,5")
			if got := run(t, format.Formats, option.Reading{}, c.field+" > 100", input, mostRead); !strings.Contains(got, ` 2:the number "1,5"`) {
				t.Errorf("%s in pieces of %d: got %s", c.name, mostRead, got)
			}
			if got := run(t, format.Formats, option.Reading{Decimal: "comma"}, c.field+" > 100", input, mostRead); strings.Count(got, "> 100") != 1 || !strings.HasSuffix(got, "EOF") {
				t.Errorf("%s with a given mark, in pieces of %d: got %s", c.name, mostRead, got)
			}
		}
	}
	lateCase := `{"resourceSpans":[]}` + "\n" + `{"event":"a"}` + "\n" + `{"event":"a","case":1}` + "\n"
	for _, mostRead := range []int{0, 16} {
		if got := run(t, format.Formats, option.Reading{}, "a", lateCase, mostRead); !strings.Contains(got, " 3:this record has the case") {
			t.Errorf("a late case field, in pieces of %d: got %s", mostRead, got)
		}
	}
}

func TestManyChunksComeInOrder(t *testing.T) {
	const lines = 3000
	var want []string
	for line := range lines {
		want = append(want, fmt.Sprintf("%d:[%c]", line+1, "ab"[line%2]))
	}
	got := run(t, format.Formats, option.Reading{}, "a | b", strings.Repeat("{\"event\":\"a\"}\n{\"event\":\"b\"}\n", lines/2), 100)
	if !strings.HasPrefix(got, fmt.Sprint(want)) {
		t.Errorf("got %.200s", got)
	}
}

func TestARecordPastTheLimitEndsTheInput(t *testing.T) {
	got := run(t, format.Formats, option.Reading{MaxRecord: 20}, "a", "{\"event\":\"a\"}\n{\"event\":\"a rather long name\"}\n", 0)
	if want := "[1:[a]] [0:reading it as jso] 2:a record is longer than "; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// A pairReader reads a binary format: after its mark, each record is a byte for the case and one for the event.
type pairReader struct{}

const pairMark = "\xff\r\x00P"

func (pairReader) Cut(text []byte, _ int, _ int64, _ bool) (int, *record.Problem) {
	return len(text) &^ 1, nil
}

func (pairReader) NewParser(consumer record.Consumer) format.Parser {
	keys := consumer.Header(record.Header{Names: []string{"case", "event"}})
	return func(chunk format.Chunk) {
		for pair := range slices.Chunk(chunk.Text, 2) {
			var r record.Record
			r.Add(keys[0], fmt.Append(nil, pair[0]), record.Typed)
			r.Add(keys[1], pair[1:], record.Text)
			consumer.Add(&r)
		}
	}
}

func TestABinaryFormatIsOneMoreRow(t *testing.T) {
	formats := append(slices.Clone(format.Formats), &format.Format{Name: "pairs", Magic: pairMark, Open: func(s *format.Start) (*format.Opened, error) {
		if !bytes.HasPrefix(s.Text, []byte(pairMark)) {
			return nil, format.ErrMore
		}
		return &format.Opened{Reader: pairReader{}, Format: s.Format, HeaderSize: len(pairMark)}, nil
	}})
	for _, mostRead := range []int{0, 3} {
		got := run(t, formats, option.Reading{}, "a | b", pairMark+"\ra\xe9b\na", mostRead)
		if want := "[0:13[a] 0:233[b] 0:10[a]] [0:reading it as pai] " + io.EOF.Error(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got, want := run(t, formats, option.Reading{}, "a", "\xff\na\n", 0), "[1:[] 2:[a]]"; !strings.HasPrefix(got, want) {
		t.Errorf("a text that starts like the mark: got %s, want %s", got, want)
	}
}
