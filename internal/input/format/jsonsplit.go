package format

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/input/record"
)

func openJSON(s *Start) (*Opened, error) {
	if isOCEL(s) {
		return openOCEL(s)
	}
	member, decided := firstOTLPMember(s.Text, &s.Hints)
	amongOTLP := s.Records == "" && member != "" || s.Format == spansName
	r := findJSON(s, amongOTLP)
	document, isDocument := r.(*jsonDocument)
	// A line of a live input is a record already, so it does not wait for the next.
	waits := !decided && !s.All && s.Records == "" && (!s.Live || isDocument && document.path == "" && document.expect != opening && !hasPrefix(s.Text, "{}"))
	switch {
	case r == nil, waits:
		return nil, ErrMore
	case s.Format == spansName, amongOTLP && strings.HasSuffix(strings.ToLower(member), "spans") && !s.Endless:
		return openSpans(s, r)
	case amongOTLP:
		return &Opened{Reader: r, Format: s.Format}, nil
	}
	return &Opened{Reader: r, Format: s.Format, Notes: wrapperNotes(s, r)}, nil
}

// A jsonReader can also be read by a parser that another has made.
type jsonReader interface {
	Reader
	parserOf(*jsonParser) Parser
}

// findJSON tells from the start how the records are laid out. It returns nil if that takes more text.
func findJSON(s *Start, amongOTLP bool) jsonReader {
	text := s.Text[skipSpace(s.Text, 0):]
	line, rest, whole := bytes.Cut(text, []byte{'\n'})
	path, decided := findWrapper(s.Records, text, &s.Hints)
	document := &jsonDocument{options: s.Options, amongOTLP: amongOTLP, wrapper: wrapper{path: path}, tolerant: s.Format == logName || s.Lenient}
	switch {
	case !decided && !s.All:
		return nil
	case path != "":
		document.expect = opening
		return document
	case bytes.HasPrefix(text, []byte("[")):
		inner := text[skipSpace(text, 1):]
		alone := s.Format == jsonName && isBlank(rest) // only a second line makes this one a cell and not the whole array
		if len(inner) > 0 && (inner[0] == '{' || inner[0] == '[') || whole && isBlank(line[1:]) || alone && s.All {
			document.expect = opening
			return document
		} else if alone {
			return nil
		}
	case (s.Format == jsonName || s.Format == spansName) && len(text) > 0 && !s.Lenient, whole && !jsontext.Value(line).IsValid(jsonOptions...) && opensObject(line):
		return document
	}
	if !whole && !s.All {
		return nil
	}
	// After a line that is cut short, only line ends tell where the next record starts.
	if (s.Format == jsonName || s.Format == spansName) && (!s.Lenient || !jsontext.Value(line).IsValid(jsonOptions...)) {
		return document
	}
	return jsonLines{options: s.Options, amongOTLP: amongOTLP}
}

// opensObject reports whether a line looks like the first of an indented object.
func opensObject(line []byte) bool {
	line = bytes.TrimSpace(line)
	return string(line) == "{" || len(line) > 0 && line[0] == '{' && line[len(line)-1] == ','
}

// jsonLines has one record on each line.
type jsonLines struct {
	byLine
	options   *Options
	amongOTLP bool
}

func (l jsonLines) NewParser(consumer record.Consumer) Parser {
	return l.parserOf(newJSONParser(newOutput(consumer, l.options)))
}

func (l jsonLines) parserOf(p *jsonParser) Parser {
	p.amongOTLP = l.amongOTLP
	return p.lines
}

// A jsonDocument has records that may span lines: those within a wrapper, or values
// that just follow each other. Cutting checks the wrapper and blanks it out, so
// that a parser sees only the latter kind.
type jsonDocument struct {
	options   *Options
	amongOTLP bool
	wrapper
	nesting
	// tolerant has malformed records skipped, and lines that are outside all JSON.
	tolerant bool
	// waiting says that the last cut stopped at something that was not whole.
	waiting bool
}

func (d *jsonDocument) NewParser(consumer record.Consumer) Parser {
	return d.parserOf(newJSONParser(newOutput(consumer, d.options)))
}

func (d *jsonDocument) parserOf(p *jsonParser) Parser {
	p.records, p.tolerant, p.amongOTLP = d.path, d.tolerant, d.amongOTLP
	return p.values
}

func (d *jsonDocument) Cut(text []byte, seen int, line int64, end bool) (n int, _ *record.Problem) {
	if d.waiting {
		seen, d.waiting = 0, false
	}
	for i := seen; i < len(text) && !d.waiting; {
		if d.depth > 0 {
			i = d.skipRecord(text, i) + 1
			if i <= len(text) {
				n = i
			}
			continue
		}
		size := 1
		switch c := text[i]; {
		case isSpace(c):
		case d.takeRecord(c):
			d.depth, n = 1, i
			i++
			continue
		default:
			size = d.take(text[i:])
		}
		if size == unexpected && d.tolerant && len(d.open) == 0 {
			// The line is left for the parser to skip, and so must not start as a record does.
			size = bytes.IndexByte(text[i:], '\n') + 1
			if size > 0 && (text[i] == '{' || text[i] == '[') {
				text[i] = '?'
			}
		}
		if size == unexpected {
			return i, record.Problemf(line+CountLines(text[:i]), "invalid JSON: expected %s, found: %s",
				d.expected(), record.Excerpt(firstLine(text[i:])))
		}
		if len(d.open) > maxDepth {
			return i, tooDeep(line+CountLines(text[:i]), text[i+size:])
		}
		i += size
		n, d.waiting = i, size == 0
	}
	switch {
	case d.depth > maxDepth:
		return n, tooDeep(line+CountLines(text[:n]), text[n:])
	case end && d.depth > 0:
		n = len(text) // the parser will say what is wrong with the last record
	}
	if end && len(d.open) > 0 {
		return n, record.Problemf(line+CountLines(text)-1, "the JSON %s is never closed, so the file is truncated", d.innermost())
	}
	return n, nil
}

// A nesting is a place within a record.
type nesting struct {
	depth             int
	inString, escaped bool
}

var structural = [256]bool{'"': true, '\\': true, '{': true, '}': true, '[': true, ']': true, '\n': true}

// skipRecord returns the place of the bracket that closes the current record, or
// len(text). A line end within a string ends it too, for the parser to refuse.
func (n *nesting) skipRecord(text []byte, i int) int {
	for ; i < len(text) && n.depth <= maxDepth; i++ {
		for n.inString && !n.escaped && i+8 < len(text) {
			stops := stringStops(binary.LittleEndian.Uint64(text[i:]))
			i += bits.TrailingZeros64(stops) / 8
			if stops != 0 {
				break
			}
		}
		switch c := text[i]; {
		case n.escaped:
			n.escaped = false
		case !structural[c]:
		case c == '"':
			n.inString = !n.inString
		case n.inString && c == '\n':
			n.inString, n.depth = false, 0
			return i
		case n.inString:
			n.escaped = c == '\\'
		case c == '{' || c == '[':
			n.depth++
		case c == '}' || c == ']':
			n.depth--
			if n.depth == 0 {
				return i
			}
		}
	}
	return len(text)
}

func tooDeep(line int64, text []byte) *record.Problem {
	return record.Problemf(line, "nesting is deeper than the limit of %d levels, in: %s", maxDepth, record.Excerpt(text))
}
