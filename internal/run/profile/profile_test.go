package profile

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/feed"
)

// of reads a log in the format that its name tells.
func of(t testing.TB, name, text string, reading option.Reading) (p *Profile) {
	t.Helper()
	in := feed.Input{
		Sources: []feed.Source{{Name: name, Stream: strings.NewReader(text)}},
		Options: reader.Options{Reading: reading, Notify: func(warning.Notice) {}},
	}
	if err := Read(context.Background(), in, func(read *Profile) { p = read }); err != nil {
		t.Fatal(err)
	}
	return p
}

func lines(n int, line func(i int) string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(line(i) + "\n")
	}
	return b.String()
}

func counts(values []Value) map[string]int64 {
	byText := map[string]int64{}
	for _, v := range values {
		byText[v.Text] = v.N
	}
	return byText
}

func TestCountsAreThoseOfPlainMaps(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 0))
		names, sizes, lastTime := map[string]int64{}, map[string]int64{}, map[string]int{}
		values, on := map[string]int64{}, map[string]int64{}
		var numbers []int
		var backwards, caseless int64
		log := lines(50+random.IntN(200), func(i int) string {
			name, id, at := fmt.Sprint("e", random.IntN(4)), fmt.Sprint("c", random.IntN(9)), i+random.IntN(12)
			r := map[string]any{"event": name, "case": id, "time": at, "n": nil}
			if random.IntN(10) == 0 {
				delete(r, "case")
				id = ""
				caseless++
			} else {
				sizes[id]++
			}
			if at < lastTime[id] {
				backwards++
			}
			names[name]++
			lastTime[id] = at
			if n := random.IntN(30) - 20; name != "e0" && n > -8 {
				r["n"], numbers = n, append(numbers, n)
				values[strconv.Itoa(n)]++
				on[name]++
			}
			text, _ := json.Marshal(r)
			return string(text)
		})
		p := of(t, "log.jsonl", log, option.Reading{})
		f, lengths := p.Field("n"), slices.Collect(maps.Values(sizes))
		got := []any{counts(p.Names.Values), p.Cases, p.Times.Backwards.N, f.Present, counts(f.Values), counts(f.On), f.Least, f.Greatest}
		want := []any{
			names, Cases{Count{N: int64(len(sizes))}, slices.Min(lengths), slices.Max(lengths), caseless}, backwards,
			int64(len(numbers)), values, on, strconv.Itoa(slices.Min(numbers)), strconv.Itoa(slices.Max(numbers)),
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d:\ngot  %v\nwant %v", seed, got, want)
		}
	}
}

func TestKindsAndRanges(t *testing.T) {
	for values, want := range map[string]string{
		`9|10|-2.5|"n/a"`:                    "number -2.5 10",
		`"$480"|"90 €"`:                      "number 90 € $480",
		`9007199254740993|9007199254740992`:  "number 9007199254740992 9007199254740993",
		`"1,250"|"3"`:                        "number 3 1,250 decimal [point comma]",
		`"1.250"|"3,5"`:                      "number 3,5 1.250 decimal [comma]",
		`"1.250"|"3"`:                        "number 1.250 3 decimal [point comma]",
		`"1.250"|"3.5"`:                      "number 1.250 3.5",
		`1.250|3`:                            "number 1.250 3",
		`"90s"|"1m"|"500ms"`:                 "duration 500ms 90s",
		`true|"No"`:                          "boolean",
		`"192.0.2.1"|"2001:db8::1"`:          "address",
		`[1]|"['a']"`:                        "list",
		`{}`:                                 "object",
		`null|""|" "`:                        "empty",
		`"-"|NaN`:                            "placeholder",
		`"a"|"b"|1`:                          "text",
		`"02/01/2024"|"01/02/2024"`:          "time date-order [dmy mdy]",
		`"02/01/2024"|"01/13/2024"`:          "time 01/13/2024 02/01/2024 date-order [mdy]",
		`"02.01.2024"|"01.02.2024"`:          "time 02.01.2024 01.02.2024",
		`"Dec 31 23:59:59"|"Jan 1 00:00:01"`: "time Dec 31 23:59:59 Jan 1 00:00:01",
		`"14:00:00"|"9:00:00"`:               "time 9:00:00 14:00:00",
	} {
		f := of(t, "log.jsonl", `{"x":`+strings.ReplaceAll(values, "|", "}\n{\"x\":")+"}\n", option.Reading{}).Field("x")
		got := option.Given(f.Kind.String(), f.Least, f.Greatest)
		if f.Decimal != nil {
			got = append(got, fmt.Sprint("decimal ", f.Decimal.Choices))
		}
		if f.DateOrder != nil {
			got = append(got, fmt.Sprint("date-order ", f.DateOrder.Choices))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", values, got, want)
		}
	}
}

