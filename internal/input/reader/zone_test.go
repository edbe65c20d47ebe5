package reader

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

func TestZone(t *testing.T) {
	const autumn = "2025-10-26 "
	for _, c := range []struct {
		about, zone, date string
		clocks            []string
		want, notice      string // want has the times of day in UTC
	}{
		{"spring", "Europe/Berlin", "2025-03-30 ", []string{"01:59:58", "03:00:01"}, "00:59:58 01:00:01", ""},
		{"the skipped hour", "Europe/Berlin", "2025-03-30 ", []string{"02:30:00"}, "01:30:00", "1 local time in the hour that --zone skips"},
		{"autumn", "Europe/Berlin", autumn, []string{"01:59:59", "02:40:00", "02:20:00", "02:50:00", "03:00:00"},
			"23:59:59 00:40:00 01:20:00 01:50:00 02:00:00", "3 local times in the hour that comes twice"},
		{"late lines in each pass and across the change", "Europe/Berlin", autumn, []string{"02:30:02", "02:30:01", "02:59:59", "02:00:02", "02:00:01", "02:59:58", "02:30:00", "03:00:00", "02:59:59"},
			"00:30:02 00:30:01 00:59:59 01:00:02 01:00:01 00:59:58 01:30:00 02:00:00 01:59:59", "comes twice"},
		{"the night again, after another day", "Europe/Berlin", "2025-10-", []string{"26 02:50:00", "20 12:00:00", "26 02:10:00"}, "00:50:00 10:00:00 00:10:00", "comes twice"},
		{"an offset of its own", "Europe/Berlin", autumn, []string{"02:30:00Z", "02:30:00-01:00"}, "02:30:00 03:30:00", ""},
		{"an offset for a name", "+05:30", autumn, []string{"06:00:00"}, "00:30:00", ""},
		{"another spelling", "America/New_York", "Nov 2 2025 ", []string{"1:59 AM", "1:01 AM"}, "05:59:00 06:01:00", "comes twice"},
	} {
		text := "time,event\n" + c.date + strings.Join(c.clocks, ",a\n"+c.date) + ",a\n"
		for _, mostRead := range []int{0, 7, 60} {
			r := read(t, "x.csv", text, Options{Schema: event.Schema{Timed: true}, Reading: reading{Zone: c.zone}, mostRead: mostRead})
			r.expect(t, "", c.notice)
			if got := clocks(r.times); got != c.want || c.notice == "" && strings.Contains(fmt.Sprint(r.notices), "warning") {
				t.Errorf("%s: got %s, want %s; %q", c.about, got, c.want, r.notices)
			}
		}
	}
}

func clocks(times []int64) string {
	var texts []string
	for _, nanos := range times {
		texts = append(texts, time.Unix(0, nanos).UTC().Format(time.TimeOnly))
	}
	return strings.Join(texts, " ")
}

func TestZoneWithTheOrderOfDatesOpen(t *testing.T) {
	o := Options{Schema: event.Schema{Timed: true}, Reading: reading{Zone: "America/New_York"}}
	r := read(t, "x.csv", "time,event\n11/02/2025 00:30,a\n11/02/2025 01:59,a\n11/02/2025 01:01,a\n11/13/2025 01:00,a\n", o)
	r.expect(t, "", "2 local times")
	if got := clocks(r.times); got != "04:30:00 05:59:00 06:01:00 06:00:00" {
		t.Errorf("got %s", got)
	}
}

func TestZoneInSortingAndComparing(t *testing.T) {
	o := Options{Reading: reading{Zone: "Europe/Berlin", SortBy: []string{"time"}}}
	o.Observations = grammar.MustParse("due < 2025-07-01 | due < 2025-06-30T22:00:00Z").Observations()
	r := read(t, "x.csv", "time,due\n2025-10-26 02:40,2025-06-30 23:59\n2025-10-26 02:20,2025-07-01 00:00\n2025-10-26 01:00,2025-06-30T22:30:00Z\n", o)
	r.expect(t, "", "comes twice")
	if got := r.String() + " " + clocks(r.times); got != "00 11 00 23:00:00 00:40:00 01:20:00" {
		t.Errorf("got %s", got)
	}
	read(t, "x.csv", "a\n1\n", Options{Reading: reading{Zone: "Berlin"}}).expect(t, `--zone takes a name such as Europe/Berlin`, "")
}
