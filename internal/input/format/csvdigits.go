package format

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// digitRows is the fast path for rows like 0,1,1. They all have one length and
// one shape, so a word checks and decodes four columns at once.
type digitRows struct {
	length int
	groups []digitGroup
}

// A digitGroup is up to four columns.
type digitGroup struct {
	shape, mask uint64     // the mask leaves out the bits that tell 0 from 1
	flags       [16]uint64 // by those bits
}

// newDigitRows returns nil if some column is needed for more than a flag.
func newDigitRows(columns []column) *digitRows {
	d := &digitRows{length: 2 * len(columns)}
	for four := range slices.Chunk(columns, 4) {
		var g digitGroup
		for i, c := range four {
			if c.key != nil && c.flag == 0 {
				return nil
			}
			g.shape |= ('0' | uint64(c.ender)<<8) << (16 * i)
			g.mask |= 0xfffe << (16 * i)
			for digits := range g.flags {
				g.flags[digits] |= c.flag * uint64(digits>>i&1)
			}
		}
		d.groups = append(d.groups, g)
	}
	return d
}

// decode returns the flags of a word, and bits that are set if it has another shape.
func (g *digitGroup) decode(word uint64) (flags, wrong uint64) {
	const digits, gather = 0x0001000100010001, 1<<60 | 1<<45 | 1<<30 | 1<<15
	return g.flags[word&digits*gather>>60], (word ^ g.shape) & g.mask
}

// read returns what is left of the chunk at the first row of another shape.
func (d *digitRows) read(chunk []byte, line int64, sink *observe.Sink) ([]byte, int64) {
	if chunk[0]|1 != '1' {
		return chunk, line
	}
	n := d.decodeAll(chunk, sink.FlagRoom(len(chunk)/d.length))
	sink.AddFlags(n, line, chunk, d.length)
	return chunk[n*d.length:], line + int64(n)
}

func (d *digitRows) decodeAll(text []byte, observed []uint64) (n int) {
	first, others, length, room := &d.groups[0], d.groups[1:], d.length, 8*len(d.groups)
	for at := 0; n < len(observed) && at+room <= len(text); at += length {
		flags, wrong := first.decode(binary.LittleEndian.Uint64(text[at:]))
		for i := range others {
			more, moreWrong := others[i].decode(binary.LittleEndian.Uint64(text[at+8*i+8:]))
			flags, wrong = flags|more, wrong|moreWrong
		}
		if wrong != 0 {
			break
		}
		observed[n] = flags
		n++
	}
	return n
}
