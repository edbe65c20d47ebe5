package format

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

func openTrace(s *Start) (*Opened, error) {
	return &Opened{Reader: &traceReader{options: s.Options, guessed: s.Guessed}, Format: s.Format}, nil
}

// A traceReader reads the trace format. A line is a cell such as b,d or, in the paper's
// notation, a whole case such as [c - a - b,d - b,END]. A cell may end in fields, as
// b,d{time=1.5} does.
type traceReader struct {
	byLine
	options *Options
	guessed bool
}

// NewParser implements Reader.
func (r *traceReader) NewParser(consumer record.Consumer) Parser {
	p := &cellParser{output: newOutput(consumer, r.options), guessed: r.guessed}
	return p.parse
}

// A cellParser yields a record for each cell of a trace.
type cellParser struct {
	*output
	guessed bool
}

func (p *cellParser) parse(chunk Chunk) {
	for text, line := range lines(chunk.Text, chunk.Line) {
		if err := p.line(trimSpace(text), line, chunk.State); err != nil {
			p.refuse(err, text, line)
		}
		if p.consumer.Failed() {
			return
		}
	}
}

func (p *cellParser) refuse(err error, text []byte, line int64) {
	if p.guessed && isStructured(bytes.TrimSpace(text), &p.options.Hints) {
		err = errLog
	}
	problem := record.Problemf(line, "%w, in: %s", err, record.Excerpt(text))
	// These say that the whole input is misread, so no line is skipped for them.
	if errors.Is(err, errTable) || errors.Is(err, errLog) || errors.Is(err, errEnd) {
		p.fail(problem)
	} else {
		p.reject(problem, text)
	}
}

var (
	errMixed     = errors.New("lines in brackets, which are whole cases, are mixed with lines that are single cells")
	errEnd       = errors.New(`END may stand only in the last cell; write "END" for an observation of that name`)
	errNoName    = errors.New("expected an observation, or {} for an empty cell")
	errQuote     = errors.New("a double quote is not closed")
	errBracket   = errors.New("expected ] at the end of the line")
	errNoBracket = errors.New(`cells divided by " - " need brackets around them; if it is part of a name, put that in double quotes`)
	errHyphen    = errors.New(`some hyphens have spaces around them and some do not; put a name with a hyphen in double quotes`)
	errLog       = message.Errorf("this looks like a line of a log, not like observations; give %s log or %[1]s trace", option.Format)
	errTable     = message.Errorf("this looks like a row of a table, not like observations; give %s csv or %[1]s trace", option.Format)
)

func (p *cellParser) line(text []byte, line int64, state *State) error {
	switch {
	case text[0] == '#':
		return nil
	case text[0] == '[' && state.CellLines, text[0] != '[' && state.CaseLines:
		return errMixed
	case text[0] == '[':
		// A line that is skipped must not leave half a case behind.
		if p.options.Lenient {
			if err := p.wholeCase(text, line, true); err != nil {
				return err
			}
		}
		state.CaseLines = true
		return p.wholeCase(text, line, false)
	case state.endLine != 0:
		return fmt.Errorf("a cell follows END on line %d; %w", state.endLine, errEnd)
	}
	_, end, err := p.cell(text, false)
	if err != nil {
		return err
	}
	state.CellLines = true
	if end {
		state.endLine = line
	}
	p.yield(line, text)
	return nil
}

// BracketsAreCases reports whether a line in brackets is a case, or only its cells.
func (o *Options) BracketsAreCases() bool { return o.givesCases() }

func (p *cellParser) wholeCase(text []byte, line int64, onlyCheck bool) error {
	text, closed := bytes.CutSuffix(text[1:], []byte("]"))
	if !closed {
		return errBracket
	}
	isCase := p.options.BracketsAreCases()
	if isCase {
		p.Case = []byte{} // the cases are numbered later, in order
		defer func() { p.Case = nil }()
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
			p.Clear()
		case !p.yield(line, cell):
			return nil
		}
		if len(rest) > 0 {
			text = rest[1:]
			continue
		}
		if isCase && !onlyCheck {
			p.consumer.EndCase(nil)
		}
		return nil
	}
}

// cell reads the names and fields of one cell. What is left is empty, or else, in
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
			return nil, false, fmt.Errorf("expected a comma before %s; put a name with brackets, braces or quotes in double quotes", record.Quote(rest))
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
			p.addName(name)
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
	name := trimSpace(text[:n])
	switch {
	case len(name) == 0:
		return nil, false, errNoName
	case string(name) == "END":
		return text[n:], true, nil
	case p.guessed && (string(name) == "0" || string(name) == "1" || value.Is(name, "true") || value.Is(name, "false")):
		return nil, false, errTable
	}
	p.addName(name)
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
