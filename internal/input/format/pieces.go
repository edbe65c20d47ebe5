package format

import (
	"bytes"
	"iter"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
)

// A driver is the part of a container runtime that writes a service's lines to a
// file. It splits long ones into pieces, and those of two streams may interleave.
type driver uint8

const (
	noDriver driver = iota
	criDriver
	dockerDriver // json-file
)

// A piece is a line of a driver's file.
type piece struct {
	start, end int // of the service's text
	stream     int // 0 or 1
	partial    bool
}

// findDriver goes by the first line of text.
func findDriver(text []byte) driver {
	if _, ok := criDriver.piece(firstLine(text)); ok {
		return criDriver
	}
	// Log shippers write the same members but drop the line ends, and split nothing.
	const pieceSize = 16 << 10
	for line := range lines(text, 1) {
		if p, ok := dockerDriver.piece(line); !ok {
			break
		} else if !p.partial || p.end-p.start >= pieceSize {
			return dockerDriver
		}
	}
	return noDriver
}

func (d driver) piece(text []byte) (p piece, ok bool) {
	switch d {
	case criDriver:
		at := timeLength(text) + 1
		if at == 1 || at > len(text) {
			return p, false
		}
		stream, partial, size := criTags(text[at:])
		if string(stream) == "stderr" {
			p.stream = 1
		}
		p.start, p.end, p.partial = at+size, len(text), partial
		return p, size > 0
	case dockerDriver:
		return dockerPiece(text)
	}
	return p, false
}

// dockerPiece reads {"log":"TEXT\n","stream":"stdout",...}, where only the last
// piece of a line has the \n.
func dockerPiece(text []byte) (p piece, ok bool) {
	if !hasPrefix(text, `{"log":`) {
		return p, false
	}
	c, quote := peek(text, len(`{"log":`))
	// Within a string these quotes would be escaped. The name is mostly near the end.
	tail := max(0, len(text)-64)
	name := tail + bytes.Index(text[tail:], []byte(`"stream":`))
	if name < tail {
		name = bytes.Index(text, []byte(`"stream":`))
	}
	if c != '"' || name <= quote {
		return p, false
	}
	before := bytes.TrimRight(text[quote+1:name], " ")
	if !bytes.HasSuffix(before, []byte(`",`)) {
		return p, false
	}
	p.start, p.end = quote+1, quote+1+len(before)-len(`",`)
	if _, at := peek(text, name+len(`"stream":`)); hasPrefix(text[at:], `"stderr"`) {
		p.stream = 1
	}
	rest, endsInN := bytes.CutSuffix(text[p.start:p.end], []byte("n"))
	p.partial = !endsInN || (len(rest)-len(bytes.TrimRight(rest, `\`)))%2 == 0
	return p, true
}

var plainEscapes = [256]byte{'"': '"', '\\': '\\', 'n': '\n', 't': '\t'}

// unescapeDocker returns the text of a JSON string, in room if that is large enough.
// JSON within JSON has an escape every few bytes, which jsontext is slow at.
func unescapeDocker(room, quoted []byte) ([]byte, error) {
	room, n := slices.Grow(room[:0], len(quoted))[:len(quoted)], 0
	for i, inner := 0, quoted[1:len(quoted)-1]; i < len(inner); i, n = i+1, n+1 {
		c := inner[i]
		if c == '\\' && i+1 < len(inner) {
			i++
			c = plainEscapes[inner[i]]
		} else if c == '"' || c == '\\' || c < ' ' {
			c = 0
		}
		room[n] = c
		if c == 0 {
			return jsontext.AppendUnquote(room[:0], quoted)
		}
	}
	return room[:n], nil
}

// A logLine is a line as its service wrote it.
type logLine struct {
	// text is spelt as if the driver had not split it.
	text   []byte
	number int64 // of the first piece
	// after is where the text may be cut once this line has gone, or 0 if another
	// line has begun by then.
	after      int
	unfinished bool
}

// lines yields the lines that are not blank, each where its last piece is. The
// unfinished ones come at the end.
func (d driver) lines(text []byte, first int64) iter.Seq[logLine] {
	return func(yield func(logLine) bool) {
		var begun [2]logLine
		var ends [2][]byte // what follows the service's text in the latest piece
		var latest int64   // the last line that has ended a record
		for line, number := range lines(text, first) {
			l := logLine{text: line, number: number}
			if p, ok := d.piece(line); ok && (p.partial || begun[p.stream].unfinished) {
				b := &begun[p.stream]
				if !b.unfinished {
					*b = logLine{text: slices.Clone(line[:p.start]), number: number, unfinished: true}
					if d == criDriver {
						b.text[timeLength(line)+len(" stdout ")] = 'F'
					}
				}
				b.text, ends[p.stream] = append(b.text, line[p.start:p.end]...), line[p.end:]
				if p.partial {
					continue
				}
				l, b.unfinished = logLine{text: append(b.text, line[p.end:]...), number: b.number}, false
				if d == criDriver && latest > l.number { // with the time of its first piece, time would run backwards
					l.text = slices.Concat(line[:timeLength(line)], l.text[timeLength(l.text):])
				}
			}
			latest = number
			if !begun[0].unfinished && !begun[1].unfinished {
				l.after = cap(text) - cap(line) + len(line) + 1
			}
			if !yield(l) {
				return
			}
		}
		for stream, l := range begun {
			l.text = append(l.text, ends[stream]...)
			if l.unfinished && !yield(l) {
				return
			}
		}
	}
}
