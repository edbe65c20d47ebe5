package format

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/input/record"
)

var (
	errNoField     = errors.New("expected a field such as time=1.5 in the braces; put a name with braces in double quotes")
	errBrace       = errors.New("expected } after the fields")
	errAfterFields = errors.New("the fields in braces must come last in their cell, as in a,b{time=2}")
)

// lastFields reads the braces that end a cell, and an END after them.
func (p *cellParser) lastFields(text []byte, bracketed bool) (rest []byte, end bool, err error) {
	rest, err = p.fields(text)
	if err != nil {
		return nil, false, err
	}
	rest = rest[skipSpace(rest, 0):]
	if hasPrefix(rest, ",") {
		rest, end = bytes.CutPrefix(rest[skipSpace(rest, 1):], []byte("END"))
		if !end {
			return nil, false, errAfterFields
		}
		rest = rest[skipSpace(rest, 0):]
	}
	if !endsCell(rest, bracketed) {
		return nil, false, errAfterFields
	}
	return rest, end, nil
}

// fields reads from an opening brace to the closing one.
func (p *cellParser) fields(text []byte) ([]byte, error) {
	if rest := text[skipSpace(text, 1):]; hasPrefix(rest, "}") {
		return rest[1:], nil
	}
	for text[0] != '}' {
		name, _, rest, err := cutTerm(text[1:])
		if err != nil {
			return nil, err
		} else if len(name) == 0 || !hasPrefix(rest, "=") {
			return nil, errNoField
		}
		content, kind, rest, err := cutTerm(rest[1:])
		switch {
		case err != nil:
			return nil, err
		case len(rest) == 0:
			return nil, errBrace
		case rest[0] != ',' && rest[0] != '}':
			return nil, fmt.Errorf("expected a comma or } before %s; put a value with braces, quotes or = in double quotes", record.Quote(rest))
		}
		p.addNamed(name, content, kind)
		text = rest
	}
	return text[1:], nil
}

// endsTerm marks what cannot be part of a field's name or value without quotes.
var endsTerm = [256]bool{',': true, '"': true, '=': true, '{': true, '}': true}

// cutTerm reads a name or a value, and the spaces around it.
func cutTerm(text []byte) (term []byte, kind record.Kind, rest []byte, err error) {
	text = text[skipSpace(text, 0):]
	if hasPrefix(text, `"`) {
		term, rest, err = cutQuoted(text)
		return term, record.Exact, rest[skipSpace(rest, 0):], err
	}
	n := 0
	for n < len(text) && !endsTerm[text[n]] {
		n++
	}
	return bytes.TrimSpace(text[:n]), record.Text, text[n:], nil
}
