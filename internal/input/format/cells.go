package format

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Cells is the trace format: a line is a cell such as b,d or, in the paper's
// notation, a whole case such as [c - a - b,d - b,END]. A cell may end in
// fields, as b,d{time=1.5} does.
type Cells struct {
	byLine
	// Guessed says that nothing but the look of the input chose this format.
	Guessed bool
}

// NewParser implements Format.
func (c *Cells) NewParser(sink *observe.Sink) Parser {
	p := &cellParser{sink: sink, guessed: c.Guessed}
	return func(chunk []byte, first int64) {
		for text, line := range lines(chunk, first) {
			err := p.line(bytes.TrimSpace(text), line)
			if err != nil && c.Guessed && isStructured(bytes.TrimSpace(text), sink.Plan()) {
				err = errLog
			}
			// These say that the whole input is misread, so no line is skipped for them.
			if err != nil && (errors.Is(err, errTable) || errors.Is(err, errLog) || errors.Is(err, errEnd)) {
				sink.Drop()
				sink.Failf(line, "%w, in: %s", err, observe.Excerpt(text))
			} else if err != nil {
				reject(sink, observe.Problemf(line, "%w, in: %s", err, observe.Excerpt(text)), text)
			}
			if sink.Failed() {
				return
			}
		}
	}
}

type cellParser struct {
	sink    *observe.Sink
	guessed bool
}

var (
	errMixed     = errors.New("lines in brackets, which are whole cases, are mixed with lines that are single cells")
	errEnd       = errors.New(`END may stand only in the last cell; write "END" for an observation of that name`)
	errNoName    = errors.New("expected an observation, or {} for an empty cell")
	errQuote     = errors.New("a double quote is not closed")
	errBracket   = errors.New("expected ] at the end of the line")
	errNoBracket = errors.New(`cells divided by " - " need brackets around them; if it is part of a name, put that in double quotes`)
	errHyphen    = errors.New(`some hyphens have spaces around them and some do not; put a name with a hyphen in double quotes`)
	errLog       = errors.New("this looks like a line of a log, not like observations; give --format log or --format trace")
	errTable     = errors.New("this looks like a row of a table, not like observations; give --format csv or --format trace")
)

func (p *cellParser) line(text []byte, line int64) error {
	notation := &p.sink.State().Notation
	switch {
	case text[0] == '#':
		return nil
	case text[0] == '[' && notation.Cells, text[0] != '[' && notation.Cases:
		return errMixed
	case text[0] == '[':
		// A line that is skipped must not leave half a case behind.
		if p.sink.Plan().Lenient {
			if err := p.wholeCase(text, line, true); err != nil {
				return err
			}
		}
		notation.Cases = true
		return p.wholeCase(text, line, false)
	case notation.End != 0:
		return fmt.Errorf("a cell follows END on line %d; %w", notation.End, errEnd)
	}
	_, end, err := p.cell(text, false)
	if err != nil {
		return err
	}
	notation.Cells = true
	if end {
		notation.End = line
	}
	p.sink.End(&observe.Record{Line: line, Text: text})
	return nil
}

// BracketsAreCases reports whether a line in brackets is a case, or only its cells.
func BracketsAreCases(plan *observe.Plan) bool { return !plan.NoCase && plan.Case == "" }

func (p *cellParser) wholeCase(text []byte, line int64, onlyCheck bool) error {
	text, closed := bytes.CutSuffix(text[1:], []byte("]"))
	if !closed {
		return errBracket
	}
	var ownCase []byte
	if BracketsAreCases(p.sink.Plan()) {
		ownCase = []byte{} // the reader numbers it
	}
	for spaced, tight := false, false; ; {
		rest, end, err := p.cell(text, true)
		if err != nil {
			return err
		}
		cell := text[:len(text)-len(rest)]
		if len(rest) > 0 {
			if isSpace(cell[len(cell)-1]) || len(rest) > 1 && isSpace(rest[1]) {
				spaced = true
			} else {
				tight = true
			}
		}
		switch {
		case spaced && tight:
			return errHyphen
		case end && len(rest) > 0:
			return errEnd
		case onlyCheck:
			p.sink.Drop()
		case !p.sink.End(&observe.Record{Line: line, Text: cell, Case: ownCase}):
			return nil
		}
		if len(rest) > 0 {
			text = rest[1:]
			continue
		}
		if ownCase != nil && !onlyCheck {
			p.sink.EndCase(nil)
		}
		return nil
	}
}

// cell shows the observations of one cell. What is left is empty, or else, in
// brackets, starts with the hyphen before the next cell.
func (p *cellParser) cell(text []byte, bracketed bool) (rest []byte, end bool, err error) {
	rest, empty := bytes.CutPrefix(text[skipSpace(text, 0):], []byte("{}"))
	for more := !empty && !hasPrefix(rest, "{"); ; more = true {
		if more {
			var isEnd bool
			rest, isEnd, err = p.name(rest[skipSpace(rest, 0):], bracketed)
			if err != nil {
				return nil, false, err
			}
			end = end || isEnd
		}
		rest = rest[skipSpace(rest, 0):]
		if hasPrefix(rest, "{") {
			rest, isEnd, err := p.lastFields(rest, bracketed)
			return rest, end || isEnd, err
		}
		if endsCell(rest, bracketed) {
			return rest, end, nil
		}
		if rest[0] != ',' {
			return nil, false, fmt.Errorf("expected a comma before %s; put a name with brackets, braces or quotes in double quotes", observe.Quote(rest))
		}
		rest = rest[1:]
	}
}

func endsCell(rest []byte, bracketed bool) bool { return len(rest) == 0 || bracketed && rest[0] == '-' }

// endsName marks what cannot be part of a name without quotes.
var endsName = [256]bool{',': true, '"': true, '[': true, ']': true, '{': true, '}': true, '`': true}

func (p *cellParser) name(text []byte, bracketed bool) (rest []byte, end bool, err error) {
	if len(text) > 0 && text[0] == '"' {
		name, rest, err := cutQuoted(text)
		if err == nil {
			p.sink.Show(name)
		}
		return rest, false, err
	}
	n := 0
	for ; n < len(text) && !endsName[text[n]]; n++ {
		if text[n] != '-' {
			continue
		}
		if bracketed {
			break
		}
		if n > 0 && bytes.HasPrefix(text[n-1:], []byte(" - ")) {
			return nil, false, errNoBracket
		}
	}
	name := bytes.TrimSpace(text[:n])
	switch {
	case len(name) == 0:
		return nil, false, errNoName
	case string(name) == "END":
		return text[n:], true, nil
	case p.guessed && (string(name) == "0" || string(name) == "1" || value.Is(name, "true") || value.Is(name, "false")):
		return nil, false, errTable
	}
	p.sink.Show(name)
	return text[n:], false, nil
}

// cutQuoted reads from an opening quote to the closing one.
func cutQuoted(text []byte) (content, rest []byte, err error) {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return unescape(text[1:i]), text[i+1:], nil
		}
	}
	return nil, nil, errQuote
}

var escape = lazy.Regexp(`\\(["\\nt]|u[0-9a-fA-F]{4})`)

// unescape reads the escapes of a quoted name, as a formula spells them.
func unescape(name []byte) []byte {
	if bytes.IndexByte(name, '\\') < 0 {
		return name
	}
	return escape().ReplaceAllFunc(name, func(code []byte) []byte {
		if c, _, _, err := strconv.UnquoteChar(string(code), '"'); err == nil {
			return []byte(string(c))
		}
		return code
	})
}
