package value

import (
	"bytes"
	"math"
	"math/bits"
)

var durationUnits = map[string]uint64{"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9, "m": 60e9, "h": 3600e9, "d": 86400e9}

// ParseDuration reads a duration such as 500ms or 1.5h or 1h30m, in whole
// nanoseconds. If text is one, fits says whether an int64 holds it.
func ParseDuration(text []byte) (nanos int64, ok, fits bool) {
	text, negative := bytes.CutPrefix(text, []byte("-"))
	var total, overflow uint64
	for s := (timeScanner{text: text}); s.at < len(text); ok = true {
		whole, fraction := s.digits(), []byte(nil)
		if s.skip('.') {
			fraction = s.digits()
		}
		unit := s.durationUnit()
		if len(whole)+len(fraction) == 0 || unit == 0 {
			return 0, false, false
		}
		var count, part uint64
		for _, c := range whole {
			overflow |= count / 1e18
			count = count*10 + uint64(c-'0')
		}
		for i := len(fraction) - 1; i >= 0; i-- {
			part = (part + uint64(fraction[i]-'0')*unit) / 10
		}
		high, low := bits.Mul64(count, unit)
		sum, carry := bits.Add64(total, low, 0)
		total = sum + part
		overflow |= high | carry | sum>>63
	}
	nanos = int64(total)
	if negative {
		nanos = -nanos
	}
	return nanos, ok, ok && overflow == 0 && total <= math.MaxInt64
}

// durationUnit returns the nanoseconds of a unit, or 0. Go writes microseconds as µs.
func (s *timeScanner) durationUnit() uint64 {
	for _, micro := range []string{"\u00b5s", "\u03bcs"} {
		if s.peek() == micro[0] && bytes.HasPrefix(s.text[s.at:], []byte(micro)) {
			s.at += len(micro)
			return durationUnits["us"]
		}
	}
	return durationUnits[string(s.word())]
}

func (s *timeScanner) digits() []byte {
	start := s.at
	for isDigit(s.peek()) {
		s.at++
	}
	return s.text[start:s.at]
}
