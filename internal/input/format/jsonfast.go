package format

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"strings"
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
	// words is the start of the spelling, and masks has the bytes that it takes.
	words, masks [4]uint64
	column       int // in the hitTable, or -1 if the key is not needed
	path         string
	// encloses says that a field within it is asked for, which a list would hide.
	encloses bool

	next     guess // of the sibling that follows it
	first    guess // of its first child
	children map[string]*member
}

// A guess has the members that last came at some place, the latest first.
type guess [4]*member

// A hit is a needed value of a record, as it is written.
type hit struct{ column, start, end int }

// markStops prepares for plainRecord to read records of text.
func (p *jsonParser) markStops(text []byte) { p.stops.Find(text, '"', '\\', ' ') }

// plainRecord reads the record at start, which must be on one line, and returns its end.
func (p *jsonParser) plainRecord(text []byte, start int) int {
	if p.options.PlainPath {
		return -1
	}
	if text[start] != '{' {
		return p.plainNames(text, start)
	}
	p.hits = p.hits[:0]
	end := p.plainObject(text, start, &p.root, 0)
	if end >= 0 {
		p.addHits(text, p.hits)
	}
	return end
}

func (p *jsonParser) addHits(text []byte, hits []hit) {
	p.copied = p.copied[:0]
	for _, h := range hits {
		p.set(p.rows.Columns[h.column].Key, text[h.start:h.end])
	}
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

func (p *jsonParser) plainNames(text []byte, start int) int {
	if text[start] != '[' {
		return -1
	}
	c, i := peek(text, start+1)
	if c == ']' {
		return i + 1
	}
	for c == '"' {
		end, escaped := stringEnd(text, i+1)
		if end < 0 || escaped {
			break
		}
		p.addName(text[i+1 : end-1])
		c, i = peek(text, end)
		if c == ']' {
			return i + 1
		} else if c != ',' {
			break
		}
		c, i = peek(text, i+1)
	}
	return -1
}

// plainObject reads from the opening brace at i, and adds to p.hits.
func (p *jsonParser) plainObject(text []byte, i int, parent *member, depth int) int {
	for expected := &parent.first; ; {
		i, expected = p.quickMembers(text, i, expected)
		if expected == nil {
			return i
		}
		m, end := p.nextMember(text, i, parent, expected)
		if m == nil {
			return end
		}
		i, expected = p.plainValue(text, i+len(m.spelling), m, depth), &m.next
		if i < 0 {
			return -1
		} else if i < len(text) && text[i] == '}' {
			return i + 1
		}
	}
}

func (p *jsonParser) plainValue(text []byte, start int, m *member, depth int) (end int) {
	c, start := peek(text, start)
	intricate := c == '{' || c == '['
	switch {
	case c == '"':
		end, intricate = stringEnd(text, start+1)
	case c == '{' && depth < fastDepth:
		end = p.plainObject(text, start, m, depth+1)
	case c == '[' && m.encloses:
		return -1
	default:
		end = valueEnd(text, start, depth)
	}
	if end >= 0 && m.column >= 0 {
		p.hits, p.intricate = append(p.hits, hit{m.column, start, end}), p.intricate || intricate
	}
	return end
}

// nextMember is findMember, but tries what is expected first, and learns from the result.
func (p *jsonParser) nextMember(text []byte, start int, parent *member, expected *guess) (m *member, end int) {
	at := 0
	for at < len(expected) && expected[at] != nil && !hasPrefix(text[start:], expected[at].spelling) {
		at++
	}
	if at < len(expected) {
		m = expected[at]
	}
	if m == nil {
		m, end = p.findMember(text, start, parent, expected == &parent.first)
		if m == nil {
			return nil, end
		}
	}
	for at = min(at, len(expected)-1); at > 0; at-- {
		expected[at] = expected[at-1]
	}
	expected[0] = m
	return m, 0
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
	if m != nil || p.ahead || p.members == maxMembers || len(parent.path)+end-start > longestPath {
		return m, -1
	}
	m = &member{spelling: string(text[start:end]), path: string(text[name+1 : bytes.LastIndexByte(text[:colon], '"')])}
	if parent != &p.root {
		m.path = parent.path + "." + m.path
	}
	m.column, m.encloses = -1, len(p.askedWithin(m.path)) > 0
	if key := p.consumer.Key([]byte(m.path)); key.Needed {
		m.column = p.rows.columnOf(key)
	}
	for at := range min(longestQuick, len(m.spelling)) {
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
			i, _ = nameEnd(text, i)
			if i < 0 {
				return -1
			}
			_, i = peek(text, i)
		}
		c, i = peek(text, valueEnd(text, i, depth))
		more = c == ','
		if more {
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
			i += bits.TrailingZeros64(found) / 8
			if found == 0 {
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
	for others := uint64(0); others == 0 && i+8 <= len(text); i += bits.TrailingZeros64(others) / 8 {
		others = nonDigits(binary.LittleEndian.Uint64(text[i:]))
	}
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	if i == start {
		return -1
	}
	return i
}
