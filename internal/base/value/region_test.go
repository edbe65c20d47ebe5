package value

import (
	"math/rand/v2"
	"testing"
	"time"
	_ "time/tzdata"
)

// TestRegionsAgainstTheTimePackage writes instants around each change of the clocks, and reads them back.
func TestRegionsAgainstTheTimePackage(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, name := range []string{"Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "Pacific/Apia", "Asia/Kolkata", "-03:30", "UTC"} {
		location, err := LoadRegion(name)
		if err != nil {
			t.Fatal(err)
		}
		region := Region{Location: location}
		for range 2000 {
			at := time.Unix(random.Int64N(3e9)-2e8, 0).In(location)
			if _, change := at.ZoneBounds(); !change.IsZero() && random.IntN(4) > 0 {
				at = change.Add(time.Duration(random.IntN(17)-8) * 15 * time.Minute)
			}
			text := at.Format(time.DateTime)
			written, _ := ParseTime([]byte(text), 0)
			first, second, occurrence := region.Place(written)
			shows := func(i Instant) bool { return time.Unix(i.Seconds, 0).In(location).Format(time.DateTime) == text }
			if first.Seconds != at.Unix() && second.Seconds != at.Unix() || !shows(first) || !shows(second) || (occurrence == Twice) != (first.Seconds < second.Seconds) {
				t.Fatalf("%s: %v is placed at %v and %v", name, at, first, second)
			}
			shown := region.Show(Instant{Seconds: at.Unix()})
			if shown.Weekday()%7 != int64(at.Weekday()) || shown.SinceMidnight() != int64(at.Hour()*3600+at.Minute()*60+at.Second())*1e9 {
				t.Fatalf("%s: %v is on day %d, at %d", name, at, shown.Weekday(), shown.SinceMidnight())
			}
		}
	}
}

func TestTheOffsetAsWritten(t *testing.T) {
	for text, want := range map[string]Offset{
		"2024-01-31T14:05:06": {}, "31 Jan 2024 2:05 PM": {}, "2024-01-31": {},
		"2024-01-31T14:05:06Z": {East: 0, Known: true}, "2024-01-31T14:05Z": {East: 0, Known: true}, "2024-01-31 14:05 UTC": {East: 0, Known: true},
		"2024-01-31T14:05:06.5-03:30": {East: -12600, Known: true}, "31/Jan/2024:14:05:06 +0100": {East: 3600, Known: true}, "2024-01-31 14:05 JST": {East: 32400, Known: true},
	} {
		if got, reading := ParseTime([]byte(text), 0); reading != Whole || got.Offset != want {
			t.Errorf("%s has the offset %v, not %v", text, got.Offset, want)
		}
	}
	for _, c := range []struct {
		format, text string
		want         Offset
	}{
		{"%F %R", "2024-01-31 14:05", Offset{}}, {"%F %R %z", "2024-01-31 14:05 +0200", Offset{East: 7200, Known: true}},
		{"%F %R %Z", "2024-01-31 14:05 EST", Offset{East: -18000, Known: true}}, {"%s", "1700000000", Offset{East: 0, Known: true}},
	} {
		layout, _ := NewLayout(c.format)
		if got, _ := layout.Parse([]byte(c.text)); got.Offset != c.want {
			t.Errorf("%s has the offset %v, not %v", c.text, got.Offset, c.want)
		}
	}
}
