package expr

import (
	"bytes"
	"net/netip"

	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A Value is a field's value, in each form that a test needs.
type Value struct {
	Text []byte
	// Exact says that the padding of the text counts.
	Exact bool
	// Items is the length of the value, if it IsList. Only len needs these.
	IsList bool
	Items  int32
	// Number, Time and Address are nil if the text spells none.
	Number  *value.Number
	Time    *value.Instant
	Address *netip.Addr
}

// TextValue returns the value of a raw text, given that text as [value.Clean] leaves it.
func TextValue(clean, raw []byte, exact bool) Value {
	if exact && !bytes.Equal(raw, clean) {
		return Value{Text: value.Compose(raw), Exact: true}
	}
	return Value{Text: clean, Exact: exact}
}
