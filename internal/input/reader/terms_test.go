package reader

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A comparisonCase asks one comparison of a table, whose rows are joined by spaces and have _ for a space.
type comparisonCase struct {
	formula, rows string
	reading       reading
	want          string
	err, notice   string
}

func (c comparisonCase) check(t *testing.T) {
	t.Run(c.formula, func(t *testing.T) {
		name, text := "x.csv", strings.NewReplacer(" ", ",x\n", "_", " ").Replace(c.rows+" ")
		if c.rows[0] == '{' {
			name, text = "x.jsonl", strings.NewReplacer(" ", "\n", "_", " ").Replace(c.rows+" ")
		}
		for _, plainPath := range []bool{true, false} {
			o := Options{Reading: c.reading, plainPath: plainPath}
			o.Observations = grammar.MustParse(c.formula).Observations()
			r := read(t, name, text, o)
			r.expect(t, c.err, c.notice)
			if r.String() != c.want || c.notice == "" && strings.Contains(strings.Join(r.notices, ""), "warning") {
				t.Errorf("got %q, want %q; %q", r, c.want, r.notices)
			}
		}
	})
}

func TestArithmetic(t *testing.T) {
	for _, c := range []comparisonCase{
		{formula: "a + b == 0.3", rows: "a,b 0.1,0.2 0.1,0.3 0.3, 1e-1,2e-1", want: "1 0 0 1"},
		{formula: "a / b != 1", rows: "a,b 1,3 1,0 2,2", want: "1 0 0"},
		{formula: "abs(-a) * 3 > (b)", rows: "a,b 9223372036854775807,27670116110564327420 -1,3", want: "1 0"},
		{formula: "pid + 0 == 1216", rows: "pid 0x4c0 1216 0x4c1", want: "1 1 0"},
		{formula: "pid == 1216", rows: "pid 0x4C0 0x4c1", want: "1 0"},
		{formula: "a * 2 > 5", rows: `a "1,250" "2,75" "2,25"`, want: "0 1 0"},
		{formula: "a * 2 > 5", rows: `a "1,250"`, err: "is ambiguous"},
		{formula: "a * 2 > 5 | a > 9", rows: "a n/a 3", want: "00 10", notice: "1 value taken as missing"},
		{formula: "a * 2 > 5", rows: "a $3", want: "1", notice: "without the currency"},
		{formula: "a * 2 > 5", rows: "a 3 many", want: "1", err: `x.csv:3: field "a" is compared as a number, but "many" is not one`},
		{formula: "a * a > 5", rows: "a 1e49 1e50", want: "1", err: "x.csv:3: a number in a * a > 5 is too long or infinite: arithmetic takes numbers of up to 100 digits"},
		{formula: "a + 1 > 5", rows: "a inf 7", reading: reading{Lenient: true}, want: "0 1", notice: "over 100 digits"},
		{formula: "end - start > 5", rows: "start,end 2024-01-01,2024-01-02", err: "is a time or a duration; write the unit"},
		{formula: "used > 0.9 * limt", rows: "used,limit 1,2", want: "0", notice: `no record has the field "limt"`},
		{formula: "len(a) == 2", rows: `{"a":"né"} {"a":[1,"x"]} {"a":"[1,2]"} {"a":"_x"} {"a":""} {"a":12}`, want: "1 1 0 1 0 1"},
		{formula: "len(a) < 1", rows: `{"a":[]} {"a":""} {"b":1}`, want: "1 0 0"},
	} {
		c.check(t)
	}
}

