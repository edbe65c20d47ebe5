package format

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/scan"
)

// jsonOptions let a name repeat, as some loggers do, and let half a surrogate
// pair pass, which is what cutting a JavaScript string can leave.
var jsonOptions = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

// A jsonParser reads records with jsontext, unless its fast path can.
type jsonParser struct {
	sink     *observe.Sink
	records  string // the path to them within a wrapper
	tolerant bool   // see jsonDocument
	// restarted, if not nil, sets again the fields that came before a record's own.
	restarted func()

	root    member // the fast path's memory of names
	members int
	stops   scan.Marks // what ends the plain text of a string
	hits    []hit
	rows    jsonRows
	// ahead says that earlier records have yet to reach the sink, which must not hear of new names before.
	ahead bool
	// intricate says that some hit is an object, a list or a string with escapes.
	intricate bool

	decoder *jsontext.Decoder
	input   *bytes.Buffer
	path    []byte
	copied  []byte
}

func newJSONParser(sink *observe.Sink) *jsonParser {
	input := new(bytes.Buffer)
	return &jsonParser{sink: sink, input: input, decoder: jsontext.NewDecoder(input)}
}

// NewJSONRecords returns a function that pours one record, which ends in LF, into
// the sink and leaves it to the caller to End. It reports whether there was one.
func NewJSONRecords(sink *observe.Sink) func(text []byte, line int64) bool {
	p := newJSONParser(sink)
	return func(text []byte, line int64) bool {
		if isBlank(text) {
			return false
		}
		if problem := p.record(text[:len(text)-1], line); problem != nil {
			sink.Fail(problem)
		}
		return !sink.Failed()
	}
}

// lines parses one record from each line.
func (p *jsonParser) lines(chunk []byte, line int64) {
	p.markStops(chunk)
	for start := 0; start < len(chunk) && !p.sink.Failed(); {
		before, singles := line, 1
		start, line = p.plainRows(chunk, start, line)
		if line == before {
			singles = 8 // where few lines make rows, that is tried less often
		}
		for ; singles > 0 && start < len(chunk) && !p.sink.Failed(); singles-- {
			start, line = p.line(chunk, start, line)+1, line+1
		}
	}
}

// line parses the line at start, and returns its end.
func (p *jsonParser) line(chunk []byte, start int, line int64) int {
	end := -1
	if !p.isOTLP(chunk[start:]) {
		end = p.plainRecord(chunk, start)
	}
	if end >= 0 && chunk[end] == '\n' {
		p.sink.End(&observe.Record{Line: line, Text: chunk[start:end]})
		return end
	}
	text := firstLine(chunk[start:])
	if !isBlank(text) {
		p.anyValue(text, line)
	}
	return start + len(text)
}

// values parses records that white space divides.
func (p *jsonParser) values(whole []byte, line int64) {
	p.markStops(whole)
	for chunk := whole; !p.sink.Failed(); {
		start := skipSpace(chunk, 0)
		chunk, line = chunk[start:], line+CountLines(chunk[:start])
		if len(chunk) == 0 {
			return
		}
		end := -1
		start = len(whole) - len(chunk)
		if !p.isOTLP(chunk) {
			end = p.plainRecord(whole, start) - start
		}
		plain := end >= 0
		if !plain {
			end = recordLength(chunk)
		}
		switch limit := p.sink.Plan().MaxRecord; {
		case end > limit:
			p.sink.Fail(observe.TooLong(line, chunk, limit))
		case plain:
			p.sink.End(&observe.Record{Line: line, Text: chunk[:end]})
		case chunk[0] == emptyWrapper:
			p.reject(observe.Problemf(line, "the JSON that ends here has no records at %q; name their array with --records", p.records), nil)
		default:
			p.anyValue(chunk[:end], line)
		}
		chunk, line = chunk[end:], line+CountLines(chunk[:end])
	}
}

// recordLength measures what a jsonDocument has left at the start of text.
func recordLength(text []byte) int {
	switch text[0] {
	case '{', '[':
		n := nesting{depth: 1}
		return min(len(text), n.skipRecord(text, 1)+1)
	case emptyWrapper:
		return 1
	}
	return len(firstLine(text))
}

