package format

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// The fast path for JSON checks a record as strictly as jsontext does. It gives
// up, by returning -1, on anything invalid, on escapes in names, and on deep
// nesting. Records tend to repeat their names in order, so it remembers which
// name followed which and tries that one first.

const (
	fastDepth  = 16
	maxMembers = 4096
)

// A member is a name at some place in the records.
type member struct {
	// spelling is all from the end of the value before it, or from the opening
	// brace, to the start of its own value.
	spelling string
	key      *observe.Key
	path     string

	// These repeat the above in the form that matchFlat wants.
	words, masks [4]uint64
	flag         uint64
	stored       bool

	next     *member // the sibling that last followed it
	first    *member // the child that last came first
	children map[string]*member
}

// plainRecord reads the record at the start of text, which must be on one line,
// and returns its length.
func (p *jsonParser) plainRecord(text []byte) int {
	p.copied = p.copied[:0]
	if text[0] == '{' {
		return p.plainObject(text, 0, &p.root, 0)
	}
	return p.plainNames(text)
}

// peek returns the first byte from i on that is not a blank, and its place.
func peek(text []byte, i int) (byte, int) {
	for ; uint(i) < uint(len(text)); i++ {
		if c := text[i]; c != ' ' {
			return c, i
		}
	}
	return 0, i
}

func (p *jsonParser) plainNames(text []byte) int {
	if text[0] != '[' {
		return -1
	}
	c, i := peek(text, 1)
	if c == ']' {
		return i + 1
	}
	for c == '"' {
		end, escaped := stringEnd(text, i+1)
		if end < 0 || escaped {
			break
		}
		p.sink.Show(text[i+1 : end-1])
		if c, i = peek(text, end); c == ']' {
			return i + 1
		} else if c != ',' {
			break
		}
		c, i = peek(text, i+1)
	}
	return -1
}

// plainObject reads from the opening brace at i.
func (p *jsonParser) plainObject(text []byte, i int, parent *member, depth int) int {
	for link := &parent.first; ; {
		m := *link
		if m == nil || !hasPrefix(text[i:], m.spelling) {
			var end int
			if m, end = p.findMember(text, i, parent, link == &parent.first); m == nil {
				return end
			}
			*link = m
		}
		link = &m.next
		if i = p.plainValue(text, i+len(m.spelling), m, depth); i < 0 {
			return -1
		}
		if i < len(text) && text[i] == '}' {
			return i + 1
		}
	}
}

func (p *jsonParser) plainValue(text []byte, start int, m *member, depth int) (end int) {
	if start >= len(text) {
		return -1
	}
	switch c := text[start]; {
	case c == '"':
		var escaped bool
		if end, escaped = stringEnd(text, start+1); end >= 0 && !escaped && m.key.Needed {
			p.sink.Set(m.key, text[start+1:end-1], observe.Exact)
			return end
		}
	case c == ' ':
		_, start = peek(text, start)
		return p.plainValue(text, start, m, depth)
	case c == '{' && depth < fastDepth:
		end = p.plainObject(text, start, m, depth+1)
	default:
		end = valueEnd(text, start, depth)
	}
	if end >= 0 && m.key.Needed {
		p.set(m.key, text[start:end])
	}
	return end
}

// findMember reads from the opening brace or the last value, at start, to the next
// value. If there is no member, it returns nil and the end of the object or -1.
func (p *jsonParser) findMember(text []byte, start int, parent *member, first bool) (*member, int) {
	c, i := peek(text, start)
	next, name := peek(text, i+1)
	switch {
	case first && next == '}':
		return nil, name + 1
	case !first && c == '}':
		return nil, i + 1
	case !first && c != ',':
		return nil, -1
	}
	colon, escaped := nameEnd(text, name)
	if colon < 0 || escaped {
		return nil, -1
	}
	_, end := peek(text, colon)
	m := parent.children[string(text[start:end])]
	if m != nil || p.members == maxMembers || len(parent.path)+end-start > longestPath {
		return m, -1
	}
	m = &member{spelling: string(text[start:end]), path: string(text[name+1 : bytes.LastIndexByte(text[:colon], '"')])}
	if parent != &p.root {
		m.path = parent.path + "." + m.path
	}
	m.key = p.sink.Key([]byte(m.path))
	m.flag, m.stored = m.key.Flag, m.key.Needed && m.key.Flag == 0
	for at := range min(longestFlat, len(m.spelling)) {
		m.words[at/8] |= uint64(m.spelling[at]) << (at % 8 * 8)
		m.masks[at/8] |= 0xff << (at % 8 * 8)
	}
	if parent.children == nil {
		parent.children = map[string]*member{}
	}
	parent.children[m.spelling] = m
	p.members++
	return m, 0
}

