package format

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/rulerunner/rulerunner/trace/internal/observe"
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
	spelling string // with its quotes and its colon
	// word has the first eight bytes of the spelling, under mask.
	word, mask uint64
	path       string
	key        *observe.Key

	next     *member // the sibling that last followed it
	first    *member // the child that last came first
	children map[string]*member
}

// plainRecord reads the record at the start of text, which must be on one line,
// and returns its length.
func (p *jsonParser) plainRecord(text []byte) int {
	p.record.True, p.record.Known, p.copied = 0, 0, p.copied[:0]
	p.showed = text[0] == '['
	switch text[0] {
	case '{':
		return p.plainObject(text, 1, &p.root, 0)
	case '[':
		return p.plainNames(text)
	}
	return -1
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

// plainObject reads from after an opening brace.
func (p *jsonParser) plainObject(text []byte, i int, parent *member, depth int) int {
	c, i := peek(text, i)
	if c == '}' {
		return i + 1
	}
	for link := &parent.first; ; {
		m := *link
		if m == nil || i+8 > len(text) || binary.LittleEndian.Uint64(text[i:])&m.mask != m.word ||
			len(m.spelling) > 8 && !hasPrefix(text[i:], m.spelling) {
			if m = p.findMember(text, i, parent); m == nil {
				return -1
			}
			*link = m
		}
		link = &m.next
		c, i = peek(text, i+len(m.spelling))
		if flag := m.key.Flag; flag != 0 && p.record.Known&flag == 0 && i+8 <= len(text) && isBoolean(text[i:]) {
			// Which Boolean it is cannot be predicted, so there is no branch on it.
			isTrue := uint64(c >> 4 & 1)
			p.record.True |= flag & -isTrue
			p.record.Known |= flag
			i += len("false") - int(isTrue)
		} else if i = p.plainMember(text, i, m, depth); i < 0 {
			return -1
		}
		if c, i = peek(text, i); c == '}' {
			return i + 1
		} else if c != ',' {
			return -1
		}
		_, i = peek(text, i+1)
	}
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// isBoolean reports whether eight bytes start with true or false.
func isBoolean(text []byte) bool {
	const trueWord, falseWord = 0x65757274, 0x65736c6166
	word := binary.LittleEndian.Uint64(text)
	return min(word&(1<<32-1)^trueWord, word&(1<<40-1)^falseWord) == 0
}

func (p *jsonParser) plainMember(text []byte, start int, m *member, depth int) (end int) {
	if start < len(text) && text[start] == '{' && depth < fastDepth {
		end = p.plainObject(text, start+1, m, depth+1)
	} else {
		end = valueEnd(text, start, depth)
	}
	if end < 0 || p.record.Known&m.key.Flag != 0 { // the latter is a repeated name
		return -1
	}
	if m.key.Needed {
		p.set(m.key, text[start:end])
	}
	return end
}

func (p *jsonParser) findMember(text []byte, i int, parent *member) *member {
	end, escaped := nameEnd(text, i)
	if end < 0 || escaped {
		return nil
	}
	m := parent.children[string(text[i:end])]
	if m != nil || p.members == maxMembers || len(parent.path)+end-i > longestPath {
		return m
	}
	m = &member{spelling: string(text[i:end])}
	m.path = m.spelling[1:strings.LastIndexByte(m.spelling, '"')]
	if parent != &p.root {
		m.path = parent.path + "." + m.path
	}
	m.key = p.sink.Key([]byte(m.path))
	for at := range min(8, len(m.spelling)) {
		m.word |= uint64(m.spelling[at]) << (8 * at)
		m.mask |= 0xff << (8 * at)
	}
	if parent.children == nil {
		parent.children = map[string]*member{}
	}
	parent.children[m.spelling] = m
	p.members++
	return m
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
			word := binary.LittleEndian.Uint64(text[i:])
			control := (word - lowBits*' ') &^ word & highBits
			found := zeroBytes(word^lowBits*'"') | zeroBytes(word^lowBits*'\\') | control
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