// anyValue makes events of text without the fast path, or rejects it.
func (p *jsonParser) anyValue(text []byte, line int64) {
	var problem *observe.Problem
	if p.isOTLP(text[skipSpace(text, 0):]) {
		p.sink.Drop()
		problem = readOTLP(p.sink, text, line, func(fields *fieldList, r *observe.Record) {
			fields.pour(p.sink)
			p.sink.End(r)
		})
	} else if problem = p.anyRecord(text, line); problem == nil {
		p.sink.End(&observe.Record{Line: line, Text: text})
	}
	if problem != nil {
		p.reject(problem, text)
	}
}

func (p *jsonParser) reject(problem *observe.Problem, text []byte) {
	if p.tolerant {
		skip(p.sink, problem.Line, text)
	} else {
		reject(p.sink, problem, text)
	}
}

// record pours text, which is one record on one line, into the sink.
func (p *jsonParser) record(text []byte, line int64) *observe.Problem {
	p.markStops(text)
	if p.plainRecord(text, 0) == len(text) {
		return nil
	}
	return p.anyRecord(text, line)
}

var (
	errTooDeep   = errors.New("too deep")
	errNotRecord = errors.New("a record is an object, or an array of strings that name observations")
)

// anyRecord is record with jsontext, for any number of lines.
func (p *jsonParser) anyRecord(text []byte, line int64) *observe.Problem {
	original, err := text, p.decode(text)
	if err != nil {
		text = quoteNonFinite(text)
		if len(text) != len(original) {
			err = p.decode(text)
		}
	}
	rest := text[p.decoder.InputOffset():]
	if err == nil && isBlank(rest) {
		return nil
	}
	p.sink.Drop()
	switch {
	case err == nil:
		return observe.Problemf(line, "invalid JSON: expected one record on the line, but it goes on: %s", observe.Excerpt(rest))
	case errors.Is(err, io.ErrUnexpectedEOF):
		text = original
	}
	return jsonProblem(err, text, line)
}

// jsonProblem words an error in decoding text.
func jsonProblem(err error, text []byte, line int64) *observe.Problem {
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(err, errTooDeep):
		return tooDeep(line, text)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return observe.Problemf(line, "invalid JSON: the record is cut short: %s", observe.Excerpt(bytes.TrimSpace(text)))
	case errors.As(err, &syntax):
		at := min(int(syntax.ByteOffset), len(text))
		from := max(bytes.LastIndexByte(text[:at], '\n')+1, at-20)
		return observe.Problemf(line+CountLines(text[:at]), "invalid JSON: %s, in: %s",
			printable.Excerpt(syntax.Err.Error(), 100), observe.Excerpt(bytes.ToValidUTF8(firstLine(text[from:]), nil)))
	}
	return observe.Problemf(line, "%w, but found: %s", err, observe.Excerpt(text))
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
	p.sink.Drop()
	if p.restarted != nil {
		p.restarted()
	}
	p.path, p.copied = p.path[:0], p.copied[:0]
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
		p.sink.Show(p.unquote(raw))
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
		key := &observe.Key{}
		if prefix <= longestPath {
			key = p.sink.Key(p.path)
		}
		if err := p.value(text, key); err != nil {
			return err
		}
	}
	_, err := p.decoder.ReadToken()
	return err
}

func (p *jsonParser) value(text []byte, key *observe.Key) error {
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
	if err == nil && key.Needed {
		p.set(key, text[start:p.decoder.InputOffset()])
	}
	return err
}

// set gives the sink a valid JSON value.
func (p *jsonParser) set(key *observe.Key, raw []byte) {
	kind := observe.Typed
	switch raw[0] {
	case 'n':
		raw = nil
	case '{', '[':
		kind = observe.Composite
	case '"':
		kind = observe.Exact
		if string(raw) == bareNaN {
			kind = observe.NaN
		}
		if bytes.IndexByte(raw, '\\') < 0 {
			raw = raw[1 : len(raw)-1]
		} else {
			raw = p.unquote(raw)
		}
	}
	p.sink.Set(key, raw, kind)
}
