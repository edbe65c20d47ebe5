package observe

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A zoneReader gives the offset of Settings.Zone to the dates that have no offset.
//
// In the hour that comes twice, a time depends on the time before it. That earlier time is in
// the State, so the few chunks of that hour are read in order. All other chunks are read side by side.
type zoneReader struct {
	*draft
	value.Region
}

var oddHours = [...]*warning.Cause{
	value.Twice: warning.Time.Cause("local time", "in the hour that comes twice, placed by the order of the records,"),
	value.Never: warning.Time.Cause("local time", "in the hour that %s skips, read as if the clocks had not gone forward,", option.Zone),
}

// longestJitter is how many seconds a line may be late without meaning that the clocks have gone back.
const longestJitter = 10

// certain gives a date its offset. It is false if that local time is skipped or comes twice.
func (z *zoneReader) certain(t value.Instant) (value.Instant, bool) {
	t, _, occurrence := z.Place(t)
	return t, occurrence == value.Once
}

// place returns the reading of a record's own time that keeps time from running backwards.
func (z *zoneReader) place(t value.Instant) (value.Instant, value.Occurrence) {
	first, second, occurrence := z.Place(t)
	if z.isNear(first) && z.state.repeatedTime > first.Seconds+longestJitter {
		return second, occurrence
	}
	return first, occurrence
}

// placeNear returns the reading of another field that is nearest to the record's own time.
func (z *zoneReader) placeNear(t value.Instant) (value.Instant, value.Occurrence) {
	first, second, occurrence := z.Place(t)
	if z.isNear(first) && z.state.repeatedTime > (first.Seconds+second.Seconds)/2 {
		return second, occurrence
	}
	return first, occurrence
}

// isNear reports whether the last time that came twice may be of the same night as t.
func (z *zoneReader) isNear(t value.Instant) bool {
	const twoHours = 7200
	distance := z.state.repeatedTime - t.Seconds
	return z.state.repeatedTime != 0 && max(distance, -distance) <= twoHours
}

// advance is like place, but also remembers the time, since the next time may depend on it.
func (z *zoneReader) advance(t value.Instant) (value.Instant, value.Occurrence) {
	placed, occurrence := z.place(t)
	if occurrence == value.Twice {
		z.state.repeatedTime = placed.Seconds
	} else if !t.Offset.Known && !z.isNear(placed) {
		z.state.repeatedTime = 0
	}
	return placed, occurrence
}

// warn counts a local time that is skipped or comes twice.
func (z *zoneReader) warn(occurrence value.Occurrence, at FieldID, text []byte) {
	if occurrence != value.Once {
		z.count(oddHours[occurrence], at, text)
	}
}

// A zoneSort says how sure the zone of a time is. Each sort is one bit, so that sorts make a set.
type zoneSort uint8

const (
	unzoned zoneSort = 1 << iota
	zoned
	// doubtful is PST, which America and the Philippines both use. pacific is the offset of PDT,
	// which shows that PST is the American zone.
	doubtful
	pacific
)

func sortOf(t value.Instant) zoneSort {
	const pacificSummer = -7 * 3600
	switch {
	case !t.Offset.Known:
		return unzoned
	case t.Offset.Doubtful:
		return doubtful
	case t.Offset.East == pacificSummer:
		return pacific
	}
	return zoned
}

var (
	mixedZones   = warning.Time.Cause("change", "between times with and without a zone (those without are taken as UTC; %s names their zone)", option.Zone)
	doubtfulZone = warning.Time.Cause("change", "between PST and another zone (PST has two meanings, and is taken as -08:00; "+
		"give %s America/Los_Angeles or Asia/Manila)", option.Zone)
)

// compare warns once if the distance between two times depends on a guess at a zone.
// If all times rest on the same guess, their distances are right whatever the zone is.
func (z *zoneReader) compare(t value.Instant, text []byte) {
	before := z.state.zoneSorts
	z.state.zoneSorts |= sortOf(t)
	isMixed := func(sorts zoneSort) bool { return sorts&unzoned != 0 && sorts != unzoned }
	isDoubtful := func(sorts zoneSort) bool { return sorts&(doubtful|zoned|pacific) == doubtful|zoned }
	switch after, at := z.state.zoneSorts, z.state.fields[record.TimeRole]; {
	case z.plan.Location != nil:
	case isMixed(after) && !isMixed(before):
		z.count(mixedZones, at, text)
	case isDoubtful(after) && !isDoubtful(before):
		z.count(doubtfulZone, at, text)
	}
}

// inZone gives the zone's offset to a time that a formula writes without an offset.
func (c *Conventions) inZone(constant string) string {
	t, reading := value.ParseTime([]byte(constant), 0)
	if c.Location == nil || reading != value.Whole {
		return constant
	}
	t, _, _ = (&value.Region{Location: c.Location}).Place(t)
	return time.Unix(t.Seconds, t.Nanos).UTC().Format(time.RFC3339Nano)
}

// termInZone applies inZone to the constants of a term.
func (c *Conventions) termInZone(t *grammar.Term) *grammar.Term {
	placed := *t
	if t.Op == grammar.TimeTerm {
		placed.Text = c.inZone(t.Text)
	}
	placed.Args = nil
	for _, arg := range t.Args {
		placed.Args = append(placed.Args, c.termInZone(arg))
	}
	return &placed
}

// valuesInZone applies inZone to the constants of a comparison.
func (c *Conventions) valuesInZone(o grammar.Observation) grammar.Observation {
	if c.Location == nil {
		return o
	}
	o.Values = slices.Clone(o.Values)
	for i, v := range o.Values {
		if v.Kind == grammar.Time {
			o.Values[i].Text = c.inZone(v.Text)
		}
	}
	return o
}
