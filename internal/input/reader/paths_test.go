package reader

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

// The values of each field, as JSON. None leaves a decimal mark or the order of a date open,
// since what a later record settles of those cannot reach events that have been handed out.
var (
	nameValues = []string{`"a"`, `"b"`, `"a"`, `"c"`, `"A"`, `" a"`, `"a "`, `""`, `" "`, `null`, `1`, `true`, `["a"]`, `"é"`, `"e\u0301"`}
	flagValues = []string{`true`, `false`, `1`, `0`, `"1"`, `"yes"`, `"NO"`, `null`, `""`, `"maybe"`, `{"a":true}`}
	textValues = []string{`"1"`, `1`, `" 1"`, `1.0`, `"error"`, `"ERROR"`, `"a"`, `"10"`, `"9"`, `null`, `["error",1]`, `"[1]"`, `true`, `""`}
	sumValues  = []string{`1`, `500`, `"503"`, `2.5`, `"7.25"`, `-3`, `1e3`, `null`, `"n/a"`, `"$3"`, `NaN`, `""`, `"many"`, `"0x1f"`, `1e70`}
	idValues   = []string{`"x"`, `"y"`, `1`, `"1"`, `" x"`, `"X"`, `null`, `""`, `["x","y"]`}
	tookValues = []string{`"1s"`, `"250ms"`, `"2m"`, `0`, `"12.5µs"`, `null`, `"-"`, `"soon"`, `"00:00:03"`, `"2024-01-01T00:00:00Z"`, `"Jan 2 03:04:05"`, `"Dec 2 03:04:05"`}
	ipValues   = []string{`"10.0.0.1"`, `"11.0.0.1"`, `"[::1]:80"`, `"10.0.0.2:22"`, `" 10.0.0.1"`, `"-"`, `"host"`, `null`, `""`}

	recordFields = []struct {
		names  []string
		values []string
	}{
		{[]string{"event", "Event", "EVENT", "activity"}, nameValues},
		{[]string{"a", "A", " a"}, flagValues},
		{[]string{"b", "B"}, flagValues},
		{[]string{"s", "S"}, textValues},
		{[]string{"n", "N"}, sumValues},
		{[]string{"id", "ID"}, idValues},
		{[]string{"msg"}, nameValues},
		{[]string{"took", "Took"}, tookValues},
		{[]string{"ip"}, ipValues},
	}

	askedOfRecords = []string{
		`a`, `b`, `c & "é"`, `zzz`, `n >= 500`, `n == 1 | n == "n/a"`, `n in (1, 2, 3, 4, 5, 6, 7, 8, 503)`, `s == " 1"`, `s == 1`, `s != "error"`,
		`s =~ "^e"`, `s has "error"`, `s has 1`, `s > "5"`, `exists(id)`, `event == "a"`, `event == " a"`, `s == true`, `time > 20`,
		`n * n > 10`, `n / 3 + time < 7`, `len(s) == 1`, `lower(s) == "error"`, `lower(s) != lower(id)`, `s like "E*"`, `s contains " "`, `s has like "e*"`,
		`ip in cidr("10.0.0.0/8")`, `took < 1s`, `time + took > 30s`, `time >= 02:30`, `weekday(time) > 3`, `time < 2025-10-26T01:00:00Z`, `time - 1m < 2025-10-26T01:00:00Z`,
		`msg =~ "java"`, `shape == "up"`,
	}
)

// A member is a field of a random record, with its value as JSON.
type member struct{ name, value string }

// randomRecords has one thing in rarity be odd: a value, a spelling, a missing field or a repeated one.
func randomRecords(random *rand.Rand, rarity int) (records [][]member) {
	odd := func() bool { return random.IntN(rarity) == 0 }
	chosen := slices.DeleteFunc(slices.Clone(recordFields), func(struct{ names, values []string }) bool { return random.IntN(3) == 0 })
	// The last two are in the hour that comes twice in Berlin, and in the hour that is skipped.
	stamp := pick(random, `"Dec 31 23:59:%02d"`, `"2 Mar 2026 10:00:%02d,25"`, "%d", `"%d"`, "%d.5", `"2024-01-01T00:00:%02d.250Z"`, `"2025-10-26 02:%02d:00"`, `"30 Mar 2025 02:%02d"`)
	step := pick(random, 1, 7)
	for i := range pick(random, 3, 30, 120) {
		record := []member{{"time", fmt.Sprintf(stamp, i/2*step%60)}}
		if i > 0 && odd() {
			record = append(record[:random.IntN(2)], member{pick(random, "time", "Time", "ts"), pick(random, `null`, `"soon"`, fmt.Sprintf(stamp, 59))})
		}
		for _, f := range chosen {
			m := member{f.names[0], pick(random, f.values[:4]...)}
			if odd() {
				m.value = pick(random, f.values...)
			}
			if odd() {
				m.name = pick(random, f.names...)
			}
			if !odd() {
				record = append(record, m)
			}
			if odd() {
				record = append(record, member{pick(random, f.names...), pick(random, f.values...)})
			}
		}
		records = append(records, record)
	}
	return records
}

