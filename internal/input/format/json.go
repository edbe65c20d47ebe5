package format

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/input/scan"
)

// jsonOptions let a name repeat, as some loggers do, and let half a surrogate
// pair pass, which is what cutting a JavaScript string can leave.
var jsonOptions = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

// A jsonParser reads records with jsontext, unless its fast path can.
type jsonParser struct {
	*output
	records  string // the path to them within a wrapper
	tolerant bool   // see jsonDocument
	// amongOTLP says that the input has started with an OTLP message. Others may then be empty, or start with any member.
	amongOTLP bool
	spans     *spanStore // nil unless spans are read
	// outer counts the fields that the record had before its JSON, such as those of a prefix.
	outer int

	root    member // the fast path's memory of names
	members int
	stops   scan.Marks // what ends the plain text of a string
	hits    []hit
	rows    hitTable
	// ahead says that earlier records have yet to reach the consumer, which must not hear of new names before them.
	ahead bool
	// intricate says that some hit is an object, a list or a string with escapes.
	intricate bool

	decoder *jsontext.Decoder
	input   *bytes.Buffer
	path    []byte
	copied  []byte
	finder  record.PathFinder
	// unentered is the name that would enter a list which hides a field of the record at hand.
	unentered string
}

func newJSONParser(out *output) *jsonParser {
	input := new(bytes.Buffer)
	return &jsonParser{output: out, input: input, decoder: jsontext.NewDecoder(input)}
}

// NewJSONDecoder returns a function that reads one line of JSON Lines. The record has
// only its fields and names, and is valid until the next call.
func NewJSONDecoder(consumer record.Consumer, o *Options) func(text []byte, line int64) (*record.Record, *record.Problem) {
	p := newJSONParser(newOutput(consumer, o))
	return func(text []byte, line int64) (*record.Record, *record.Problem) {
		p.Clear()
		return &p.Record, p.addMembers(text, line)
	}
}

// lines parses one record from each line.
func (p *jsonParser) lines(c Chunk) {
	chunk, line := c.Text, c.Line
	p.markStops(chunk)
	for start := 0; start < len(chunk) && !p.consumer.Failed(); {
		before, singles := line, 1
		start, line = p.plainRows(chunk, start, line)
		if line == before {
			singles = 8 // where few lines make rows, that is tried less often
		}
		for ; singles > 0 && start < len(chunk) && !p.consumer.Failed(); singles-- {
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
		p.yield(line, chunk[start:end])
		return end
	}
	text := firstLine(chunk[start:])
	if !isBlank(text) {
		p.anyValue(text, line)
	}
	return start + len(text)
}

// values parses records that white space divides.
func (p *jsonParser) values(c Chunk) {
	whole, line := c.Text, c.Line
	p.markStops(whole)
	for chunk := whole; !p.consumer.Failed(); {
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
		switch limit := p.options.RecordLimit(); {
		case end > limit:
			p.fail(record.TooLong(line, chunk, limit))
		case plain:
			p.yield(line, chunk[:end])
		case chunk[0] == emptyWrapper:
			p.refuse(record.Problemf(line, "the JSON that ends here has no records at %q; name their array with %s", p.records, option.Records), nil)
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

// anyValue yields the records of text without the fast path, or refuses it.
func (p *jsonParser) anyValue(text []byte, line int64) {
	var problem *record.Problem
	if p.isOTLP(text[skipSpace(text, 0):]) {
		p.Clear()
		problem = readOTLP(p.consumer, p.spans, text, line, func(fields *fieldList, line int64, source []byte) {
			fields.addTo(&p.Record)
			p.yield(line, source)
		})
	} else {
		problem = p.anyRecord(text, line)
		if problem == nil {
			p.yield(line, text)
		}
	}
	if problem != nil {
		p.refuse(problem, text)
	}
}

func (p *jsonParser) refuse(problem *record.Problem, text []byte) {
	if p.tolerant {
		p.skip(problem.Line, text)
	} else {
		p.reject(problem, text)
	}
}

// addMembers gives the record the fields of text, which is JSON on one line.
func (p *jsonParser) addMembers(text []byte, line int64) *record.Problem {
	p.outer = len(p.Fields)
	p.markStops(text)
	if p.plainRecord(text, 0) == len(text) {
		return nil
	}
	return p.anyRecord(text, line)
}

// restart takes back what an attempt to read the JSON has added to the record.
func (p *jsonParser) restart() {
	p.Fields = p.Fields[:p.outer]
	p.Names = p.Names[:0]
}
