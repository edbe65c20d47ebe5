package needle

import (
	"encoding/binary"
	"iter"
	"unicode/utf8"

	"github.com/coregx/ahocorasick"
)

// A Scanner finds the needles of many patterns. It is immutable, and so safe to share.
type Scanner struct {
	automaton *ahocorasick.Automaton
	// byKey has the needles that each of the automaton's keys is the start of.
	byKey      [][]entry
	longestKey int
}

// An entry is a needle of one pattern.
type entry struct {
	Needle
	folded  string
	pattern int
}

const (
	// keyBytes bounds the keys together, as each of their bytes may take a row of the automaton's table.
	keyBytes = 200_000
	// A key is the start of a needle, and within these lengths.
	leastKeyLength, mostKeyLength = 4, 32
	// window is how much of a text is folded and searched at a time. That bounds the list of finds too.
	window = 256
)

// NewScanner takes the needles of each pattern. There must be at least one needle.
func NewScanner(needles [][]Needle) *Scanner {
	count := 0
	for _, list := range needles {
		count += len(list)
	}
	s := &Scanner{longestKey: min(max(keyBytes/count, leastKeyLength), mostKeyLength)}
	builder, places := ahocorasick.NewBuilder(), map[string]int{}
	for pattern, list := range needles {
		for _, n := range list {
			folded := string(appendFolded(nil, n.Text))
			key := folded[:min(len(folded), s.longestKey)]
			if _, known := places[key]; !known {
				places[key] = len(s.byKey)
				s.byKey = append(s.byKey, nil)
				builder.AddPattern([]byte(key))
			}
			n.Decides = n.Decides && len(n.Text) == utf8.RuneCountInString(n.Text)
			s.byKey[places[key]] = append(s.byKey[places[key]], entry{n, folded, pattern})
		}
	}
	var err error
	s.automaton, err = builder.Build()
	if err != nil {
		panic("needle: " + err.Error()) // it refuses only an empty key, or none
	}
	return s
}

// Scan yields each pattern that the text may match, perhaps several times, and whether it is
// sure to. No other pattern matches. Only a text in ASCII gets a sure answer.
func (s *Scanner) Scan(text []byte) iter.Seq2[int, bool] {
	return func(yield func(pattern int, sure bool) bool) { s.scan(text, yield) }
}

func (s *Scanner) scan(text []byte, yield func(pattern int, sure bool) bool) {
	ascii := isASCII(text)
	if !ascii {
		text = appendFolded(make([]byte, 0, len(text)), string(text))
	}
	var room [window]byte
	for from := 0; ; from += window - (s.longestKey - 1) {
		part := room[:copy(room[:], text[from:])]
		lowerASCII(room[:(len(part)+7)&^7])
		for _, found := range s.automaton.FindAllOverlapping(part) {
			for i := range s.byKey[found.PatternID] {
				e, at := &s.byKey[found.PatternID][i], from+found.Start
				sure := ascii && e.Decides
				if e.isAt(text, at) && (!sure || e.fits(text, at)) && !yield(e.pattern, sure) {
					return
				}
			}
		}
		if from+window >= len(text) {
			return
		}
	}
}

// isAt reports whether the whole needle starts at a place, in any letter case.
func (e *entry) isAt(text []byte, at int) bool {
	if len(text)-at < len(e.folded) {
		return false
	}
	for i := len(e.folded) - 1; i >= leastKeyLength; i-- { // the start is known to be the key
		if c := text[at+i]; c != e.folded[i] && (c-'A' > 'Z'-'A' || c|0x20 != e.folded[i]) {
			return false
		}
	}
	return true
}

// fits reports whether a needle that isAt a place has the edges and the letter case that it asks for.
func (e *entry) fits(text []byte, at int) bool {
	end := at + len(e.Text)
	return (!e.AtStart || at == 0) && (!e.AtEnd || end == len(text)) && (e.AnyCase || string(text[at:end]) == e.Text)
}

// eachByte repeats a byte through a word.
const eachByte = 0x0101010101010101

func isASCII(text []byte) bool {
	var all uint64
	for ; len(text) >= 8; text = text[8:] {
		all |= binary.LittleEndian.Uint64(text)
	}
	for _, c := range text {
		all |= uint64(c)
	}
	return all&(0x80*eachByte) == 0
}

// lowerASCII lowers the letters from A to Z in place, in whole words.
func lowerASCII(text []byte) {
	for ; len(text) >= 8; text = text[8:] {
		word := binary.LittleEndian.Uint64(text)
		low := word & (0x7f * eachByte)
		// The top bit of a byte is set by the first sum from A on, and by the second past Z.
		upper := (low + (0x80-'A')*eachByte) &^ (low + (0x7f-'Z')*eachByte) &^ word & (0x80 * eachByte)
		binary.LittleEndian.PutUint64(text, word|upper>>2)
	}
}
