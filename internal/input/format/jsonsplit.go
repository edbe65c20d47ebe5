package format

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// FindJSON tells from the start of text how its records are laid out. Unless
// text is all there is to see, it returns nil if that takes more.
func FindJSON(name Name, text []byte, all bool) Format {
	text = text[skipSpace(text, 0):]
	line, rest, whole := bytes.Cut(text, []byte{'\n'})
	switch {
	case bytes.HasPrefix(text, []byte("[")):
		inner := text[skipSpace(text, 1):]
		if len(inner) > 0 && (inner[0] == '{' || inner[0] == '[') || whole && isBlank(line[1:]) {
			return &jsonDocument{array: true, expect: opening}
		}
		if name == JSON && isBlank(rest) {
			// Only a second line makes this one a cell and not the whole array.
			if !all {
				return nil
			}
			return &jsonDocument{array: true, expect: opening}
		}
	case name == JSON && len(text) > 0, whole && !jsontext.Value(line).IsValid(jsonOptions...) && opensObject(line):
		return &jsonDocument{}
	}
	if !whole && !all {
		return nil
	}
	if name == JSON {
		return &jsonDocument{}
	}
	return jsonLines{}
}

// opensObject reports whether a line looks like the first of an indented object.
func opensObject(line []byte) bool {
	line = bytes.TrimSpace(line)
	return string(line) == "{" || line[0] == '{' && line[len(line)-1] == ','
}

// jsonLines has one record on each line.
type jsonLines struct{ byLine }

func (jsonLines) NewParser(sink *observe.Sink) Parser { return newJSONParser(sink).lines }

// A jsonDocument has records that may span lines: the elements of one array, or
// values that just follow each other. Cutting checks the array's own brackets
// and commas and blanks them out, so that a parser sees only the latter kind.
type jsonDocument struct {
	array  bool
	expect expectation

	depth             int // within a record
	inString, escaped bool
}

// An expectation is what may come next between the records.
type expectation uint8

const (
	record expectation = iota
	opening
	recordOrClosing
	commaOrClosing
	nothing
)

var expectations = [...]string{
	record:          "an object or an array of observations",
	opening:         "[",
	recordOrClosing: `an object or an array of observations, as in [["a"], ["b", "c"]]`,
	commaOrClosing:  "a comma or ]",
	nothing:         "nothing after the array",
}

func (d *jsonDocument) NewParser(sink *observe.Sink) Parser { return newJSONParser(sink).values }

func (d *jsonDocument) Cut(text []byte, seen int, line int64, end bool) (n int, _ *observe.Problem) {
	for i := seen; i < len(text); i++ {
		if d.depth > 0 {
			if i = d.skipRecord(text, i); i < len(text) {
				n = i + 1
			}
			continue
		}
		switch c := text[i]; {
		case isSpace(c):
		case d.punctuation(c):
			text[i] = ' '
		case (c == '{' || c == '[') && (d.expect == record || d.expect == recordOrClosing):
			if d.depth = 1; d.array {
				d.expect = commaOrClosing
			}
			n = i
		default:
			return i, observe.Problemf(line+CountLines(text[:i]), "invalid JSON: expected %s, found: %s",
				expectations[d.expect], observe.Excerpt(firstLine(text[i:])))
		}
		if text[i] == '\n' {
			n = i + 1
		}
	}
	switch {
	case d.depth > maxDepth:
		return n, tooDeep(line+CountLines(text[:n]), text[n:])
	case end && d.depth > 0:
		// The parser will say what is wrong with the last record.
		return len(text), nil
	case end && d.array && d.expect != nothing:
		return n, observe.Problemf(line+CountLines(text[:n])-1, "the JSON array is never closed, so the file is truncated")
	}
	return n, nil
}

// punctuation accepts a bracket or a comma of the outer array.
func (d *jsonDocument) punctuation(c byte) bool {
	switch {
	case c == '[' && d.expect == opening:
		d.expect = recordOrClosing
	case c == ',' && d.expect == commaOrClosing:
		d.expect = record
	case c == ']' && (d.expect == recordOrClosing || d.expect == commaOrClosing):
		d.expect = nothing
	default:
		return false
	}
	return true
}

var structural = [256]bool{'"': true, '\\': true, '{': true, '}': true, '[': true, ']': true, '\n': true}

// skipRecord returns the place of the bracket that closes the current record, or
// len(text). A line end within a string ends it too, for the parser to refuse.
func (d *jsonDocument) skipRecord(text []byte, i int) int {
	for ; i < len(text) && d.depth <= maxDepth; i++ {
		switch c := text[i]; {
		case d.escaped:
			d.escaped = false
		case !structural[c]:
		case c == '"':
			d.inString = !d.inString
		case d.inString && c == '\n':
			d.inString, d.depth = false, 0
			return i
		case d.inString:
			d.escaped = c == '\\'
		case c == '{' || c == '[':
			d.depth++
		case c == '}' || c == ']':
			if d.depth--; d.depth == 0 {
				return i
			}
		}
	}
	return len(text)
}

func tooDeep(line int64, text []byte) *observe.Problem {
	return observe.Problemf(line, "nesting is deeper than the limit of %d levels, in: %s", maxDepth, observe.Excerpt(text))
}
