package observe

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

type blindObserver struct{}

func (blindObserver) Field(string, []FieldID)                         {}
func (blindObserver) Header()                                         {}
func (blindObserver) Name([]byte) *warning.Cause                      { return nil }
func (blindObserver) OddFlag(FieldID, []byte)                         {}
func (blindObserver) Value(FieldID, *expr.Value, bool) *warning.Cause { return nil }
func (blindObserver) Heeds(FieldID, *expr.Value) bool                 { return false }

// makeEvents reads records such as "event=a n=1 | event=b", as often as hindsight asks. A value
// in single quotes is Exact, with _ for a space. A name that ends in * has an item.
func makeEvents(t *testing.T, s Settings, formula, records string) (*Plan, *Block) {
	t.Helper()
	s.Observations = grammar.MustParse(formula).Observations()
	plan, err := NewPlan(s)
	if err != nil {
		t.Fatal(err)
	}
	var b Block
	for state := new(plan.Start()); state != nil; {
		m := NewMaker(plan, blindObserver{})
		m.Begin(&b, *state)
		for i, text := range strings.Split(records, "|") {
			r := record.Record{Line: int64(i + 1)}
			for pair := range strings.FieldsSeq(text) {
				name, text, _ := strings.Cut(pair, "=")
				name, item := strings.CutSuffix(name, "*")
				field := record.Field{Key: m.Key([]byte(name)), Text: []byte(text), Item: item}
				if strings.HasPrefix(text, "'") {
					field.Text, field.Kind = []byte(strings.ReplaceAll(strings.Trim(text, "'"), "_", " ")), record.Exact
				}
				r.Fields = append(r.Fields, field)
			}
			m.Add(&r)
		}
		state = m.Finish()
	}
	return plan, &b
}

// show writes each event as its case and its observations, then the warnings and the problem.
func show(plan *Plan, b *Block) string {
	var parts []string
	i := 0
	for span := range b.Spans {
		for range b.Spans[span].Len {
			parts = append(parts, fmt.Sprintf("%s%v", b.ID(span), plan.Labels(&b.Batch, i)))
			i++
		}
	}
	for _, count := range b.Warnings.Counts {
		parts = append(parts, fmt.Sprintf("%d×%s@%d", count.N, count.Kind, count.Line))
	}
	if b.Problem != nil {
		parts = append(parts, fmt.Sprintf("line %d: %.40s", b.Problem.Line, b.Problem))
	}
	return strings.Join(parts, " ")
}