func TestTimesInTerms(t *testing.T) {
	berlin := reading{Zone: "Europe/Berlin"}
	for _, c := range []comparisonCase{
		{formula: "took < 250ms", rows: "took 0.2s 1m 12.5µs 249ms 0 00:00:01 250ms", want: "1 0 1 1 1 0 0"},
		{formula: "took < 250ms", rows: "took 120", reading: reading{Lenient: true}, err: `"120" has no unit; write the unit in the formula, as in took * 1ms`},
		{formula: "took < 1s", rows: "took 700000000", err: "has no unit"},
		{formula: "took * 1ms < 0.25s", rows: "took 120 300", want: "1 0"},
		{formula: "took < 250ms", rows: "took 120 300", reading: reading{TimeUnit: "ms"}, want: "1 0"},
		{formula: "took < 250ms", rows: "time,took 5,120", reading: reading{TimeUnit: "ms"}, want: "1", notice: "in the unit of the time field"},
		{formula: "took < 250ms", rows: "took soon", err: "is read as a time or a duration"},
		{formula: "took < 250ms", rows: "took - 1ms", want: "0 1", notice: "1 value taken as missing"},
		{formula: "time > 1m", rows: "time 59 60.5 61", want: "0 1 1", notice: `the numbers in "time" are taken as seconds`},
		{formula: "time > 2023-11-14 + 22h", rows: "time 1700000000123 1699990000000", want: "1 0", notice: "taken as milliseconds"},
		{formula: "end - start <= 2s", rows: "start,end 2024-01-01T00:00:00Z,2024-01-01T01:00:02+01:00 2024-01-01,1_Jan_2024_00:00:03", want: "1 0"},
		{formula: "end - start > 1d", rows: "start,end 01/02/2024,01/03/2024 13/02/2024,14/02/2024", want: "1 0"},
		{formula: "end - start > 1d", rows: "start,end 01/02/2024,01/03/2024", err: "is ambiguous"},
		{formula: "end - start > 1m", rows: "start,end 2401311400,2401311402", reading: reading{TimeFormat: "%y%m%d%H%M"}, want: "1"},
		{formula: "end - start < 1d", rows: "start,end Dec_31_23:00:00,Dec_31_23:30:00 Jan_1_00:00:00,Jan_2_01:00:00", want: "1 0", notice: "across New Year"},
		{formula: "t < 08:00", rows: "t 2026-03-02T07:59:59+09:00 2026-03-02T08:00:00-05:00 07:00 Mar_2_09:00:00 01/02/2026_07:00", want: "1 0 1 0 1"},
		{formula: "t < 08:00", rows: "t 2026-03-02T07:30:00Z 2026-03-02T07:30:00 2026-07-02T05:59:00Z 1772433000", reading: berlin, want: "0 1 1 1"},
		{formula: "t + took > 18:00", rows: "t,took 2026-03-02T17:00:00Z,2h 2026-03-02T17:00:00Z,1m", want: "1 0"},
		{formula: "weekday(t) == 7", rows: "t 2026-03-01T23:30:00-02:00 2026-03-02 1969-12-28", want: "1 0 1"},
		{formula: "weekday(t) == 7", rows: "t 2026-03-01T23:30:00Z 2026-03-01T23:30:00", reading: berlin, want: "0 1"},
		{formula: "weekday(time) == 4", rows: "time 45365 45366 45367", want: "1 1 1", notice: "3 numbers taken as a date before 1990"},
		{formula: "time < 08:00", rows: "ts 2026-03-02T07:00:00Z", want: "0", notice: `no record has the field "time", so every comparison on it is false (the time field is "ts")`},
		{formula: "weekday(t) == 7", rows: "t Mar_1_09:00:00", err: "is read as a whole date"},
		{formula: "t >= 2026-03-02 + 1h", rows: "t 2026-03-02T00:00:00Z 2026-03-02T00:59:00", reading: berlin, want: "1 0"},
		{formula: "time - start < 5m", rows: "time,start 2025-10-26T02:58:00,2025-10-26T02:50:00 2025-10-26T02:01:00,2025-10-26T02:59:00 2025-10-26T02:09:00,2025-10-26T02:02:00",
			reading: berlin, want: "0 1 0", notice: "comes twice"},
	} {
		c.check(t)
	}
}