func TestLaterFieldCountsAndListsGiveTheirItems(t *testing.T) {
	p := of(t, "log.jsonl", `{"x":1,"x":2,"tags":["a","b","a"],"http":{"code":7}}`, option.Reading{})
	if x := p.Field("x"); x.Present != 1 || x.Least != "2" {
		t.Errorf("x is %+v", x)
	}
	if tags := p.Field("tags"); tags.Present != 1 || !maps.Equal(counts(tags.Values), map[string]int64{"a": 2, "b": 1}) {
		t.Errorf("tags is %+v", tags)
	}
	if p.Field("http") != nil || p.Field("http.code") == nil {
		t.Error("an object should give way to its members")
	}
}

func TestSpanCoversDatesThatOnlyALaterOneSettles(t *testing.T) {
	times := of(t, "log.csv", "event,time\na,01/02/2024\nb,13/02/2024\n", option.Reading{}).Times
	if times.Without != 0 || times.Span.From.Format(time.DateOnly) != "2024-02-01" {
		t.Errorf("%+v, %+v", times, times.Span)
	}
}

func TestNewYearIsNotBackwards(t *testing.T) {
	p := of(t, "log.csv", "event,time\na,Dec 31 23:59:59\nb,Jan 1 00:00:05\nc,Jan 1 00:00:04\n", option.Reading{})
	if p.Times.Backwards.N != 1 {
		t.Errorf("%+v", p.Times)
	}
}

func TestCaseFieldMayComeLate(t *testing.T) {
	const caseless = 30_000 // several chunks
	p := of(t, "log.jsonl", strings.Repeat(`{"event":"boot"}`+"\n", caseless)+`{"event":"a","case":1}`, option.Reading{})
	if p.Events != caseless+1 || p.Cases.N != 1 || p.Cases.Without != caseless {
		t.Errorf("%d events, %+v", p.Events, p.Cases)
	}
}

func TestTracesOfOneNameStayApart(t *testing.T) {
	const trace = `<trace><string key="concept:name" value="1"/><event><string key="concept:name" value="a"/></event></trace>`
	if p := of(t, "log.xes", "<log>"+trace+trace+"</log>", option.Reading{}); p.Cases.N != 2 {
		t.Errorf("%+v", p.Cases)
	}
}

func TestEventFieldIsGuessed(t *testing.T) {
	for want, line := range map[string]func(int) string{
		"msg":     func(i int) string { return fmt.Sprintf(`{"level":"l%d","user":"u%d","msg":"m%d"}`, i%2, i%3, i%4) },
		"action":  func(i int) string { return fmt.Sprintf(`{"msg":"m%d","action":"a%d"}`, i%4, i%3) },
		"what":    func(i int) string { return fmt.Sprintf(`{"level":"l%d","msg":"took %d","what":"w%d"}`, i%2, i, i%3) },
		"EventID": func(i int) string { return fmt.Sprintf(`{"host":"h%d","EventID":%d}`, i%2, 4624+i%3) },
		"":        func(i int) string { return fmt.Sprintf(`{"p":%t,"job_id":"j%d"}`, i%2 == 0, i%5) },
	} {
		const events = mostHeld + 100
		p := of(t, "log.jsonl", lines(events, line), option.Reading{})
		var named int64
		for _, name := range p.Names.Values {
			named += name.N
		}
		if p.Names.Guessed != want || named+p.Names.Without != events || want != "" && named != events {
			t.Errorf("want %q, got %+v", want, p.Names)
		}
	}
	late := strings.Repeat(`{"msg":"a"}`+"\n", mostHeld) + `{"what":"b"}`
	if names := of(t, "log.jsonl", late, option.Reading{Event: "what"}).Names; names.Guessed != "" || names.Without != mostHeld {
		t.Errorf("the given field should stand: %+v", names)
	}
}

// service has requests that overlap, with a field of each sort that could be taken for an id.
func service(requests int, requestKey, responseKey string) string {
	random := rand.New(rand.NewPCG(1, 2))
	const overlap = 5
	return lines(2*requests, func(i int) string {
		name, key, id := "request", requestKey, i/2+overlap
		if i%2 == 1 {
			name, key, id = "response", responseKey, i/2
		}
		return fmt.Sprintf(`{"event":%q,%q:"r%d","event_id":%d,"user_id":%d,"bytes":%d,"level":"info"}`,
			name, key, id, i, random.IntN(5), random.IntN(requests/2))
	})
}

