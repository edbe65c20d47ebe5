package format

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/layout"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// This file is the plain path for JSON, which leaves the syntax to jsontext.

var (
	errTooDeep   = errors.New("too deep")
	errNotRecord = errors.New("a record is an object, or an array of strings that name observations")
)

// anyRecord is addMembers with jsontext, for any number of lines.
func (p *jsonParser) anyRecord(text []byte, line int64) *record.Problem {
	original := text
	err := p.decode(text)
	if err != nil {
		text = quoteNonFinite(text)
		if len(text) != len(original) {
			err = p.decode(text)
		}
	}
	rest := text[p.decoder.InputOffset():]
	if err == nil && isBlank(rest) {
		if p.unentered != "" {
			p.consumer.Count(unenteredList, line, []byte(p.unentered))
		}
		return nil
	}
	p.restart()
	switch {
	case err == nil:
		return record.Problemf(line, "invalid JSON: expected one record on the line, but it goes on: %s", record.Excerpt(rest))
	case errors.Is(err, io.ErrUnexpectedEOF):
		text = original
	}
	return jsonProblem(err, text, line)
}

// jsonProblem words an error in decoding text.
func jsonProblem(err error, text []byte, line int64) *record.Problem {
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(err, errTooDeep):
		return tooDeep(line, text)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return record.Problemf(line, "invalid JSON: the record is cut short: %s", record.Excerpt(bytes.TrimSpace(text)))
	case errors.As(err, &syntax):
		at := min(int(syntax.ByteOffset), len(text))
		from := max(bytes.LastIndexByte(text[:at], '\n')+1, at-20)
		return record.Problemf(line+CountLines(text[:at]), "invalid JSON: %s, in: %s",
			printable.Excerpt(syntax.Err.Error(), 100), record.Excerpt(bytes.ToValidUTF8(firstLine(text[from:]), nil)))
	}
	return record.Problemf(line, "%w, but found: %s", err, record.Excerpt(text))
}

// bareNaN is an unlikely spelling of the string NaN, which stands for a bare one.
const bareNaN = `"\u004EaN"`

// quoteNonFinite makes valid JSON of the NaN and Infinity that Python writes.
func quoteNonFinite(text []byte) []byte {
	var quoted []byte
	copied := 0
	for i := 0; i >= 0 && i < len(text); {
		var word, replacement string
		switch rest := text[i:]; {
		case rest[0] == '"':
			i, _ = stringEnd(text, i+1)
			continue
		case hasPrefix(rest, "NaN"):
			word, replacement = "NaN", bareNaN
		case hasPrefix(rest, "Infinity"):
			word, replacement = "Infinity", `"Infinity"`
		case hasPrefix(rest, "-Infinity"):
			word, replacement = "-Infinity", `"-Infinity"`
		default:
			i++
			continue
		}
		quoted = append(append(quoted, text[copied:i]...), replacement...)
		i += len(word)
		copied = i
	}
	return append(quoted, text[copied:]...)
}

func (p *jsonParser) decode(text []byte) error {
	p.restart()
	p.path, p.copied, p.unentered = p.path[:0], p.copied[:0], ""
	*p.input = *bytes.NewBuffer(text)
	p.decoder.Reset(p.input, jsonOptions...)
	first, err := p.decoder.ReadToken()
	switch {
	case err != nil:
		return err
	case first.Kind() == '{':
		return p.object(text)
	case first.Kind() != '[':
		return errNotRecord
	}
	for p.decoder.PeekKind() == '"' {
		raw, err := p.decoder.ReadValue()
		if err != nil {
			return err
		}
		p.addName(p.unquote(raw))
	}
	last, err := p.decoder.ReadToken()
	if err == nil && last.Kind() != ']' {
		return errNotRecord
	}
	return err
}

func (p *jsonParser) unquote(raw []byte) []byte {
	start := len(p.copied)
	p.copied, _ = jsontext.AppendUnquote(p.copied, raw) // the decoder has checked it
	return p.copied[start:]
}

