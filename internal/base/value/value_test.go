package value

import (
	"cmp"
	"math/big"
	"regexp"
	"strconv"
	"testing"
	"time"
)

func TestNumberSpellings(t *testing.T) {
	for _, c := range []struct{ text, point, comma string }{
		{"-0", "0", "0"}, {"+007", "7", "7"}, {"−2", "-2", "-2"}, {".5", "0.5", ""}, {"1,5E+2", "", "150"},
		{"1,234", "1234", "1.234"}, {"0,234", "", "0.234"}, {"1234,567", "", "1234.567"}, {"1.234.567", "", "1234567"},
		{"1,234.5", "1234.5", ""}, {"1\u00a0234,5", "", "1234.5"}, {"-Infinity", "-inf", "-inf"},
		{"1 23", "", ""}, {"1e", "", ""}, {".", "", ""}, {"-", "", ""}, {"0x10", "", ""}, {"NaN", "", ""}, {"5 kg", "", ""},
	} {
		for mark, want := range map[Mark]string{Point: c.point, Comma: c.comma} {
			var n, m Number
			if ok := n.Parse([]byte(c.text), mark); ok != m.Parse([]byte(want), Point) || ok && n.Compare(&m) != 0 {
				t.Errorf("%q with mark %q is %+v (%t), want %q", c.text, mark, n, ok, want)
			}
		}
	}
}

func FuzzNumber(f *testing.F) {
	f.Add("12345678901234567890.5", "-1.2e-3")
	f.Add("0.010", "1e-2")
	f.Add("1700000000", "99")
	plain := regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$`)
	f.Fuzz(func(t *testing.T, a, b string) {
		if got, ok := Digits([]byte(a + "12345678")[:len(a)]); ok {
			if want, err := strconv.ParseUint(a, 10, 64); err != nil || got != want {
				t.Errorf("Digits(%q) = %d", a, got)
			}
		}
		var n, m Number
		ok := m.Parse([]byte(b), Point) && n.Parse([]byte(a), Point)
		if !plain.MatchString(a) || !plain.MatchString(b) {
			return
		}
		x, _ := new(big.Rat).SetString(a)
		y, _ := new(big.Rat).SetString(b)
		if !ok || n.Compare(&m) != x.Cmp(y) {
			t.Fatalf("%s against %s gives %d (%t)", a, b, n.Compare(&m), ok)
		}
		nMajor, nMinor, nExact := n.Rank()
		mMajor, mMinor, mExact := m.Rank()
		if order := cmp.Or(cmp.Compare(nMajor, mMajor), cmp.Compare(nMinor, mMinor)); order != x.Cmp(y) && (order != 0 || nExact && mExact) {
			t.Errorf("%s and %s rank as %d", a, b, order)
		}
	})
}

func TestTimeSpellings(t *testing.T) {
	for want, texts := range map[string][]string{
		"2025-01-01T00:00:00Z": {"2024-12-31T24:00:00Z", "2024-12-31 24:00"},
		"2024-01-31T14:05:06Z": {
			"2024-01-31 14:05:06", "2024-01-31T15:05:06+0100", "2024-01-31 09:05:06-05", "2024/1/31 14:05:06 UTC", "20240131T140506Z",
			"2024-01-31t14:05:06z", "Wed, 31 Jan 2024 09:05:06 CDT", "Wed Jan 31 15:05:06 2024 +0100", "Wed Jan 31 2024 15:05:06 GMT+0100 (Central European Standard Time)",
			"2024-01-31 15:05:06 +0100 CET m=+0.000012", "2024-01-31 11:05:06 -0300 -03", "2024-01-31 19:50:06 +0545 +0545 m=-1.5",
			"31/01/2024 14:05:06", "31.01.24, 14:05:06", "31 Jan 2024 2:05:06 PM", "January 31, 2024 15:05:06 CET", "31-JAN-24 14:05:06",
			"31/Jan/2024:15:05:06 +0100", "Wed, 31 Jan 2024 14:05:06 GMT", "Wed Jan 31 14:05:06 UTC 2024", "2024-01-31 15:05:06 +0100 CET",
			"Jan 31, 2024 @ 14:05:06.000", "2024-01-31T15:05:06+01:00[Europe/Paris]", "2024-01-31T14:05:06Z[UTC]",
			"31-JAN-24 02.05.06.000000 PM", "31-01-2024:14.05.06", "2024-01-31 2:05:06 p.m.",
		},
		"2024-02-29T00:00:00.25Z": {"2024-02-29 00:00:00,250", "2024-02-29T00:00:00.2500000000001Z", "29 Feb 2024 12:00:00.25 am"},
		"":                        {"", "2023-02-29", "2024-13-01", "2024-01-31 25:00", "1.5", "10.0.0.1", "2024-01-31 14:05 IST", "May", "12345", "2024-01-31T14:05[Europe/Paris]", "10.10.10.10"},
	} {
		for _, text := range texts {
			got := ""
			if instant, reading := ParseTime([]byte(text), DayFirst); reading != Unreadable {
				got = time.Unix(instant.Seconds, instant.Nanos).UTC().Format(time.RFC3339Nano)
			}
			if got != want {
				t.Errorf("%q is %q, want %q", text, got, want)
			}
		}
	}
}

func FuzzTime(f *testing.F) {
	for _, text := range []string{"2024-02-29T23:59:59.123+05:30", "0000-01-01T00:00:00Z", "Jan 2 15:04:05", "1/2/24 3:04 PM"} {
		f.Add(text)
	}
	strict := regexp.MustCompile(`^[\d-]{10}T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$`)
	f.Fuzz(func(t *testing.T, text string) {
		got, reading := scanTime([]byte(text), MonthFirst)
		if fast, ok := ParseISO([]byte(text)); ok && (fast != got || reading != Whole) {
			t.Errorf("%q: the fast path gives %v, and the scanner %v", text, fast, got)
		}
		want, err := time.Parse(time.RFC3339Nano, text)
		if err == nil && strict.MatchString(text) && (reading != Whole || got.Compare(Instant{Seconds: want.Unix(), Nanos: int64(want.Nanosecond())}) != 0) {
			t.Errorf("%q is %v, want %v", text, got, want)
		}
	})
}

func BenchmarkTime(b *testing.B) {
	text := []byte("2011-10-01T00:38:44.546+02:00")
	for name, parse := range map[string]func(){
		"fast":    func() { ParseISO(text) },
		"scanner": func() { scanTime(text, 0) },
		"library": func() { _, _ = time.Parse(time.RFC3339Nano, string(text)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				parse()
			}
		})
	}
}
