package option

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Reading holds what the user has said about how to read an input. What is left
// empty is detected. The command takes its flags from the tags, and docs/formats.md
// and docs/events.md say the rest.
type Reading struct {
	Format     string   `placeholder:"KIND" help:"${formats}, in place of the guess."`
	Encoding   string   `placeholder:"NAME" help:"The text encoding, such as shift_jis, in place of the guess."`
	Event      string   `placeholder:"FIELD" help:"The field that names an event. Join several with +."`
	Case       string   `placeholder:"FIELD" xor:"case" help:"The field that names an event's case: a+b joins two, a,b takes the first present, a[] each of a list."`
	NoCase     bool     `xor:"case" help:"Read the whole input as one trace."`
	Layout     string   `placeholder:"NAME" help:"For a text log: syslog, access, level or audit, in place of the guess; or any, or none."`
	Pattern    []string `sep:"none" placeholder:"REGEX" help:"For a text log: the lines to read. Named groups become fields. Of several, the first that matches is used."`
	Multiline  bool     `help:"A line that does not match --pattern belongs to the record above."`
	Records    string   `placeholder:"PATH" help:"For JSON: the array that holds the records, such as data.items."`
	ObjectType string   `placeholder:"TYPE" help:"For OCEL: the type of the objects that are the cases."`
	Columns    []string `placeholder:"NAME" help:"For a table without a header: the names of its columns."`
	Time       string   `placeholder:"FIELD" help:"The field that has an event's time, or Date+Time."`
	TimeFormat string   `placeholder:"FORMAT" help:"How times are written, as for strftime: %Y%m%d-%H%M%S."`
	TimeUnit   string   `placeholder:"UNIT" help:"The unit of a time that is a number: s, ms, us, ns, ticks of .NET, or d for a spreadsheet's days."`
	Zone       string   `placeholder:"NAME" help:"The zone of times that have none, and of all times of day and weekdays, such as Europe/Berlin."`
	SortBy     []string `sep:"none" placeholder:"FIELD" help:"Order the events by this field, or by Date+Time, not by their place in the file. Each further one breaks ties."`
	DateOrder  string   `placeholder:"dmy|mdy|ymd" help:"How to read 01/02/03."`
	Decimal    string   `placeholder:"point|comma" help:"How to read 1,234."`
	Lenient    bool     `help:"Only warn of malformed lines, of records without a case id or a time, and of non-numbers in comparisons."`
	MaxRecord  Size     `placeholder:"SIZE" help:"The longest line, record or XML token (default 16MiB)."`
}

// DefaultMaxRecord is the limit where Reading.MaxRecord is zero.
const DefaultMaxRecord = 16 << 20

// RecordLimit returns the most bytes that a record may have.
func (r *Reading) RecordLimit() int {
	const huge = math.MaxInt / 2 // leaves room to add to it
	if r.MaxRecord == 0 {
		return DefaultMaxRecord
	}
	return min(int(r.MaxRecord), huge)
}

// Given returns the values of a repeatable option without the empty ones, which a
// script passes for an option that it does not use.
func Given(values ...string) (given []string) {
	for _, value := range values {
		if value != "" {
			given = append(given, value)
		}
	}
	return given
}

// A Size is a number of bytes, such as 65536 or 64MiB.
type Size int

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Size) UnmarshalText(text []byte) error {
	const most = 1 << 30
	if m := regexp.MustCompile(`^(\d{1,10}) ?(?:([kmg])i?)?b?$`).FindStringSubmatch(strings.ToLower(string(text))); m != nil {
		n, _ := strconv.ParseInt(m[1], 10, 64)
		if shift := map[string]int{"k": 10, "m": 20, "g": 30}[m[2]]; n > 0 && n <= most>>shift {
			*s = Size(n << shift)
			return nil
		}
	}
	return fmt.Errorf("expected a size up to 1GiB, such as 65536 or 64MiB, not %q", text)
}
