package format

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"io"
	"math/bits"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A tag is a start or an end tag. Its slices last until the next one is read.
type tag struct {
	name        []byte // with any prefix
	opens, ends bool   // both, if the element is empty
	key, value  []byte // the two attributes that nearly all of XES consists of
	attributes  []xml.Attr
	// lead is all from the last token to the value, if the fast path read one.
	lead []byte
}

// attribute returns an attribute other than key and value.
func (t *tag) attribute(name string) string {
	for _, a := range t.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// A tagReader reads the tags of XML, and checks and drops all else. It leaves to
// encoding/xml each token that is not of the few plain shapes that XES has.
type tagReader struct {
	more  func() ([]byte, error) // the next text, valid until it is called again
	limit int
	// slow turns the fast paths off, so that tests can compare.
	slow bool

	text  []byte
	at    int   // where the current token starts
	ahead int   // how much of it the library has read
	line  int64 // of text[at]
	err   error // that ended the text

	tag     tag
	tagLine int64
	tagText []byte
}

var (
	errTokenTooLong = errors.New("token too long")
	version11       = lazy.Regexp(`^<\?xml\s+version\s*=\s*["']1\.1["'][^>]*\?>$`)
)

// next reads a tag. It returns io.EOF if the text ends between tokens.
func (r *tagReader) next() error {
	for r.slow || !r.plainTag() {
		if found, err := r.anyToken(); found || err != nil {
			return err
		}
	}
	return nil
}

// ReadByte serves the library.
func (r *tagReader) ReadByte() (byte, error) {
	if r.ahead > r.limit { // it reads one byte past a text
		return 0, errTokenTooLong
	}
	for r.at+r.ahead == len(r.text) {
		if r.err != nil {
			return 0, r.err
		}
		if r.at > 0 {
			r.text, r.at = r.text[:copy(r.text, r.text[r.at:])], 0
		}
		var text []byte
		text, r.err = r.more()
		r.text = append(r.text, text...)
	}
	r.ahead++
	return r.text[r.at+r.ahead-1], nil
}

// Read is never called: the library asks for an io.Reader, and prefers ReadByte.
func (r *tagReader) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

// anyToken reads one token with encoding/xml, and reports whether it is a tag.
func (r *tagReader) anyToken() (bool, error) {
	r.ahead = 0
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	token, err := decoder.RawToken()
	size := int(decoder.InputOffset())
	if err != nil && version11().Match(r.text[r.at:r.at+size]) {
		err = nil // the library refuses it, though logs use nothing that it adds
	}
	var syntax *xml.SyntaxError
	switch text := r.text[r.at:]; {
	case errors.Is(err, errTokenTooLong) || size > r.limit:
		return false, record.TooLong(r.line, text, r.limit)
	case err != nil && r.err != nil && r.at+r.ahead == len(r.text) && (!errors.Is(r.err, io.EOF) || len(text) == 0):
		return false, r.err
	case errors.As(err, &syntax) && syntax.Msg == "unexpected EOF":
		return false, record.Problemf(r.line, "the XML ends within a tag, so the file is truncated: %s", record.Excerpt(text))
	case syntax != nil:
		return false, record.Problemf(r.line+int64(syntax.Line)-1, "invalid XML: %s, in: %s",
			printable.Excerpt(syntax.Msg, 100), record.Excerpt(bytes.TrimSpace(text[:r.ahead])))
	case err != nil:
		return false, record.Problemf(r.line, "invalid XML: %s", printable.Excerpt(err.Error(), 100))
	}
	text := r.text[r.at : r.at+size]
	r.tagLine, r.tagText = r.line, text
	r.at, r.line = r.at+size, r.line+CountLines(text)
	switch token := token.(type) {
	case xml.StartElement:
		r.tag = tag{name: fullName(token.Name), opens: true, ends: bytes.HasSuffix(text, []byte("/>")), attributes: token.Attr}
		r.tag.key, r.tag.value = []byte(r.tag.attribute("key")), []byte(r.tag.attribute("value"))
	case xml.EndElement:
		r.tag = tag{name: fullName(token.Name), ends: true}
	default:
		return false, nil
	}
	return true, nil
}

func fullName(name xml.Name) []byte {
	if name.Space == "" {
		return []byte(name.Local)
	}
	return []byte(name.Space + ":" + name.Local)
}

// plainTag is the fast path, for <name>, </name> and <name key="k" value="v"/>
// without entities.
func (r *tagReader) plainTag() bool {
	text, i, line := r.text, r.at, r.line
	for ; i < len(text) && isSpace(text[i]); i++ {
		if text[i] == '\n' {
			line++
		}
	}
	start := i
	if i+2 >= len(text) || text[i] != '<' {
		return false
	}
	t := &r.tag
	t.opens = text[i+1] != '/'
	t.ends, t.key, t.value, t.attributes, t.lead = !t.opens, nil, nil, nil, nil
	i++
	if t.ends {
		i++
	}
	nameStart := i
	for i < len(text) && text[i]-'a' < 26 {
		i++
	}
	t.name = text[nameStart:i]
	if len(t.name) == 0 {
		return false
	}
	if t.opens && hasPrefix(text[i:], ` key="`) {
		t.key, i = plainAttribute(text, i+len(` key="`))
		if t.key == nil {
			return false
		}
		if hasPrefix(text[i:], ` value="`) {
			i += len(` value="`)
			t.lead = text[r.at:i]
			t.value, i = plainAttribute(text, i)
			if t.value == nil {
				return false
			}
		}
	}
	c, i := peek(text, i)
	if c == '/' && t.opens && i+1 < len(text) {
		t.ends, c, i = true, text[i+1], i+1
	}
	if c != '>' || i+1-r.at > r.limit {
		return false
	}
	r.at, r.line, r.tagLine, r.tagText = i+1, line, line, text[start:i+1]
	return true
}

// plainAttribute reads from after an opening quote to after the closing one. It
// returns nil if the library has to look: at an entity, a control character, a
// stray <, or the byte that starts the two code points that XML forbids.
func plainAttribute(text []byte, start int) ([]byte, int) {
	for i := start; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		quoteOrEntity := zeroBytes((word | lowBits*('"'^'&')) ^ lowBits*'&')
		if found := controls(word) | quoteOrEntity | zeroBytes(word^lowBits*'<') | zeroBytes(word^lowBits*0xef); found != 0 {
			i += bits.TrailingZeros64(found) / 8
			if text[i] == '"' {
				return text[start:i], i + 1
			}
			break
		}
	}
	return nil, start
}