// nameEnd returns the place after a name and its colon.
func nameEnd(text []byte, i int) (end int, escaped bool) {
	if i >= len(text) || text[i] != '"' {
		return -1, false
	}
	end, escaped = stringEnd(text, i+1)
	if c, colon := peek(text, end); c == ':' {
		return colon + 1, escaped
	}
	return -1, false
}

// valueEnd checks the value at i, and returns the place after it.
func valueEnd(text []byte, i, depth int) int {
	if i >= len(text) {
		return -1
	}
	word := "null"
	switch text[i] {
	case '"':
		end, _ := stringEnd(text, i+1)
		return end
	case '[', '{':
		return compositeEnd(text, i, depth+1)
	case 't':
		word = "true"
	case 'f':
		word = "false"
	case 'n':
	default:
		return numberEnd(text, i)
	}
	if !hasPrefix(text[i:], word) {
		return -1
	}
	return i + len(word)
}

// compositeEnd checks an array, or an object within one, whose names are no fields.
func compositeEnd(text []byte, i, depth int) int {
	closing := text[i] + 2 // as ] is to [, so is } to {
	c, i := peek(text, i+1)
	if depth > fastDepth {
		return -1
	}
	for more := c != closing; more; {
		if closing == '}' {
			if i, _ = nameEnd(text, i); i < 0 {
				return -1
			}
			_, i = peek(text, i)
		}
		c, i = peek(text, valueEnd(text, i, depth))
		if more = c == ','; more {
			_, i = peek(text, i+1)
		}
	}
	if c != closing {
		return -1
	}
	return i + 1
}

// stringEnd reads from after an opening quote to after the closing one.
func stringEnd(text []byte, i int) (end int, escaped bool) {
	for i < len(text) {
		if i+8 <= len(text) {
			found := stringStops(binary.LittleEndian.Uint64(text[i:]))
			if i += bits.TrailingZeros64(found) / 8; found == 0 {
				continue
			}
		}
		switch c := text[i]; {
		case c == '"':
			return i + 1, escaped
		case c < ' ':
			return -1, false
		case c == '\\':
			size := escapeLength(text[i:])
			if size == 0 {
				return -1, false
			}
			i, escaped = i+size, true
		default:
			i++
		}
	}
	return -1, false
}

func escapeLength(text []byte) int {
	if len(text) >= 2 && strings.IndexByte(`"\/bfnrt`, text[1]) >= 0 {
		return 2
	}
	if len(text) < 6 || text[1] != 'u' {
		return 0
	}
	for _, c := range text[2:6] {
		if c-'0' > 9 && c|0x20-'a' > 5 {
			return 0
		}
	}
	return 6
}

func numberEnd(text []byte, i int) int {
	if text[i] == '-' {
		i++
	}
	end := digitsEnd(text, i)
	if end < 0 || text[i] == '0' && end > i+1 {
		return -1
	}
	if end < len(text) && text[end] == '.' {
		end = digitsEnd(text, end+1)
	}
	if end < 0 || end+1 >= len(text) || text[end]|0x20 != 'e' {
		return end
	}
	if text[end+1] == '+' || text[end+1] == '-' {
		end++
	}
	return digitsEnd(text, end+1)
}

// digitsEnd returns the place after one or more digits.
func digitsEnd(text []byte, start int) int {
	i := start
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	if i == start {
		return -1
	}
	return i
}
