package value

import (
	"bytes"
	"math"
)

// Shapes reads times by example. Those of a log mostly differ from an earlier one of
// their length only in some digits, and those digits alone then give the difference.
// That holds for counts, for decimals, and for dates within a minute.
type Shapes [longestShape + 1]shape

const (
	longestShape = 47
	shapeWindow  = 64 // how many bytes are compared
	digitWindow  = 16 // and how many may hold the digits that count
)

// A shape is the texts whose every byte is from lowest to lowest+spread. The zero shape has none.
type shape struct {
	lowest, spread [shapeWindow]byte
	// digits has the places, counted from offset, of those that make a number. It is padded at its start with noDigit.
	digits [digitWindow]byte
	offset int
	// The time is base + step × the number, and must lie in [least, least+choices).
	base, step, least, choices uint64
}

const noDigit = 0x80

// LearnCount takes a number, with or without a point, that stands for nanos. Others of
// its shape are to be read in the same unit, unless they then come before least. The
// byte after a number with a point is part of its shape, since a quote may change its meaning.
func (s *Shapes) LearnCount(c *Column, i int, nanos, least int64, unit uint64) {
	start, end := c.Span(i)
	whole, fraction, pointed := bytes.Cut(c.Text[start:end], []byte{'.'})
	if len(whole) == 0 || digitCount(whole) < len(whole) || digitCount(fraction) < len(fraction) || end-start > longestShape {
		return
	}
	sh := s.learn(c.Text[start:end], 0, len(whole), unit, nanos)
	sh.least, sh.choices = uint64(least), uint64(math.MaxInt64-least)
	if pointed {
		sh.lowest[end-start], sh.spread[end-start] = c.Text[end], 0
	}
}

// LearnClock takes a time that ParseTime reads as nanos. Others of its shape differ only in
// their seconds. It is false for a text that has no seconds after a colon.
func (s *Shapes) LearnClock(text []byte, nanos int64) (learned bool) {
	point := len(text)
	for point >= len("15:04:05") && (text[point-len(":05")] != ':' || text[point-len(":04:05")] != ':') {
		point--
	}
	if point < len("15:04:05") || len(text) > longestShape || max(nanos, -nanos) >= math.MaxInt64-100e9 { // so that the whole minute fits
		return false
	}
	first, isEndOfDay := point-len("05"), string(text[point-len("15:04:05"):][:2]) == "24"
	if isEndOfDay || digitCount(text[first:]) != len("05") || text[first] >= '6' {
		return false
	}
	sh := s.learn(text, first, point, 1e9, nanos)
	sh.least, sh.choices = sh.base, 60e9
	return true
}

// learn lets the digits vary that are from first up to the point, and any that follow it. The
// last before the point counts the given unit.
func (s *Shapes) learn(text []byte, first, point int, unit uint64, nanos int64) *shape {
	sh := &s[len(text)]
	*sh = shape{spread: anyBytes, digits: noDigits, step: unit}
	copy(sh.lowest[:], text)
	clear(sh.spread[:len(text)])
	end := point
	if point < len(text) && (text[point] == '.' || text[point] == ',') {
		end += 1 + digitCount(text[point+1:])
	}
	last := point - 1 // that counts; those below a nanosecond do not
	for at := point + 1; at < end; at++ {
		sh.lowest[at], sh.spread[at] = '0', 9
		if sh.step > 1 {
			last, sh.step = at, sh.step/10
		}
	}
	sh.offset, sh.base = max(0, last+1-digitWindow), uint64(nanos)
	// Digits that could overflow the time stay as they are.
	for at, place, worth := last, digitWindow-1, sh.step; at >= max(first, sh.offset) && worth < 1e18; at-- {
		if at != point {
			sh.lowest[at], sh.spread[at], sh.digits[place] = '0', 9, byte(at-sh.offset)
			sh.base -= worth * uint64(text[at]-'0')
			place, worth = place-1, worth*10
		}
	}
	return sh
}

var (
	anyBytes = [shapeWindow]byte(bytes.Repeat([]byte{0xff}, shapeWindow))
	noDigits = [digitWindow]byte(bytes.Repeat([]byte{noDigit}, digitWindow))
)

func digitCount(text []byte) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

// ReadTimes reads the values that have one of the shapes, as nanoseconds.
func (c *Column) ReadTimes(to []int64, s *Shapes) int {
	if len(to) == 0 || len(c.Text) < shapeWindow {
		return 0
	}
	c.Span(len(to) - 1) // the assembly does not check Bounds
	return readTimes(c, to, s)
}

func portableReadTimes(c *Column, to []int64, s *Shapes) int {
	for i := range to {
		start, end := c.Span(i)
		if uint(end-start) > longestShape || start+shapeWindow > len(c.Text) {
			return i
		}
		sh, text := &s[end-start], (*[shapeWindow]byte)(c.Text[start:])
		for at, b := range text[:end-start+1] {
			if b-sh.lowest[at] > sh.spread[at] {
				return i
			}
		}
		var number uint64
		for _, at := range &sh.digits {
			if at != noDigit {
				number = number*10 + uint64(text[(sh.offset+int(at))%shapeWindow]&15)
			}
		}
		nanos := sh.base + sh.step*number
		if nanos-sh.least >= sh.choices {
			return i
		}
		to[i] = int64(nanos)
	}
	return len(to)
}
