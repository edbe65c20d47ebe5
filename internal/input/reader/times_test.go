package reader

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A timed is an input whose times are needed, and what should come of it.
type timed struct {
	about, name, text string // the name is x.csv if empty
	options           Options
	want              string // the times, as spell writes them
	err, notice       string // parts of them
}

// spell writes a time before 1980 as a duration.
func spell(times []int64) string {
	var texts []string
	for _, nanos := range times {
		text := time.Duration(nanos).String()
		if t := time.Unix(0, nanos).UTC(); t.Year() >= 1980 {
			text = strings.TrimSuffix(t.Format("2006-01-02T15:04:05.999999999"), "T00:00:00")
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " ")
}

// column makes a table of times.
func column(times ...string) string { return "event|time\na|" + strings.Join(times, "\na|") + "\n" }

func checkTimes(t *testing.T, samples []timed) {
	t.Helper()
	for _, s := range samples {
		t.Run(s.about, func(t *testing.T) {
			s.options.Timed = true
			for _, s.options.plainPath = range []bool{false, true} {
				got := read(t, cmp.Or(s.name, "x.csv"), s.text, s.options)
				if spell(got.times) != s.want {
					t.Errorf("the times are %q, want %q", spell(got.times), s.want)
				}
				got.expect(t, s.err, s.notice)
			}
		})
	}
}

var lenient = Options{Reading: reading{Lenient: true}}

func TestTimeField(t *testing.T) {
	const twoFields = "Date,Time\n31.01.2024,23:00\n01.02.2024,23:01\n"
	checkTimes(t, []timed{
		{about: "detected", text: "case,event,TS\n1,a,2024-01-31T14:05:06.000000007+01:00\n", want: "2024-01-31T13:05:06.000000007", notice: `the event field is "event", the case field is "case" and the time field is "TS"`},
		{about: "named", text: "time,at\n1,2\n", options: Options{Reading: reading{Time: "AT"}}, want: "2s"},
		{about: "joined", text: twoFields, options: Options{Reading: reading{Time: "Date+Time"}}, want: "2024-01-31T23:00:00 2024-02-01T23:01:00"},
		{about: "not joined", text: twoFields, want: "23h0m0s 23h1m0s", notice: `warning: x.csv: the times in "Time" have no date, so all are taken to be on one day; to add the date, give --time "Date+Time"`},
		{about: "plus in a name", text: "a,b,a+b\n1,2,3\n", options: Options{Reading: reading{Time: "a+b"}}, want: "3s"},
		{about: "half of it", text: "Date,Time\n31.01.2024,\n", options: Options{Reading: reading{Time: "Date+Time"}}, err: `x.csv:2: the record has no time in field "Time"`},
		{about: "misspelt", text: "event,when\na,1\n", options: Options{Reading: reading{Time: "wen"}}, err: `--time names the field "wen", which the input does not have (the nearest name is "when")`},
		{about: "none", text: "name,createdAt\na,1\n", options: lenient, err: `x.csv:2: the time of each event is needed, and no time field was found; name one with --time (the likeliest is "createdAt")`},
		{about: "none among flags", text: "a,b\n" + strings.Repeat("0,1\n", 9), options: Options{Schema: event.Schema{Observations: plain("a")}}, err: "no time field"},
		{about: "none in the end", name: "x.jsonl", text: `{"tme":1,"x":2}`, options: lenient, err: `(the nearest name is "tme")`},
		{about: "none at first", name: "x.jsonl", text: "{\"ts\":null}\n{\"ts\":1}\n", err: `x.jsonl:1: the time of each event is needed, and no time field was found; "ts" is empty here`},
		{about: "skipped at first", name: "x.jsonl", text: "{}\n{\"ts\":1}\n", options: lenient, want: "1s", notice: "x.jsonl:1: 1 record skipped for having no time field"},
		{about: "none in a trace", name: "x.trace", text: "a\n", err: "a{time=1.5}"},
		{about: "none in a log", name: "x.log", text: "a\n", err: "(?P<time>"},
		{about: "two", text: "time,time\n1,2\n", err: "rename one"},
		{about: "missing", text: column("1", " "), want: "1s", err: `x.csv:3: the record has no time in field "time"; give --lenient`},
		{about: "unreadable", text: column("1", "soon"), want: "1s", err: `x.csv:3: the time "soon" in field "time" cannot be read; write it like`},
		{about: "lenient", text: column("1", "soon", "", "9999-12-31", "2"), options: lenient, want: "1s 2s", notice: `x.csv:3: 2 records skipped for having a time that cannot be read in field "time"`},
		{about: "far", text: column("9999-12-31T00:00:00Z"), err: "out of range"},
		{about: "zones", text: column("2024-01-31 14:00 EST", "2024-01-31 14:00 IST"), want: "2024-01-31T19:00:00", err: `has the zone "IST"`},
		{about: "time of day", text: column("09:00:00.5", "2:05 PM"), want: "9h0m0.5s 14h5m0s", notice: "on one day"},
		{about: "mixed", text: column("2024-01-31", "14:00"), want: "2024-01-31", err: "only some have a year or a date"},
		{about: "XES", name: "x.xes", text: `<log><trace><event><date key="time:timestamp" value="2024-01-31T01:00:00+01:00"/></event></trace></log>`, want: "2024-01-31"},
	})
	got := read(t, "x.csv", column("1", "soon"), Options{})
	if !slices.Equal(got.times, []int64{1e9, event.NoTime}) || !slices.Equal(got.notices, []string{`x.csv: the event field is "event"`}) {
		t.Errorf("without a need for times: %+v", got)
	}
}

func TestNumericTimes(t *testing.T) {
	checkTimes(t, []timed{
		{about: "from zero", text: column("0", "5", "-1", "1e3", "0.000000001"), want: "0s 5s -1s 16m40s 1ns", notice: `the numbers in "time" are taken as seconds; --time-unit`},
		{about: "exact", text: column("1700000000.123456789"), want: "2023-11-14T22:13:20.123456789"},
		{about: "ms", text: column("1700000000123", "1700000000124.5"), want: "2023-11-14T22:13:20.123 2023-11-14T22:13:20.1245", notice: "as milliseconds"},
		{about: "us", text: column("1700000000123456"), want: "2023-11-14T22:13:20.123456", notice: "as microseconds"},
		{about: "ns", text: column("1700000000123456789"), want: "2023-11-14T22:13:20.123456789", notice: "as nanoseconds"},
		{about: "given", text: column("5", "50000000000"), options: Options{Reading: reading{TimeUnit: "NS"}}, want: "5ns 50s"},
		{about: "given wrongly", text: column("1700000000123"), options: Options{Reading: reading{TimeUnit: "s"}}, err: "out of range for --time-unit s"},
		{about: "no epoch", text: column("50000000000"), err: "its size shows no other unit; give --time-unit"},
		{about: "a date", text: column("20240131140506"), err: "--time-format if it spells a date"},
		{about: "grows", text: column("0", "1700000000123"), want: "0s", err: "x.csv:3: the time \"1700000000123\" in field \"time\" is out of range for seconds, which the first"},
		{about: "shrinks", text: column("1700000000123", "1700000001"), want: "2023-11-14T22:13:20.123", err: "out of range for milliseconds"},
		{about: "comma", text: column("1,250", "2,5"), want: "1.25s 2.5s"},
		{about: "ambiguous", text: column("1", "1,250"), want: "1s", err: "x.csv:3: the number \"1,250\" in field \"time\" is ambiguous"},
		{about: "JSON has points", name: "x.jsonl", text: "{\"ts\":1.250}\n{\"ts\":2.250}\n", options: Options{Reading: reading{Decimal: "comma"}}, want: "1.25s 2.25s"},
		{about: "durations", text: column("0", "500ms", "1h30m", "2d", "0.1h", "-3us"), want: "0s 500ms 1h30m0s 48h0m0s 6m0s -3µs"},
		{about: "long duration", text: column("999999d"), err: "out of range"},
		{about: "bad unit", options: Options{Reading: reading{TimeUnit: "h"}}, err: "--time-unit takes"},
		{about: "unit and format", options: Options{Reading: reading{TimeUnit: "s", TimeFormat: "%T"}}, err: "leave one of them out"},
	})
}

func TestDateOrder(t *testing.T) {
	checkTimes(t, []timed{
		{about: "ambiguous", text: column("02/02/2024", "01/02/2024"), options: lenient, want: "2024-02-02", err: `x.csv:3: the time "01/02/2024" in field "time" is ambiguous, as its day or its month may come first; give --date-order`},
		{about: "given", text: column("01/02/2024"), options: Options{Reading: reading{DateOrder: "mdy"}}, want: "2024-01-02"},
		{about: "day first later", text: column("01/02/2024", "13/02/2024", "01/03/2024"), want: "2024-02-01 2024-02-13 2024-03-01"},
		{about: "month first later", text: column("01/02/2024", "01/13/2024", "02/01/2024"), want: "2024-01-02 2024-01-13 2024-02-01"},
		{about: "too late", text: column("01/02/2024", "01/13/2024"), options: Options{Reading: reading{MaxRecord: 14}}, err: "x.csv:2: the time \"01/02/2024\" in field \"time\" is ambiguous"},
		{about: "never too late to sort", text: column("02/01/2024", "01/13/2024"), options: Options{Reading: reading{MaxRecord: 14, SortBy: []string{"time"}}}, want: "2024-01-13 2024-02-01"},
		{about: "ambiguous in a sort", text: column("02/01/2024"), options: Options{Reading: reading{SortBy: []string{"time"}}}, err: "x.csv:2: the time \"02/01/2024\" in field \"time\" is ambiguous"},
		{about: "both orders", text: column("13/01/2024", "01/14/2024"), want: "2024-01-13", err: "check --date-order"},
		{about: "dots", text: column("01.02.2024", "02.13.2024"), want: "2024-02-01", err: "check --date-order"},
		{about: "year first", text: column("17/06/09 20:10:40"), err: "its year may come first"},
		{about: "short year", text: column("01/02/24", "01/31/24"), want: "2024-01-02 2024-01-31"},
	})
}

func TestDatesWithoutAYear(t *testing.T) {
	const day = 24 * time.Hour
	for _, c := range []struct {
		dates string
		gaps  []time.Duration
	}{
		{"Dec 31 23:59:59, Jan  1 00:00:01, Dec 31 23:59:58, Jan  1 00:00:02", []time.Duration{2 * time.Second, -3 * time.Second, 4 * time.Second}},
		{"Jan  1 00:00:01, Dec 31 23:59:59, Jan  2 00:00:00", []time.Duration{-2 * time.Second, day + time.Second}},
		{"Feb 28 12:00:00, Mar  1 12:00:00", []time.Duration{day}},
		{"Feb 28 12:00:00, Feb 29 12:00:00, Mar  1 12:00:00", []time.Duration{day, day}},
		{"Mar  1 00:00:00, Feb 29 00:00:00, Feb 28 00:00:00, Mar  2 00:00:00", []time.Duration{-day, -day, 3 * day}},
		{"Feb 29 00:00:00, Oct  1 00:00:00, Feb 28 00:00:00, Mar  1 00:00:00", []time.Duration{215 * day, 150 * day, day}},
	} {
		// The second reading has a chunk for each line.
		for _, o := range []Options{{}, {Reading: reading{MaxRecord: 18}}, {Reading: reading{TimeFormat: "%b %d %T"}}} {
			o.Timed = true
			got := read(t, "x.csv", column(strings.Split(c.dates, ", ")...), o)
			got.expect(t, "", "have no year")
			var gaps []time.Duration
			for i := 1; i < len(got.times); i++ {
				gaps = append(gaps, time.Duration(got.times[i]-got.times[i-1]))
			}
			if !slices.Equal(gaps, c.gaps) {
				t.Errorf("%s: the gaps are %v, want %v", c.dates, gaps, c.gaps)
			}
		}
	}
	lateLeapDay := column("Feb 28 00:00", "Mar 1 00:00", "Feb 29 00:00")
	checkTimes(t, []timed{
		{about: "a zone makes no leap day", text: column("Feb 28 23:00 -0200", "Mar 1 02:00 +0000"), want: "1417h0m0s 1418h0m0s"},
		{about: "late leap day", text: lateLeapDay, want: "1392h0m0s 1416h0m0s", err: "x.csv:4: 29 February comes after"},
		{about: "sorted leap day", text: lateLeapDay, options: Options{Reading: reading{SortBy: []string{"time"}}}, want: "1392h0m0s 1416h0m0s 1440h0m0s"},
		{
			about: "sorted over New Year", text: column("Jan 20 00:00", "Dec 1 00:00", "Jan 1 00:00", "Dec 31 00:00"), options: Options{Reading: reading{SortBy: []string{"time"}}},
			want: "8016h0m0s 8736h0m0s 8760h0m0s 9216h0m0s", notice: `within a year from the day of "Dec 1 00:00"`,
		},
		{about: "then a number", text: column("Jan 1 00:00", "5", "6"), options: lenient, want: "0s", notice: "2 records skipped"},
	})
	read(t, "x.csv", column(slices.Repeat([]string{"Jan 1", "Oct 1"}, 300)...), Options{Schema: event.Schema{Timed: true}}).expect(t, "span centuries", "")

	f := newFeeder(t, Options{Schema: event.Schema{Timed: true}})
	f.line(`{"time":"Dec 31 23:00:00"}`)
	f.take(f.End(Context{Time: 5}))
	f.expect(t, "given a whole time", "")
	f.line(`{"time":"Jan  1 00:00:00"}`)
	if got := spell(f.times); got != "8759h0m0s 8760h0m0s" {
		t.Errorf("single records have the times %s", got)
	}
}

func TestTimeFormat(t *testing.T) {
	checkTimes(t, []timed{
		{about: "digits", text: column("20240131140506"), options: Options{Reading: reading{TimeFormat: "%Y%m%d%H%M%S"}}, want: "2024-01-31T14:05:06"},
		{about: "joined", text: "d,t\n081109,203615\n", options: Options{Reading: reading{Time: "d+t", TimeFormat: "%y%m%d %H%M%S"}}, want: "2008-11-09T20:36:15"},
		{about: "no fit", text: column("2024-01-31"), options: Options{Reading: reading{TimeFormat: "%T"}}, err: `x.csv:2: the time "2024-01-31" in field "time" does not fit --time-format`},
		{about: "zone", text: column("14:00 BST"), options: Options{Reading: reading{TimeFormat: "%R %Z"}}, err: `has the zone "BST"`},
		{about: "zone spelt out", text: column("14:00 BST"), options: Options{Reading: reading{TimeFormat: "%R BST"}}, want: "14h0m0s"},
		{about: "bad", options: Options{Reading: reading{TimeFormat: "%Q"}}, err: `--time-format "%Q": "%Q" is not a directive`},
	})
}

func TestTimesUnderSortBy(t *testing.T) {
	const table = "n,at,ts\n2,2024-01-01,7\n1,2024-01-02,5\n"
	checkTimes(t, []timed{
		{about: "by times", text: table, options: Options{Reading: reading{SortBy: []string{"at"}}}, want: "2024-01-01 2024-01-02", notice: `the time field is "at"`},
		{about: "by a counter", text: table, options: Options{Reading: reading{SortBy: []string{"n"}, TimeUnit: "ms"}}, want: "5ms 7ms", notice: `the time field is "ts"`},
		{about: "by other times", text: table, options: Options{Reading: reading{SortBy: []string{"at"}, Time: "ts"}}, want: "7s 5s"},
		{about: "by a usual name", text: table, options: Options{Reading: reading{SortBy: []string{"ts"}}}, want: "5s 7s"},
		{about: "a counter is no time", text: "n,x\n2,\n", options: Options{Reading: reading{SortBy: []string{"n"}}}, err: "no time field"},
		{about: "unless it has a unit", text: "n,x\n2,\n1,\n", options: Options{Reading: reading{SortBy: []string{"n"}, TimeUnit: "us"}}, want: "1µs 2µs"},
		{about: "durations", text: "n,x\n1m,\n2s,\n", options: Options{Reading: reading{SortBy: []string{"n"}}}, want: "2s 1m0s"},
		{about: "joined", text: "d,t\n2401,2\n2312,3\n", options: Options{Reading: reading{SortBy: []string{"d+t"}, TimeFormat: "%y%m %d"}}, want: "2023-12-03 2024-01-02"},
		{about: "lenient", text: column("2", "soon", "1"), options: Options{Reading: reading{SortBy: []string{"time"}, Lenient: true}}, want: "1s 2s", notice: "1 record skipped"},
	})
	for _, c := range []timed{
		{text: column("0102 2025", "0201 2024"), options: Options{Reading: reading{TimeFormat: "%d%m %Y"}}, want: "2024-01-02 2025-02-01"},
		{text: column("02/01/2024", "01/13/2024"), want: "2024-01-13 2024-02-01"},
		{text: column("1m", "5", "500ms"), want: "500ms 5s 1m0s"},
	} {
		c.options.SortBy = []string{"time"}
		if got := read(t, "x.csv", c.text, c.options); spell(got.times) != c.want {
			t.Errorf("without a need for times: got %s, %v; want %s", spell(got.times), got.err, c.want)
		}
	}
}

func TestCaseWithoutAnyTime(t *testing.T) {
	got := read(t, "x.trace", "[a{time=1} - a]\n[a]\n[a - a{time=2}]\n", Options{Schema: event.Schema{Timed: true}, Reading: reading{Lenient: true}})
	if got.String() != "1: . 3: ." {
		t.Errorf("got %q", got)
	}
}

// The years turn in one chunk, and other chunks are parsed beside it.
func TestLongSyslog(t *testing.T) {
	var log strings.Builder
	const lines, gap = 60_000, 20 * time.Minute
	for i := range lines {
		fmt.Fprintln(&log, time.Date(2023, 11, 5, 0, 0, 0, 0, time.UTC).Add(time.Duration(i)*gap).Format(time.Stamp), "host sshd")
	}
	got := read(t, "x.log", log.String(), Options{Schema: event.Schema{Timed: true}, Reading: reading{Pattern: []string{`^(?P<time>.{15})`}}})
	if len(got.times) != lines {
		t.Fatal(len(got.times), got.err)
	}
	for i, nanos := range got.times {
		if time.Duration(nanos-got.times[0]) != time.Duration(i)*gap {
			t.Fatalf("line %d is %v after the first", i+1, time.Duration(nanos-got.times[0]))
		}
	}
}

func TestDoubtfulTimes(t *testing.T) {
	const second = int64(1e9)
	for _, c := range []struct {
		first, second string
		reading       reading
		apart         int64
		warning       string
	}{
		{"2024-06-01 12:00:00", "2024-06-01T14:00:01+02:00", reading{}, second, "with and without a zone"},
		{"2024-06-01T12:00:00Z", "2024-06-01T12:00:01", reading{}, second, "with and without a zone"},
		{"2024-06-01 14:00:00", "2024-06-01T12:00:01Z", reading{Zone: "+02:00"}, second, ""},
		{"2024-06-01 02:00:00 UTC", "2024-06-01 10:00:01 PST", reading{}, (16*3600 + 1) * second, "PST has two meanings"},
		{"2024-06-01 02:00:00 UTC", "2024-06-01 10:00:01 PST", reading{Zone: "Asia/Manila"}, second, ""},
		{"2024-01-01 18:00:00 UTC", "2024-01-01 10:00:01 PST", reading{Zone: "America/Los_Angeles"}, second, ""},
		{"2024-03-10 01:59:59 PST", "2024-03-10 03:00:00 PDT", reading{}, second, ""},
		{"638528328000000000", "638528328600000000", reading{}, 600e6, "may be .NET ticks; give --time-unit ticks or --time-unit ns"},
		{"638528328000000000", "638528328600000000", reading{TimeUnit: "ticks"}, 60 * second, ""},
		{"46090.375", "46091.375", reading{}, second, "may be a spreadsheet's days"},
		{"46090.375", "46090.3750115741", reading{TimeUnit: "d"}, second, ""},
		{"46090.375", "46091.375", reading{TimeUnit: "s"}, second, ""},
		{"2016-12-31T23:59:60.900Z", "2017-01-01T00:00:00.100Z", reading{}, 100e6, ""},
		{"31 Dec 2016 23:59:60.9", "1 Jan 2017 00:00:00.1", reading{}, 100e6, ""},
	} {
		got := read(t, "x.csv", "time\n"+c.first+"\n"+c.second+"\n", Options{Schema: event.Schema{Timed: true}, Reading: c.reading})
		got.expect(t, "", c.warning)
		if len(got.times) != 2 || got.times[1]-got.times[0] != c.apart || c.warning == "" && strings.Contains(fmt.Sprint(got.notices), "warning") {
			t.Errorf("%s and %s give %v, %q", c.first, c.second, got.times, got.notices)
		}
	}
	for unit, text := range map[string]string{"ticks": "639080388000000000", "d": "46083.375"} {
		got := read(t, "x.csv", "time\n"+text+"\n", Options{Schema: event.Schema{Timed: true}, Reading: reading{TimeUnit: unit}})
		if want := time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC).UnixNano(); len(got.times) != 1 || got.times[0] != want {
			t.Errorf("%s in %s gives %v, want %d", text, unit, got.times, want)
		}
	}
}