func TestRecordsBecomeEvents(t *testing.T) {
	lenient := option.Reading{Lenient: true}
	for _, c := range []struct {
		about            string
		reading          option.Reading
		formula, records string
		want             string
	}{
		{"names and flags", option.Reading{}, "a | b", "event=a | event=c b=yes | event=c b=0", "[a] [b] []"},
		{"the later of two counts", option.Reading{}, "a", "a=1 a=0 | a=0 a=1", "[] [a]"},
		{"the exact name counts, even if null", option.Reading{}, "n > 1", "n=2 N=0 | N=2 n= | N=2", "[n > 1] [] [n > 1]"},
		{"padding counts only in exact text", option.Reading{}, `s == "x"`, "s='x_' | s='x'", `[] [s == "x"]`},
		{"a case field is no flag", option.Reading{}, `"case" | a`, "case=1 a=1", "1[a]"},
		{"a case of two parts", option.Reading{Case: "x+y"}, "a", "x=1+2 y=3 | x=1 y=2+3", `1\+2+3[] 1+2\+3[]`},
		{"the first case that is there", option.Reading{Case: "x,y"}, "a", "x=1 y=2 | y=2", "1[] 2[]"},
		{"a case for each item", option.Reading{Case: "x[]"}, "a", "x*=1 x*=2 x*=1 a=1 | x=[3]", "1[a] 2[a] 3[]"},
		{"no case id", option.Reading{}, "a", "case=1 | a=1 | case=1", `1[] line 2: the record has no case id in field "case`},
		{"no case id, leniently", lenient, "a", "case=1 | a=1 | case=1", "1[] 1[] 1×skipped@2"},
		{"a late case field", lenient, "a", "a=1 | case=1", "1[] 1×skipped@1"},
		{"one field in two roles", option.Reading{Event: "event", Time: "event"}, "a", "event=a | event=a", "[a] [a]"},
		{"items", option.Reading{}, `x has 2 | x == "1"`, "x*=2 x*=1 | x=[2] | x=3", `[x has 2 x == "1"] [x has 2] [] 1×list@1`},
		{"a later number settles the mark", option.Reading{}, "n > 2", "n=1,500 | n=2,5", "[] [n > 2]"},
		{"nothing settles the mark", option.Reading{}, "n > 2", "n=1 | n=1,500 | n=n/a", `[] line 2: the number "1,500" in field "n" is ambig`},
		{"the mark makes no difference", option.Reading{}, "n > 0", "n=1,500", "[n > 0]"},
		{"an ambiguous item", option.Reading{}, "x has 1234", `x=[1] | x=["1,234"]`, `[] line 2: the number "1,234" in field "x" is ambig`},
		{"an item whose mark makes no difference", option.Reading{}, "x has 7", `x=["1,234","0x7"]`, "[x has 7]"},
		{"a later item settles the mark", option.Reading{}, "x has 1250", `x=["1.250"] | x*=1,5 x*=2`, "[x has 1250] []"},
		{"items with a given mark", option.Reading{Decimal: "comma"}, "x has 1.234", `x=["1,234"] | x=[1.234]`, "[x has 1.234] [x has 1.234]"},
		{"items in a time format", option.Reading{TimeFormat: "%m.%Y.%d"}, "x has 2024-01-31", `x=["soon","01.2024.31"] | x=01.2024.31 | x=["soon"]`, "[x has 2024-01-31] [x has 2024-01-31] []"},
		{"items in a time unit", option.Reading{TimeUnit: "s"}, "x has 1970-01-02", "x=[86400,5] | x=[5]", "[x has 1970-01-02] []"},
		{"an ambiguous date as an item", option.Reading{}, "x has 2024-02-01", `x=["01/02/2024"]`, `line 1: the date "01/02/2024" in field "x" is am`},
		{"a later item settles the order", option.Reading{}, "x has 2024-02-01", `x=["01/02/2024","13/02/2024"]`, "[x has 2024-02-01]"},
		{"a list of one warns once", option.Reading{Zone: "Europe/Berlin"}, "x has 2024-02-01", "x=2025-10-26T02:30:00", "[] 1×time@1"},
		{"a later date settles the order", option.Reading{}, "d < 2024-02-01", "d=01/02/2024 | d=01/13/2024", "[d < 2024-02-01] [d < 2024-02-01]"},
	} {
		got := show(makeEvents(t, Settings{Reading: c.reading}, c.formula, c.records))
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.about, got, c.want)
		}
	}
}

func TestAFilterGuardsThePropertiesAndItsOwnLaterTests(t *testing.T) {
	plan, b := makeEvents(t, Settings{Where: grammar.MustParse(`kind == "sum" & n > 0`)}, "n > 5", "kind=sum n=7 | kind=note n=words | kind=sum n=0")
	if got := show(plan, b); got != "[n > 5]" || b.LeftOut != 2 {
		t.Errorf("got %s, and %d were left out", got, b.LeftOut)
	}
}

func TestTheTimeIsTheFirstSortKeyThatLooksLikeOne(t *testing.T) {
	settings := Settings{Schema: event.Schema{Timed: true}, Reading: option.Reading{SortBy: []string{"seq", "time"}, TimeUnit: "ms"}}
	plan, b := makeEvents(t, settings, "a", "seq=9 time=2")
	if key := b.After.TimeKey(plan); key != 1 || len(b.Times) != 1 || b.Times[0] != 2e6 || b.SortKeys.Len() != 2 {
		t.Errorf("the time is key %d, with %v and %d keys", key, b.Times, b.SortKeys.Len())
	}
}

func TestPackedRecordsHaveEveryField(t *testing.T) {
	_, b := makeEvents(t, Settings{Schema: event.Schema{Packed: true}}, "true", "event=a other='x' list*=1")
	var got []string
	for field := range record.Unpack(b.Packed.At(0)) {
		got = append(got, fmt.Sprintf("%s=%s/%d/%t", field.Name, field.Text, field.Kind, field.Item))
	}
	if want := "[event=a/0/false other=x/1/false list=1/0/true]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