// longestPath bounds the work for a name, which repeats those around it.
const longestPath = 4096

// object reads members up to the closing brace. Their names follow p.path.
func (p *jsonParser) object(text []byte) error {
	for prefix := len(p.path); p.decoder.PeekKind() != '}'; {
		raw, err := p.decoder.ReadValue()
		if err != nil {
			return err
		}
		p.path = append(p.path[:prefix], p.unquote(raw)...)
		key := &record.Key{}
		if prefix <= longestPath {
			key = p.consumer.Key(p.path)
		}
		if err := p.value(text, key); err != nil {
			return err
		}
	}
	_, err := p.decoder.ReadToken()
	return err
}

func (p *jsonParser) value(text []byte, key *record.Key) error {
	first := p.decoder.PeekKind()
	if first != '{' && first != '[' {
		raw, err := p.decoder.ReadValue()
		if err == nil && key.Needed {
			p.set(key, text[int(p.decoder.InputOffset())-len(raw):][:len(raw)])
		}
		return err
	}
	depth := p.decoder.StackDepth()
	_, err := p.decoder.ReadToken()
	start := p.decoder.InputOffset() - 1
	for err == nil && p.decoder.StackDepth() > depth {
		switch {
		case p.decoder.StackDepth() > maxDepth:
			err = errTooDeep
		case first == '{':
			p.path = append(p.path, '.')
			err = p.object(text)
		default:
			_, err = p.decoder.ReadToken()
		}
	}
	if err != nil {
		return err
	}
	if first == '[' {
		p.checkList(key.Name, text[start:p.decoder.InputOffset()])
	}
	if key.Needed {
		p.set(key, text[start:p.decoder.InputOffset()])
	}
	return nil
}

var unenteredList = warning.List.Cause("list", "not entered, for lack of [] in a name (has tests the items)")

func (p *jsonParser) askedWithin(outer string) []string {
	if len(p.options.Hints.Within) == 0 {
		return nil
	}
	return p.options.Hints.Within[value.Fold(outer)]
}

// checkList notes if the items of a list have a field that is asked for as if the list were an object.
func (p *jsonParser) checkList(name string, list []byte) {
	for _, asked := range p.askedWithin(name) {
		inner := strings.SplitN(asked, ".", strings.Count(name, ".")+2)
		if path := inner[len(inner)-1]; len(p.finder.AppendList(nil, list, path)) > 0 {
			p.unentered = name + record.IntoList + path
		}
	}
}

// set gives the record a valid JSON value.
func (p *jsonParser) set(key *record.Key, raw []byte) {
	kind := record.Typed
	switch raw[0] {
	case 'n':
		raw = nil
	case '{', '[':
		kind = record.Composite
		if key.Name == journalMessage {
			raw, kind = p.journalText(raw)
		}
	case '"':
		kind = record.Exact
		if string(raw) == bareNaN {
			kind = record.NaN
		}
		if bytes.IndexByte(raw, '\\') < 0 {
			raw = raw[1 : len(raw)-1]
		} else {
			raw = p.unquote(raw)
		}
	}
	p.Add(key, raw, kind)
}

// journalMessage is the field that journalctl writes as an array of bytes if it has a control character.
const journalMessage = "MESSAGE"

// journalText leaves any other JSON as it is.
func (p *jsonParser) journalText(raw []byte) ([]byte, record.Kind) {
	var codes []byte
	for item := range bytes.SplitSeq(raw[1:len(raw)-1], []byte(",")) {
		code, err := strconv.ParseUint(string(bytes.TrimSpace(item)), 10, 8)
		if err != nil {
			return raw, record.Composite
		}
		codes = append(codes, byte(code))
	}
	start := len(p.copied)
	p.copied = mend(layout.AppendPlain(p.copied, codes), start)
	return p.copied[start:], record.Text
}