func TestIDs(t *testing.T) {
	for _, keys := range [][]string{{"request_id"}, {"thing"}, {"id", "reply_to"}} {
		for _, requests := range []int{500, 2 * muchRoom} {
			ids := of(t, "log.jsonl", service(requests, keys[0], keys[len(keys)-1]), option.Reading{}).IDs
			if len(ids) != 1 || !slices.Equal(slices.Sorted(slices.Values(ids[0].Fields)), keys) || ids[0].Typical != 2 || ids[0].Distinct.Estimated != (requests > muchRoom) {
				t.Errorf("%v in %d requests: %+v", keys, requests, ids)
			}
		}
	}
	oneName := lines(100, func(i int) string { return fmt.Sprintf(`{"event":"e%d","id":%d}`, i/2%3, i/2) })
	if ids := of(t, "log.jsonl", oneName, option.Reading{}).IDs; len(ids) > 0 {
		t.Errorf("values that recur under one name tie nothing: %+v", ids)
	}
}

func TestSampleIsExactAndThenNear(t *testing.T) {
	const room = 4096
	s := newSample[int](room)
	for n := int64(1); n <= 200_000; n++ {
		s.find(xxhash.Sum64String(strconv.FormatInt(n, 10)))
		got := s.distinct()
		if len(s.entries) > room || got.Estimated != (n > room) || !got.Estimated && got.N != n || math.Abs(float64(got.N-n)) > 0.08*float64(n) {
			t.Fatalf("%d values give %+v in %d entries", n, got, len(s.entries))
		}
	}
}

func TestTallyKeepsTheCommonestAndMarksWhatItMissed(t *testing.T) {
	const room = 64
	random, tally, truth := rand.New(rand.NewPCG(3, 4)), newTally(room), map[string]int64{}
	for i := range 50_000 {
		text := strconv.Itoa(random.IntN(1 << random.IntN(16)))
		if i > 30_000 && i%2 == 0 {
			text = "late"
		}
		truth[text]++
		tally.add(xxhash.Sum64String(text), []byte(text))
	}
	values := tally.commonest(math.MaxInt)
	if len(values) > room || values[0].Text != "late" || values[1].Text != "0" || values[1].Estimated {
		t.Fatalf("%d values, first %+v", len(values), values[:2])
	}
	for _, v := range values {
		if v.N > truth[v.Text] || !v.Estimated && v.N != truth[v.Text] {
			t.Errorf("%+v came %d times", v, truth[v.Text])
		}
	}
}

func allDistinct(events int) string {
	return lines(events, func(i int) string { return fmt.Sprintf(`{"event":"e%d","case":%[1]d,"v":"x%[1]d","k%[1]d":1}`, i) })
}

func TestAllDistinctStaysBounded(t *testing.T) {
	const events = 3 * mostNames
	p := of(t, "log.jsonl", allDistinct(events), option.Reading{})
	if len(p.Fields) != mostFields || len(p.Names.Values) > mostNames || p.Events != events {
		t.Errorf("%d fields and %d names in %d events", len(p.Fields), len(p.Names.Values), p.Events)
	}
	for want, got := range map[int64]Count{events: p.Names.Distinct, events + 3 - mostFields: p.MoreFields} {
		if !got.Estimated || math.Abs(float64(got.N-want)) > 0.05*float64(want) {
			t.Errorf("got %+v for %d", got, want)
		}
	}
}

func TestCasesPastTheirRoomAreEstimated(t *testing.T) {
	const cases = 20_000
	c := caseCounter{open: newSample[progress](cases / 8)}
	for i := range 2 * cases {
		c.addToCase([]byte(strconv.Itoa(i%cases)), event.Span{Len: 1}, []int64{int64(-i)})
	}
	got := c.describe()
	if !got.Estimated || got.Shortest != 2 || got.Longest != 2 || math.Abs(float64(got.N-cases)) > cases/10 || c.clock.stepsBack != got.N {
		t.Errorf("%+v with %d steps back", got, c.clock.stepsBack)
	}
}

func BenchmarkRead(b *testing.B) {
	for name, log := range map[string]string{"service": service(50_000, "id", "id"), "distinct": allDistinct(100_000)} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(log)))
			for b.Loop() {
				of(b, "log.jsonl", log, option.Reading{})
			}
		})
	}
}