func TestTextsAndAddresses(t *testing.T) {
	for _, c := range []comparisonCase{
		{formula: `m contains ("disk", "a b") | m not contains "disk"`, rows: "m,n a_disk,1 Disk,1 a_b,1 ,1", want: "10 01 11 00"},
		{formula: `m startswith "ab" | m endswith "ab" | m not endswith "b"`, rows: "m abc cab", want: "101 010"},
		{formula: "m like (`c:\\*.exe`, \"?.d+l\") | m not like \"*\"", rows: `m C:\Windows\NET.EXE c:\a.exe.txt é.D+L ab.d+l a.ddl`, want: "10 00 10 00 00"},
		{formula: `args has like "-enc*" | args has =~ "^-e$"`, rows: `{"args":["a","-EncodedCommand"]} {"args":["-e"]} {"args":"-enc"} {"args":[]}`, want: "10 01 10 00"},
		{formula: `lower(u) == "rené" | lower(u) not in ("root", "admin")`, rows: "u,n RENÉ,1 Root,1 ,1", want: "11 00 00"},
		{formula: `lower(a) != lower(b)`, rows: "a,b Ann,aNN Ann,Bo Ann,", want: "0 1 0"},
		{formula: `ip in cidr("10.0.0.0/8", "fd00::/8")`, rows: "ip 10.1.2.3 11.0.0.0 10.1.2.3:443 ::ffff:10.0.0.1 [fd00::1]:80 [fd00::1] fd00::1%eth0 fe00::1 ::1", want: "1 0 1 1 1 1 1 0 0"},
		{formula: `ip not in cidr("10.0.0.0/8")`, rows: "ip 11.0.0.1 - 10.0.0.1", want: "1 0 0", notice: "1 value compared as false for not being an IP address"},
		{formula: `ip not in cidr("10.0.0.0/8")`, rows: "ip 11.0.0.1 example.org", want: "1", err: `x.csv:3: field "ip" is compared with a range of addresses, but "example.org" is not`},
		{formula: `ip not in cidr("10.0.0.0/8")`, rows: "ip 10.0.0.256 [::1", reading: reading{Lenient: true}, want: "0 0", notice: "2 values"},
	} {
		c.check(t)
	}
}

func TestTermsInWhere(t *testing.T) {
	o := Options{Where: grammar.MustParse(`kind == "io" & a / b > 1 & time < 1m & lower(u) == "ann"`)}
	o.Observations = plain("x")
	r := read(t, "x.jsonl", `{"kind":"other","a":"many"}
{"kind":"io","a":3,"b":2,"time":5,"u":"Ann","x":true}
{"kind":"io","a":1,"b":2,"time":6,"u":"Ann"}
{"kind":"io","a":3,"b":2,"time":61,"u":"Ann"}
`, o)
	r.expect(t, "", "taken as seconds")
	if r.String() != "1" {
		t.Errorf("got %s", r)
	}
	o.Where = grammar.MustParse("a / c > 1")
	read(t, "x.csv", "a,b\n1,2\n", o).expect(t, `no record has the field "c"`, "")
}

func computedField(t testing.TB, term string, reading grammar.Reading) event.Field {
	parsed, err := grammar.ParseTerm(term)
	if err != nil {
		t.Fatal(err)
	}
	return linear.FieldOf(parsed, reading)
}

func TestComputedFields(t *testing.T) {
	var o Options
	o.Fields = []event.Field{
		computedField(t, "v / 4 + 1", grammar.AsNumber), {Name: "u"}, computedField(t, "lower(u)", grammar.AsText),
		computedField(t, "time + 1s", grammar.AsTime), computedField(t, `len("a b")`, grammar.AsNumber),
	}
	r := read(t, "x.csv", "time,v,u,a b\n1,1,Ann,x\n2,,Bo,\n3,-8,,xy\n", o)
	r.expect(t, "", "")
	if got, want := strings.Join(r.values, " "), "1.25|Ann|ann|2000000000|1 |Bo|bo|3000000000| -1|||4000000000|2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// The fast path copies the digits of a term that is just a field.
func TestALoneNumberIsComputedAsAnyTerm(t *testing.T) {
	for _, plainPath := range []bool{true, false} {
		o := Options{plainPath: plainPath}
		o.Fields = []event.Field{computedField(t, "v", grammar.AsNumber), computedField(t, "absent", grammar.AsNumber)}
		r := read(t, "x.csv", "v,u\n1,x\n2,x\n-0.50,x\n,x\n0x10,x\n12e3,x\n3,x\n4,x\n1e100,x\n5,x\n", o)
		r.expect(t, "x.csv:10: a number in v is too long", "")
		if got, want := strings.Join(r.values, " "), "1| 2| -0.5| | 16| 12000| 3| 4|"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestATermTakesTheGivenTime(t *testing.T) {
	o := Options{Reading: reading{Zone: "+02:00"}}
	o.Observations = grammar.MustParse("time >= 08:00").Observations()
	r := newResult(&o)
	records, err := NewRecords("events", o)
	if err != nil {
		t.Fatal(err)
	}
	for _, hour := range []int64{5, 6} {
		records.Set([]byte("user"), []byte("ann"), record.Text)
		b, err := records.End(Context{Time: hour * 3600e9})
		if err != nil {
			t.Fatal(err)
		}
		r.add(t, b)
	}
	if notices := records.Finish(); r.String() != "0 1" || len(notices) > 0 {
		t.Errorf("got %s and %v", r, notices)
	}
}
