package record

import (
	"bytes"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// IsList reports whether a text is a list in the syntax of JSON or Python. A field of a
// table may hold such a text too.
func IsList(text []byte) bool {
	_, ok := AppendItems(nil, text)
	return ok
}

// AppendItems reads a list such as ["a", 1] or ['a', 'b'], as fields without keys. An
// item that is an object or a list stays whole.
func AppendItems(items []Field, text []byte) (_ []Field, ok bool) {
	if len(text) < len("[]") || text[0] != '[' || text[len(text)-1] != ']' {
		return nil, false
	}
	for rest := text[1 : len(text)-1]; len(rest) > 0; {
		n := itemLength(rest)
		if n < 0 {
			return nil, false
		}
		if it := spelledItem(bytes.TrimSpace(rest[:n])); len(it.Text) > 0 {
			items = append(items, it)
		}
		rest = rest[min(n+1, len(rest)):]
	}
	return items, true
}

// itemLength measures text up to its first comma outside quotes and brackets,
// or returns -1 if the quotes or brackets do not pair up.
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

func spelledItem(text []byte) Field {
	switch last := len(text) - 1; {
	case last < 0, string(text) == "null", string(text) == "None":
		return Field{}
	case text[0] == '[', text[0] == '{':
		return Field{Text: text, Kind: Composite}
	case last == 0, text[0] != text[last], text[0] != '"' && text[0] != '\'':
		return Field{Text: text, Kind: Typed}
	case bytes.IndexByte(text, '\\') < 0:
		return Field{Text: text[1:last], Kind: Exact}
	case text[0] == '"':
		unquoted, _ := jsontext.AppendUnquote(nil, text) // what is not valid is replaced, as in a record
		return Field{Text: unquoted, Kind: Exact}
	default:
		return Field{Text: []byte(pythonEscapes.Replace(string(text[1:last]))), Kind: Exact}
	}
}