func asObjects(records [][]member) (objects []string) {
	for _, record := range records {
		var members []string
		for _, m := range record {
			members = append(members, `"`+m.name+`":`+m.value)
		}
		objects = append(objects, "{"+strings.Join(members, ",")+"}")
	}
	return objects
}

func asPairs(records [][]member) (text string) {
	for _, record := range records {
		for _, m := range record {
			if !strings.ContainsAny(m.value[:1], "[{") {
				text += strings.TrimSpace(m.name) + "=" + m.value + " "
			}
		}
		text += "\n"
	}
	return text
}

func asTable(records [][]member) string {
	var names []string
	for _, m := range records[0] {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(m.name)) }) {
			names = append(names, strings.TrimSpace(m.name))
		}
	}
	text := strings.Join(append(names, "rest"), ",") + "\n"
	for _, record := range records {
		for _, name := range names {
			if i := slices.IndexFunc(record, func(m member) bool { return m.name == name }); i >= 0 && record[i].value != "null" {
				cell := strings.Trim(record[i].value, `"`)
				if strings.ContainsAny(cell, `,"`) {
					cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
				}
				text += cell
			}
			text += ","
		}
		text += "\n"
	}
	return text
}

func randomInput(random *rand.Rand) (name, text string) {
	records := randomRecords(random, pick(random, 4, 30, 300))
	switch random.IntN(7) {
	case 0:
		return "x.csv", asTable(records)
	case 1:
		return "x.log", asPairs(records)
	case 3:
		return "x.log", randomLayouts(random)
	case 2:
		return "x.json", "[" + strings.Join(asObjects(records), ",\n") + "]\n"
	}
	return "x.jsonl", strings.Join(asObjects(records), "\n") + "\n"
}

func randomOptions(t testing.TB, random *rand.Rand) (o Options) {
	o.Zone = pick(random, "", "Europe/Berlin")
	o.Lenient, o.Timed, o.Texts = random.IntN(4) > 0, random.IntN(2) == 0, random.IntN(4) == 0
	o.Case = pick(random, "", "", "id", "id", "id[]")
	for range 1 + random.IntN(4) {
		o.Observations = append(o.Observations, grammar.MustParse(pick(random, askedOfRecords...)).Observations()...)
	}
	for range random.IntN(3) {
		o.Fields = append(o.Fields, pick(random, event.Field{Name: "id"}, event.Field{Name: "s"}, event.Field{Name: "n", Number: true},
			computedField(t, "n * n / 7", grammar.AsNumber), computedField(t, "lower(s)", grammar.AsText), computedField(t, "time + 1h", grammar.AsTime)))
	}
	if random.IntN(6) == 0 {
		o.Where = grammar.MustParse(pick(random, `!c`, `exists(n) & n > 1`, `s != "a"`, `n + 1 > 2`, `time + 1s > 5s`))
	}
	return o
}

// outcome is all that a user would see of a reading: the events, the warnings and the error.
func outcome(t *testing.T, name, text string, o Options) string {
	r := read(t, name, text, o)
	warnings := slices.DeleteFunc(r.notices, func(notice string) bool { return !strings.HasPrefix(notice, "warning: ") })
	if !o.Timed { // then a batch may lack the column
		r.times = slices.DeleteFunc(r.times, func(time int64) bool { return time == event.NoTime })
	}
	return fmt.Sprintf("events %s\ntimes %v\nvalues %q\ntexts %q\n%s\nerror %v", r, r.times, r.values, r.texts, strings.Join(warnings, "\n"), r.err)
}

// FuzzPaths holds every way of reading to the plain path on the input in one piece.
func FuzzPaths(f *testing.F) {
	for seed := range uint64(700) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 19))
		name, text := randomInput(random)
		options := randomOptions(t, random)
		plain := options
		plain.plainPath = true
		want := outcome(t, name, text, plain)
		for way, change := range map[string]func(*Options){
			"the fast paths":          func(*Options) {},
			"a chunk for each record": func(o *Options) { o.mostRead = 7 },
			"small chunks":            func(o *Options) { o.mostRead = 100 + int(seed%2000) },
			"details":                 func(o *Options) { o.Details = true },
			"a filter that keeps all": func(o *Options) {
				if o.Where == nil {
					o.Where = grammar.MustParse("true")
				}
			},
		} {
			o := options
			change(&o)
			if got := outcome(t, name, text, o); got != want {
				t.Fatalf("%s, %+v:\n%s\nwith %s:\n%s\n\nbut on the plain path:\n%s", name, options, text, way, got, want)
			}
		}
	})
}
