package observe

import (
	"bytes"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// An item is one value of a list in the current record.
type item struct {
	key  *Key // nil for one that was read from a text
	text []byte
	kind Kind
}

// SetItem is Set for each value of a list, in order. The field's value is the
// last of them, but "has" sees them all. A JSON array needs no such calls: Set
// takes its text as Composite.
func (s *Sink) SetItem(k *Key, text []byte, kind Kind) {
	s.set(k, text, kind)
	if len(k.uses) > 0 {
		s.items = append(s.items, item{k, text, kind})
	}
}

func (it item) clean() []byte { return value.Clean(it.text) }

func isArray(d *datum) bool { return d.kind == Composite && len(d.text) > 0 && d.text[0] == '[' }

// isSpelledList reports whether a text is a list as JSON or Python writes one, such as a table's cell may hold.
func isSpelledList(text []byte) bool {
	_, ok := appendSpelled(nil, text)
	return ok
}

// itemsOf returns the items of a field of the current record, or else its one
// value. They are valid until the next call.
func (s *Sink) itemsOf(at fieldID) []item {
	d := &s.values[at]
	s.listed = s.listed[:0]
	if d.match == 0 {
		return nil
	}
	for _, it := range s.items {
		if it.key == d.key || it.key.name == d.key.name {
			s.listed = append(s.listed, it)
		}
	}
	if len(s.listed) > 0 {
		return s.listed
	}
	if items, ok := appendSpelled(s.listed, d.text); ok {
		s.listed = items
	} else {
		s.listed = append(s.listed, item{d.key, d.raw, d.kind})
	}
	return s.listed
}

// appendSpelled reads a text such as ["a", 1] or ['a', 'b']. An item that is an
// object or a list stays whole.
func appendSpelled(items []item, text []byte) (_ []item, ok bool) {
	if len(text) < len("[]") || text[0] != '[' || text[len(text)-1] != ']' {
		return nil, false
	}
	for rest := text[1 : len(text)-1]; len(rest) > 0; {
		n := itemLength(rest)
		if n < 0 {
			return nil, false
		}
		if it := spelledItem(bytes.TrimSpace(rest[:n])); len(it.text) > 0 {
			items = append(items, it)
		}
		rest = rest[min(n+1, len(rest)):]
	}
	return items, true
}

// itemLength measures text up to its first comma outside quotes and brackets,
// or returns -1 if those do not pair up.
func itemLength(text []byte) int {
	var quote byte
	depth := 0
	for i := 0; i < len(text) && depth >= 0; i++ {
		switch c := text[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"', c == '\'':
			quote = c
		case c == '[', c == '{':
			depth++
		case c == ']', c == '}':
			depth--
		case c == ',' && depth == 0:
			return i
		}
	}
	if quote != 0 || depth != 0 {
		return -1
	}
	return len(text)
}

var pythonEscapes = strings.NewReplacer(`\'`, `'`, `\\`, `\`, `\n`, "\n", `\t`, "\t")

func spelledItem(text []byte) item {
	switch last := len(text) - 1; {
	case last < 0, string(text) == "null", string(text) == "None":
		return item{}
	case text[0] == '[', text[0] == '{':
		return item{text: text, kind: Composite}
	case last == 0, text[0] != text[last], text[0] != '"' && text[0] != '\'':
		return item{text: text, kind: Typed}
	case bytes.IndexByte(text, '\\') < 0:
		return item{text: text[1:last], kind: Exact}
	case text[0] == '"':
		unquoted, _ := jsontext.AppendUnquote(nil, text) // what is not valid is replaced, as in a record
		return item{text: unquoted, kind: Exact}
	default:
		return item{text: []byte(pythonEscapes.Replace(string(text[1:last]))), kind: Exact}
	}
}

// has evaluates a comparison on each item. One of another type is just not equal.
func (s *Sink) has(at fieldID, c *comparison) bool {
	if d := &s.values[at]; d.kind < Composite && isSpelledList(d.text) && c.holds(&operand{text: d.text}) {
		return true // a text such as [INFO] is a single value too
	}
	for _, it := range s.itemsOf(at) {
		o := operand{text: it.clean(), exact: it.kind == Exact}
		if n := &s.itemNumber; len(c.numbers) > 0 && n.Parse(o.text, s.markOf(at, it.kind)) {
			o.number = n
		}
		if len(c.times) > 0 {
			if t, reading := value.ParseTime(o.text, s.plan.DateOrder); reading == value.Whole || reading == value.Ordered && s.plan.DateOrder != 0 {
				o.time = &t
			}
		}
		if o.exact {
			o.text = value.Compose(it.text)
		}
		s.meet(at, o.text)
		if c.holds(&o) {
			return true
		}
	}
	return false
}

// countList counts a list that a comparison takes for a single value.
func (s *Sink) countList(at fieldID, line int64) {
	f, d := &s.plan.fields[at], &s.values[at]
	switch {
	case !slices.ContainsFunc(f.comparisons, func(c comparison) bool { return c.wantsOne }):
	case isArray(d):
		s.countIn(f, warning.List, "list%s compared as a whole (to test the items, use has)", line, d.text)
	case len(s.items) > 0 && len(s.itemsOf(at)) > 1:
		s.countIn(f, warning.List, "list%s compared by the last item alone (to test all items, use has)", line, d.text)
	}
}
