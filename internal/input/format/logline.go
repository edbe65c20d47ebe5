package format

import (
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A lineParser finds the fields of a log's records. Each line is judged by itself,
// as services mix JSON, logfmt and plain text. Of two fields with one name the
// later counts, in this order: the prefix, the rest of the line, the field line,
// and the groups of the pattern.
type lineParser struct {
	*output
	lineKey *record.Key
	groups  groupFinder

	// decodes says that a line is looked into for fields of its own.
	decodes bool
	driver  driver
	json    *jsonParser
	logfmt  logfmtParser
	table   directedTable

	prefix     prefix
	prefixKeys [len(prefixFields)]*record.Key
	unparsed   map[unparsedSort]*record.Unparsed

	// For Docker's json-file: its members besides log.
	envelope           *jsonParser
	members, unescaped []byte
}

// A logEntry is the text of one record.
type logEntry struct {
	text []byte
	// firstLength is the length of its first line, where the match is.
	firstLength int
	match       match
	line        int64
}

func newLineParser(out *output, driver driver) *lineParser {
	p := &lineParser{output: out, driver: driver, decodes: !out.options.Hints.LineFieldsOnly}
	names := out.options.LineFields()
	keys := out.consumer.Header(record.Header{Names: names, Open: p.decodes})
	p.lineKey = keys[0]
	p.groups = newGroupFinder(out.options.patterns, names, keys)
	if p.decodes {
		p.json = newJSONParser(out)
		p.envelope = newJSONParser(out)
		p.logfmt.output = out
		p.table.output = out
		p.unparsed = map[unparsedSort]*record.Unparsed{}
	}
	return p
}

func (p *lineParser) isDirective(text []byte) bool {
	return p.decodes && text[0] == '#' && p.table.directive(text)
}

var (
	unmatchedLine = warning.Unmatched.SkipCause("line", "skipped for not matching %s", option.Pattern)
	misfitLine    = warning.Malformed.Cause("line", "read as plain text, without fields, for not fitting the columns")
	proseLine     = warning.Malformed.Cause("line", "read as plain text, without fields, for being neither JSON nor logfmt")
)

func (p *lineParser) unmatched(text []byte, line int64) {
	if !p.isDirective(text) {
		p.consumer.Count(unmatchedLine, line, text)
	}
}

// read yields the record of an entry, or the several that OTLP has.
func (p *lineParser) read(entry *logEntry) {
	first := entry.text[:entry.firstLength]
	switch {
	case !p.decodes:
	case p.isDirective(first):
		return
	case p.table.active():
		p.prefix = prefix{}
		if !p.table.row(first, entry.line) {
			p.readUnparsed(entry)
			return
		}
	default:
		p.prefix = prefix{}
		body := p.cutPrefix(first)
		body = body[skipSpace(body, 0):]
		if p.json.isOTLP(body) {
			p.readOTLP(body, entry)
			return
		}
		p.addPrefix()
		if !p.addBody(body, entry.line) {
			p.readUnparsed(entry)
			return
		}
	}
	p.addLineFields(entry)
	p.yield(entry.line, entry.text)
}

// addBody gives the record the fields of what the service wrote, and reports whether that has any.
func (p *lineParser) addBody(body []byte, line int64) bool {
	switch {
	case len(body) == 0:
		return false
	case body[0] == '{' || hasPrefix(body, `["`):
		return p.json.addMembers(body, line) == nil
	}
	return p.logfmt.addPairs(body)
}

func (p *lineParser) readOTLP(body []byte, entry *logEntry) {
	problem := readOTLP(p.consumer, body, entry.line, func(fields *fieldList, line int64, source []byte) {
		p.addPrefix()
		fields.addTo(&p.Record)
		p.addLineFields(entry)
		p.yield(line, source)
	})
	if problem != nil {
		p.readUnparsed(entry)
	}
}

// readUnparsed yields a record that is only text.
func (p *lineParser) readUnparsed(entry *logEntry) {
	p.Clear()
	p.addPrefix()
	p.addLineFields(entry)
	p.Unparsed = p.describeUnparsed()
	p.yield(entry.line, entry.text)
	p.Unparsed = nil
}

// An unparsedSort is all that tells one unparsed line from another.
type unparsedSort struct {
	prefixParts int // a bit for each
	inTable     bool
}

func (p *lineParser) describeUnparsed() *record.Unparsed {
	sort := unparsedSort{inTable: p.table.active()}
	for i, part := range p.prefix {
		if part != nil {
			sort.prefixParts |= 1 << i
		}
	}
	if known := p.unparsed[sort]; known != nil {
		return known
	}
	u := &record.Unparsed{Fields: p.options.LineFields(), Cause: proseLine, Skippable: len(p.options.Pattern) == 0 && !p.lineKey.Asked}
	if sort.inTable {
		u.Cause = misfitLine
	}
	for i, name := range prefixFields {
		fromDocker := p.prefix[logPart] != nil && i >= timePart
		if p.prefix[i] != nil || fromDocker {
			u.Fields = append(u.Fields, name)
		}
	}
	p.unparsed[sort] = u
	return u
}

// cutPrefix returns what the service wrote.
func (p *lineParser) cutPrefix(text []byte) []byte {
	if p.driver != dockerDriver {
		return p.prefix.cut(text)
	}
	piece, ok := dockerPiece(text)
	if !ok {
		return text
	}
	var err error
	p.unescaped, err = unescapeDocker(p.unescaped, text[piece.start-1:piece.end+1])
	if err != nil {
		return nil
	}
	p.prefix[logPart] = p.unescaped
	p.members = append(append(p.members[:0], '{'), text[piece.end+len(`",`):]...)
	return value.TrimEnd(p.unescaped)
}

func (p *lineParser) addPrefix() {
	if p.prefix[logPart] != nil {
		_ = p.envelope.addMembers(p.members, 0) // if they are cut short, the service's text is still whole
	}
	for i := range p.prefix {
		if p.prefix[i] == nil {
			continue
		}
		if p.prefixKeys[i] == nil { // not before, or the input would seem to have the field
			p.prefixKeys[i] = p.consumer.Key([]byte(prefixFields[i]))
		}
		if key := p.prefixKeys[i]; key.Needed {
			p.Add(key, p.prefix[i], record.Exact)
		}
	}
}

func (p *lineParser) addLineFields(entry *logEntry) {
	if p.lineKey.Needed {
		p.Add(p.lineKey, trimEnd(entry.text), record.Exact)
	}
	entry.match.addTo(&p.Record, entry.text)
}

// trimEnd spares most lines the decoding of their last character.
func trimEnd(text []byte) []byte {
	if isInk(text[len(text)-1]) {
		return text
	}
	return value.TrimEnd(text)
}
