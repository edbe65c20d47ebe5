package format

import (
	"encoding/binary"
	"math/bits"

	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// The fastest path for JSON Lines takes objects whose names come as they last
// did, and whose values are Booleans, whole numbers or strings without escapes.
// Its inner loop makes no calls, so its state stays in registers.

// A window is as much as the inner loop looks at without a bounds check: the
// spelling of a member, and a word of its value.
type window [longestFlat + 1 + 8]byte

const longestFlat = 31

// A flatValue is a needed value, other than a flag.
type flatValue struct {
	key        *observe.Key
	start, end int
}

// flatRecords returns what is left of the chunk at the first other line.
func (p *jsonParser) flatRecords(chunk []byte, line int64) ([]byte, int64) {
	for ; ; line++ {
		end, needed, flags, known := matchFlat(chunk, p.root.first, &p.flat)
		if end == 0 {
			return chunk, line
		}
		for _, v := range p.flat[:needed] {
			if chunk[v.start] == '"' {
				p.sink.Set(v.key, chunk[v.start+1:v.end-1], observe.Exact)
			} else {
				p.sink.Set(v.key, chunk[v.start:v.end], observe.Typed)
			}
		}
		if !p.sink.EndSimple(line, flags, nil, chunk[:end]) && !p.sink.End(&observe.Record{Line: line, Text: chunk[:end], True: flags, Known: known}) {
			return nil, line
		}
		chunk = chunk[end+1:]
	}
}

// matchFlat returns the length of the first line, or 0, and how many values it stored.
func matchFlat(text []byte, m *member, values *[16]flatValue) (at, needed int, flags, known uint64) {
	le := binary.LittleEndian
	for ; m != nil && at+len(window{}) <= len(text) && len(m.spelling) <= longestFlat; m = m.next {
		w, size := (*window)(text[at:]), len(m.spelling)&longestFlat
		wrong := (le.Uint64(w[:]) ^ m.words[0]) & m.masks[0]
		if size > 8 {
			wrong |= (le.Uint64(w[8:])^m.words[1])&m.masks[1] | (le.Uint64(w[16:])^m.words[2])&m.masks[2] | (le.Uint64(w[24:])^m.words[3])&m.masks[3]
		}
		if wrong|known&m.flag != 0 { // the latter is a repeated name
			break
		}
		at += size
		start, word := at, le.Uint64(w[size:size+8])
		// Which Boolean it is cannot be predicted, so there is no branch on it.
		isTrue := word >> 4 & 1
		if b := &booleans[isTrue]; word&b.mask == b.word {
			flags, known = flags|m.flag&-isTrue, known|m.flag
			at += len("false") - int(isTrue)
		} else if byte(word) == '"' && m.flag == 0 {
			var stops uint64
			for at++; stops == 0 && at+8 <= len(text); at += bits.TrailingZeros64(stops) / 8 {
				stops = stringStops(le.Uint64(text[at:]))
			}
			if stops == 0 || text[at] != '"' {
				break
			}
			at++
		} else {
			var stops uint64
			for ; stops == 0 && at+8 <= len(text); at += bits.TrailingZeros64(stops) / 8 {
				stops = nonDigits(le.Uint64(text[at:]))
			}
			if stops == 0 || at == start || byte(word) == '0' && at > start+1 || m.flag != 0 {
				break
			}
		}
		if m.stored {
			if needed == len(values) {
				break
			}
			values[needed] = flatValue{m.key, start, at}
			needed++
		}
		if at+1 < len(text) && le.Uint16(text[at:]) == '}'|'\n'<<8 {
			return at + 1, needed, flags, known
		}
	}
	return 0, 0, 0, 0
}

var booleans = [2]struct{ word, mask uint64 }{
	{0x65736c6166, 1<<40 - 1}, // false
	{0x65757274, 1<<32 - 1},   // true
}
