package format

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// Each column of a random log draws on one of these, and now and then on any.
var (
	flagCells = []string{"0 1", "True False ", "true false", "YES no 1.0"}
	nameCells = []string{"a b c", "a b ", "a error info ERROR A", "a_name_of_16_byte a_name_of_16_bytes a_name_of_16_byt é e\u0301 x,y"}
	timeCells = []string{
		"0 7 12345678 123456789", "1700000000000 1700000001234 1800000000000", "1700000000123456789 1700000000123456790",
		"1.5 2.25 3 4.123456789 5.", "1700000000.123 1700000000.5 1700000001", "1.250 2.500 0.125 10.5", "1,5 2,250 3",
		"2024-01-01T00:00:00Z 2024-01-01T00:00:59.123Z 2024-02-29T23:10:00.123456789+01:00", "01/02/2024 13/02/2024 03/04/2024", "10:00:01 10:00:02",
	}
	numberCells = []string{"0 1 2 200 500 503", "0.5 1.250 -3 12.345 1e3", "1,5 1,250 7", "500 n/a $3 NaN"}
	oddCells    = []string{"", " ", " a", "b ", "\u00a0", "\x00", `"`, `a"b`, "a\nb", "\t1", "00", "-1", "99999999999999999999", "1.1234567890", "null", "[1]", `{"a":true}`, `\n`}

	columnCells = map[string][]string{
		"a": flagCells, "b": flagCells, "B": flagCells, "event": nameCells, "activity": nameCells, "case": nameCells, "s": nameCells, "x": nameCells,
		"time": timeCells, "Time": timeCells, "date": timeCells[6:9], "n": numberCells, "other": numberCells,
	}
	columnNames = strings.Fields("a b event case s x time n other date time a event B Time activity")

	watched = []string{
		`a`, `b`, `c & error`, `n >= 500`, `n > 1`, `n == 200 | n == "n/a"`, `n not in (1, 2, 3, 4, 5, 6, 7, 8, 1250, 503)`, `s == "error"`, `s != "a"`,
		`s =~ "^a"`, `s has "a"`, `s > "5"`, `exists(x)`, `event == "a"`, `date < 2024-02-01`, `time > 2`, `case == "b"`, `"case"`, `"event"`,
	}
)

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func randomSettings(random *rand.Rand) observe.Settings {
	s := observe.Settings{Reading: option.Reading{MaxRecord: 1 << 20, Lenient: random.IntN(4) > 0, NoCase: random.IntN(4) == 0}}
	s.Timed, s.Texts = random.IntN(2) == 0, random.IntN(4) == 0
	s.Decimal, s.TimeUnit = pick(random, []string{"", "", "", "point", "comma"}), pick(random, []string{"", "", "ms"})
	s.Activities = pick(random, []map[string]bool{nil, nil, {"a": true, "b": false}})
	for i := range pick(random, []int{0, 0, 0, 62}) { // so that the others fall in two words
		s.Observations = append(s.Observations, grammar.MustParse(fmt.Sprintf("n == %d", 1000+i)).Observation)
	}
	for range 1 + random.IntN(5) {
		s.Observations = append(s.Observations, grammar.MustParse(pick(random, watched)).Observations()...)
	}
	for range random.IntN(3) {
		s.Fields = append(s.Fields, pick(random, []event.Field{{Name: "x"}, {Name: "s"}, {Name: "case"}, {Name: "n", Number: true}, {Name: "time", Number: true}}))
	}
	return s
}

// randomLog returns the names of some columns, and rows of cells. One in rarity is odd.
func randomLog(random *rand.Rand, rarity int) (names []string, rows [][]string) {
	var pools [][]string
	for i, name := range columnNames {
		if random.IntN(len(columnNames)) >= i && !strings.Contains(" "+strings.Join(names, " ")+" ", " "+name+" ") {
			names, pools = append(names, name), append(pools, strings.Split(pick(random, columnCells[name]), " "))
		}
	}
	for range pick(random, []int{10, 40, 40, 700}) {
		row := make([]string, len(names))
		for i := range row {
			row[i] = pick(random, pools[i])
			if random.IntN(rarity) == 0 {
				row[i] = pick(random, append(pick(random, pools), oddCells...))
			}
		}
		rows = append(rows, row)
	}
	return names, rows
}

