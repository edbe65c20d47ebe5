package profile

import (
	"bytes"
	"cmp"
	"net/netip"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Kind is what a value looks like.
type Kind uint8

// The kinds, and how many there are. A Placeholder is a text such as n/a.
const (
	Empty Kind = iota
	Text
	Number
	Time
	Duration
	Boolean
	Address
	List
	Object
	Placeholder
	KindCount
)

func (k Kind) String() string {
	return [...]string{"empty", "text", "number", "time", "duration", "boolean", "address", "list", "object", "placeholder"}[k]
}

// commonestKind gives Placeholder only for a field that has nothing else.
func commonestKind(counts [KindCount]int64) Kind {
	best := Empty
	for kind := range Placeholder {
		if counts[kind] > counts[best] {
			best = kind
		}
	}
	if best == Empty && counts[Placeholder] > 0 {
		return Placeholder
	}
	return best
}

// A classifier tells the kinds of one field's values, and keeps the range of each kind that has an order.
type classifier struct {
	conventions *observe.Conventions
	numbers     numberRange
	times       timeRange
	durations   extremes[int64]
}

// longestDatum is the longest text that is tried as a number, a time or an address.
const longestDatum = 100

// add takes a clean text that is neither empty nor a list.
func (c *classifier) add(text []byte, kind record.Kind) Kind {
	switch {
	case kind == record.Composite:
		return Object
	case len(text) > longestDatum:
		return Text
	case c.numbers.add(text, kind, c.conventions.Mark):
		return Number
	case kind == record.NaN, value.IsPlaceholder(text), value.Is(text, "nan"):
		return Placeholder
	}
	if _, ok := value.Boolean(text); ok {
		return Boolean
	}
	if nanos, ok, fits := value.ParseDuration(text); ok && fits {
		c.durations.add(nanos, text, cmp.Compare)
		return Duration
	}
	switch {
	case isAddress(text):
		return Address
	case c.times.add(text, c.conventions):
		return Time
	}
	return Text
}

func isAddress(text []byte) bool {
	if bytes.Count(text, []byte(".")) != 3 && bytes.Count(text, []byte(":")) < 2 || bytes.ContainsAny(text, " -") {
		return false
	}
	_, err := netip.ParseAddr(string(text))
	return err == nil
}

// describe gives a field the range of its kind.
func (c *classifier) describe(f *Field) {
	switch f.Kind {
	case Number:
		c.numbers.describe(f)
	case Time:
		c.times.describe(f)
	case Duration:
		f.Least, f.Greatest = c.durations.texts()
	}
}

// extremes has the least and the greatest of some values, each with its text.
type extremes[T any] struct {
	least, greatest         T
	leastText, greatestText []byte // empty before the first value
}

// add reports whether it has kept the value.
func (e *extremes[T]) add(v T, text []byte, compare func(T, T) int) (kept bool) {
	if len(e.leastText) == 0 || compare(v, e.least) < 0 {
		e.least, e.leastText, kept = v, append(e.leastText[:0], text...), true
	}
	if len(e.greatestText) == 0 || compare(v, e.greatest) > 0 {
		e.greatest, e.greatestText, kept = v, append(e.greatestText[:0], text...), true
	}
	return kept
}

func (e *extremes[T]) texts() (least, greatest string) {
	return string(e.leastText), string(e.greatestText)
}
