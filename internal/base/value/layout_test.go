package value

import (
	"testing"
	"time"
)

func TestLayouts(t *testing.T) {
	for _, c := range []struct{ format, text, want string }{
		{"%-d/%-m/%Y %I:%M %p", "1/2/2024 12:05 am", "2024-02-01T00:05:00Z"},
		{"%FT%T.%f%:z", "2024-01-31T14:05:06.1234567891+01:00", "2024-01-31T13:05:06.123456789Z"},
		{"%Y.%m.%d-%H.%M.%S.%N", "2024.01.31-14.05.06.1234567", "2024-01-31T14:05:06.1234567Z"},
		{"%s,%3N", "1700000000,25", "2023-11-14T22:13:20.25Z"},
		{"%F %R %Z", "2024-01-31 14:05 PST", "2024-01-31T22:05:00Z"},
		{"%F %R %z %Z", "2024-01-31 14:05 +0530 IST", "2024-01-31T08:35:00Z"},
		{"%F %R %Z", "2024-01-31 14:05 IST", ""},
		{"%b %d", "Feb 29", "2000-02-29T00:00:00Z"},
		{"%F", "2023-02-29", ""},
		{"%F %R", "2024-04-31 23:00", ""},
		{"%F", "2024-05-01", "2024-05-01T00:00:00Z"},
		{"%F %T", "2015-06-30 23:59:60", "2015-07-01T00:00:00Z"},
		{"%Y-%j", "2023-366", ""},
		{"%Y-%j", "2023-001", "2023-01-01T00:00:00Z"},
		{"%T", "14:05:06 more", ""},
	} {
		layout, err := NewLayout(c.format)
		if err != nil {
			t.Fatal(c.format, err)
		}
		got := ""
		if instant, reading := layout.Parse([]byte(c.text)); reading != Unreadable {
			got = time.Unix(instant.Seconds, instant.Nanos).UTC().Format(time.RFC3339Nano)
		}
		if got != c.want {
			t.Errorf("%q as %s is %q, want %q", c.text, c.format, got, c.want)
		}
	}
	for _, format := range []string{"yyyy-MM-dd", "%F %", "%F %I:%M", "%d %T", "%j %T", "%Y %d", "%ä"} {
		if _, err := NewLayout(format); err == nil {
			t.Errorf("%s is accepted", format)
		}
	}
}