func randomTable(random *rand.Rand, rarity int) (route, string) {
	names, rows := randomLog(random, rarity)
	separator, quoteAll := pick(random, []string{",", ";", "\t"}), random.IntN(4) == 0
	var text strings.Builder
	for _, row := range rows {
		if random.IntN(rarity) == 0 {
			row = pick(random, [][]string{nil, row[1:], append(row, "1"), make([]string, len(row)), append([]string(nil), names...)})
		}
		for i, cell := range row {
			if (quoteAll || strings.ContainsAny(cell, separator+"\"\n")) && random.IntN(rarity) > 0 {
				row[i] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
		}
		text.WriteString(strings.Join(row, separator) + "\n")
	}
	return viaTable(strings.Join(names, separator) + "\n"), text.String()
}

func randomLines(random *rand.Rand, rarity int) (route, string) {
	names, rows := randomLog(random, rarity)
	gap, lacking := pick(random, []string{"", " "}), pick(random, []int{3, rarity})
	var text strings.Builder
	for _, row := range rows {
		var members []string
		for i, cell := range row {
			var n value.Number
			if bare := n.Parse([]byte(cell), value.Point) && !strings.ContainsAny(cell, ",") || strings.Contains("true false null [1] {\"a\":true}", cell) && len(cell) > 2; bare == (random.IntN(rarity) == 0) {
				cell = strings.ReplaceAll(fmt.Sprintf("%q", cell), `\x`, `\u00`)
			}
			if random.IntN(rarity) == 0 {
				i = random.IntN(len(names))
			}
			if member := `"` + names[i] + `":` + gap + cell; names[i] == "other" {
				members = append(members, `"within":{`+member+`,"a name that is long`+strings.Repeat("er", random.IntN(6))+`":"`+strings.Repeat("text ", random.IntN(30))+`"}`)
			} else if names[i] == "time" && lacking == 3 || random.IntN(lacking) > 0 {
				members = append(members, member)
			}
		}
		text.WriteString("{" + strings.Join(members, ","+gap) + "}\n")
	}
	return viaJSON, text.String()
}

// FuzzRows holds the reading of many rows at once to that of one record at a time.
func FuzzRows(f *testing.F) {
	for seed := range uint64(600) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 0))
		settings := randomSettings(random)
		parse, text := pick(random, []func(*rand.Rand, int) (route, string){randomTable, randomLines})(random, pick(random, []int{20, 300, 5000}))
		compareWith(t, settings, parse, text)
	})
}

func TestRowsWithMoreNamesThanAreRemembered(t *testing.T) {
	var text strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&text, "name%d\n", i)
	}
	compareRoutes(t, viaTable("event\n"), text.String()+strings.Repeat("a\nA\n b\nother\n", 20))
}

// BenchmarkRows shows what a row costs, by what is wanted of it.
func BenchmarkRows(b *testing.B) {
	const rows = 5000
	id, request := []event.Field{{Name: "id"}}, func(i int) string {
		return fmt.Sprintf("%d,%s,r%07d,%d\n", 1700000000000+int64(i), []string{"request", "response"}[i*i/7%2], i/2, 200+i%4*100)
	}
	for _, c := range []struct {
		name, formula, header string
		schema                event.Schema
		row                   func(i int) string
	}{
		{"flags", "p & s", "time,p,s\n", event.Schema{}, func(i int) string { return fmt.Sprintf("%d,%t,%t\n", 1000000+i, i%3 == 0, i%7 == 0) }},
		{"events", "request", "time,event,id,status\n", event.Schema{}, request},
		{"values", "request", "time,event,id,status\n", event.Schema{Fields: id}, request},
		{"texts", "request", "time,event,id,status\n", event.Schema{Fields: id, Texts: true}, request},
		{"cases", "request", "time,event,case,status\n", event.Schema{}, request},
		{"comparison", "request & status >= 500", "time,event,id,status\n", event.Schema{}, request},
		{"amounts", "size > 500", "time,size\n", event.Schema{}, func(i int) string { return fmt.Sprintf("%d,%d.%d\n", 1000000+i, i*37%1000, i%100) }},
		{"jsonl", "request", "", event.Schema{Fields: id}, func(i int) string {
			return fmt.Sprintf(`{"time":"2024-01-01T00:00:%02d.%03dZ","level":"info","service":"checkout","event":"request","id":"r%07d","path":"/api/v1/orders/%d","status":200}`+"\n", i/1000, i%1000, i, i)
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var text []byte
			for i := range rows {
				text = append(text, c.row(i)...)
			}
			c.schema.Observations, c.schema.Timed = grammar.MustParse(c.formula).Observations(), true
			open := route(viaJSON)
			if c.header != "" {
				open = viaTable(c.header)
			}
			block := newRig(b, observe.Settings{Schema: c.schema}, open)
			for b.Loop() {
				block.read(text)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(block.Lines)), "ns/row")
		})
	}
}

func TestCountsOfWarningsDoNotDependOnTheOtherFields(t *testing.T) {
	settings := settingsFor(event.Schema{Fields: []event.Field{{Name: "price", Number: true}}})
	b := newRig(t, settings, viaJSON)
	b.read([]byte(`{"event":" ","price":"$3","a":false}` + "\n" + `{"event":"a","price":"$3","a":false}` + "\n" + `{"event":" ","price":"$3"}` + "\n"))
	var got []string
	for _, w := range b.Warnings.Counts {
		got = append(got, fmt.Sprint(w.Kind, " ", w.N))
	}
	if want := "number 3, unnamed 1"; strings.Join(got, ", ") != want {
		t.Errorf("the warnings are %q, want %s", got, want)
	}
}
