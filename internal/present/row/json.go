package row

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// JSON are the options to marshal with. They write each string as [AppendQuoted] does.
var JSON = json.JoinOptions(
	json.Deterministic(true), jsontext.PreserveRawStrings(true), jsontext.AllowInvalidUTF8(true),
	json.WithMarshalers(json.MarshalToFunc(func(to *jsontext.Encoder, text string) error {
		return to.WriteValue(AppendQuoted(to.AvailableBuffer(), text))
	})),
)

// AppendQuoted appends text as a JSON string. It escapes all that a terminal may
// act on, which is more than JSON asks, and replaces what is not UTF-8.
func AppendQuoted(b []byte, text string) []byte {
	start := len(b)
	b, _ = jsontext.AppendQuote(b, text) // it reports the invalid UTF-8 that it has replaced
	const del = 0x7f
	if !slices.ContainsFunc(b[start:], func(c byte) bool { return c >= del }) || !bytes.ContainsFunc(b[start:], printable.IsControl) {
		return b
	}
	quoted := string(b[start:])
	b = b[:start]
	for _, r := range quoted {
		if printable.IsControl(r) {
			b = fmt.Appendf(b, `\u%04x`, r)
		} else {
			b = utf8.AppendRune(b, r)
		}
	}
	return b
}
