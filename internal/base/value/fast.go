package value

import "encoding/binary"

const zeros = 0x3030303030303030 // eight times '0'

// allDigits reports whether each byte of a word, less zeros, is below 10.
func allDigits(word uint64) bool {
	return (word|(word+0x7676767676767676))&0x8080808080808080 == 0
}

// pairs makes each byte of a word of digits the number that it and the next spell.
func pairs(word uint64) uint64 { return word*10 + word>>8 }

func eightDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// Digits is a fast path for a number of nothing but digits. It may refuse one.
func Digits(text []byte) (n uint64, ok bool) {
	if len(text) == 0 || len(text) > 19 || cap(text) < 8 {
		return 0, false
	}
	head := (len(text)-1)&7 + 1 // what the word holds beyond these is shifted out
	word := (binary.LittleEndian.Uint64(text[:8]) ^ zeros) << ((64 - 8*head) & 63)
	n, ok = eightDigits(word), allDigits(word)
	for text = text[head:]; len(text) >= 8; text = text[8:] {
		word = binary.LittleEndian.Uint64(text) ^ zeros
		n, ok = n*1e8+eightDigits(word), ok && allDigits(word)
	}
	return n, ok
}

// ParseISO is the fast path of ParseTime, for times like 2006-01-02T15:04:05 with
// an optional fraction, and then nothing, Z or an offset like +01:00.
func ParseISO(text []byte) (Instant, bool) { return new(ISOReader).Parse(text) }

// An ISOReader remembers its last date, which the next time of a log mostly has too.
type ISOReader struct {
	month    uint64 // as text, with the year
	day      uint16 // likewise
	midnight int64
}

// Parse is ParseISO.
func (r *ISOReader) Parse(text []byte) (Instant, bool) {
	if len(text) < 19 || text[10] != 'T' && text[10] != ' ' {
		return Instant{}, false
	}
	month, day := binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint16(text[8:])
	if (month != r.month || day != r.day || day == 0) && !r.readDate(month, day) {
		return Instant{}, false
	}
	const clockShape, clockMarks = 0x30303a30303a3030, 0x0000ff0000ff0000 // 00:00:00
	clock := binary.LittleEndian.Uint64(text[11:]) ^ clockShape
	ok := allDigits(clock) && clock&clockMarks == 0
	clock = pairs(clock)
	hour, minute, second := clock&0xff, clock>>24&0xff, clock>>48&0xff
	ok = ok && hour < 24 && minute < 60 && second <= 60
	seconds := r.midnight + int64(hour*3600+minute*60+second)
	t, rest := Instant{Seconds: seconds}, text[19:]
	if len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]) {
		i := 1
		for ; i < len(rest) && i < len(nanosPerDigit) && isDigit(rest[i]); i++ {
			t.Nanos += int64(rest[i]-'0') * nanosPerDigit[i]
		}
		rest = rest[i:]
	}
	if second == leapSecond {
		t.Nanos = 0
	}
	t.Offset.Known = len(rest) > 0
	if len(rest) != len("+01:00") {
		return t, ok && (len(rest) == 0 || string(rest) == "Z")
	}
	hours, hoursOK := twoDigits(rest[1], rest[2])
	minutes, minutesOK := twoDigits(rest[4], rest[5])
	offset := int64(hours*3600 + minutes*60)
	if rest[0] == '-' {
		offset = -offset
	}
	t.Seconds -= offset
	t.Offset.East = int32(offset)
	return t, ok && (rest[0] == '+' || rest[0] == '-') && rest[3] == ':' && hoursOK && minutesOK && hours < 24 && minutes < 60
}

func (r *ISOReader) readDate(month uint64, day uint16) bool {
	const dateShape, dateMarks = 0x2d30302d30303030, 0xff0000ff00000000 // 0000-00-
	date := month ^ dateShape
	number, ok := twoDigits(byte(day), byte(day>>8))
	if !ok || !allDigits(date) || date&dateMarks != 0 {
		return false
	}
	date = pairs(date)
	midnight, ok := secondsSince1970(int(date&0xff*100+date>>16&0xff), int(date>>40&0xff), number, 0, 0, 0)
	if ok {
		*r = ISOReader{month, day, midnight}
	}
	return ok
}

var nanosPerDigit = [...]int64{1: 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}

func twoDigits(tens, ones byte) (int, bool) {
	return int(tens-'0')*10 + int(ones-'0'), isDigit(tens) && isDigit(ones)
}
