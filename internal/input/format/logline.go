package format

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/layout"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A lineParser finds the fields of a log's records. Each line is judged by itself,
// as services mix JSON, logfmt and plain text. Of two fields with one name the
// later counts, in this order: the layout, the prefix, JSON or logfmt, the field line,
// and the groups of the pattern.
type lineParser struct {
	*output
	dissector dissector
	lineKey   *record.Key
	groups    groupFinder

	// decodes says that a line is looked into for fields of its own.
	decodes bool
	json    *jsonParser
	logfmt  logfmtParser
	layout  layoutParser
	table   directedTable
	// envelope reads the members of Docker's json-file.
	envelope *jsonParser

	prefixKeys [len(prefixFields)]*record.Key
	unparsed   map[unparsedSort]*record.Unparsed
}

// A logEntry is one record of a log.
type logEntry struct {
	// text has all its lines, and first is the one that the match and the view are of.
	text, first []byte
	match       match
	lineView
	number int64 // of its first line
	// more is what the service wrote on the other lines, each after an LF.
	more   []byte
	joined []byte
}

// extend adds a line to the text.
func (e *logEntry) extend(text []byte) {
	if len(e.text) == len(e.first) {
		e.joined = append(e.joined[:0], e.first...)
	}
	e.joined = append(append(e.joined, '\n'), text...)
	e.text = e.joined
}

func newLineParser(out *output, d dissector) *lineParser {
	p := &lineParser{output: out, dissector: d, decodes: !out.options.Hints.LineFieldsOnly}
	names := out.options.LineFields()
	keys := out.consumer.Header(record.Header{Names: names, Open: p.decodes})
	p.lineKey = keys[0]
	p.groups = newGroupFinder(out.options.patterns, names, keys)
	if p.decodes {
		p.json = newJSONParser(out)
		p.envelope = newJSONParser(out)
		p.layout = newLayoutParser(out, p.json)
		p.logfmt.output = out
		p.table.output = out
		p.unparsed = map[unparsedSort]*record.Unparsed{}
	}
	return p
}

// begin makes an entry of a line, and reports whether that matches the patterns.
func (p *lineParser) begin(e *logEntry, text []byte, line int64) (matches bool) {
	e.text, e.first, e.number, e.more = text, text, line, e.more[:0]
	e.match, matches = p.groups.match(text)
	switch {
	case !matches, !p.decodes:
	case p.table.active():
		e.prefix, e.Layout = prefix{}, nil
	default:
		p.dissector.dissect(&e.lineView, text)
	}
	return matches
}

func (p *lineParser) isDirective(text []byte) bool {
	return p.decodes && text[0] == '#' && p.table.directive(text)
}

var (
	unmatchedLine = warning.Unmatched.SkipCause("line", "skipped for not matching %s", option.Pattern)
	misfitLine    = warning.Malformed.Cause("line", "read as plain text, without fields, for not fitting the columns")
	// PlainLine counts the lines of a log that show no fields, where some are asked for.
	PlainLine = warning.Malformed.Cause("line", "read as plain text, without fields, for being neither JSON, logfmt nor in a known layout")
)

func (p *lineParser) unmatched(text []byte, line int64) {
	if !p.isDirective(text) {
		p.consumer.Count(unmatchedLine, line, text)
	}
}

// read yields the record of an entry, or the several that OTLP has.
func (p *lineParser) read(entry *logEntry) {
	switch {
	case !p.decodes:
	case p.isDirective(entry.first):
		return
	case p.table.active():
		if !p.table.row(entry.first, entry.number) {
			p.readUnparsed(entry)
			return
		}
	case entry.Layout != nil:
		p.readLaidOut(entry)
		return
	case p.json.isOTLP(entry.body):
		p.readOTLP(entry)
		return
	default:
		p.addPrefix(entry)
		if !p.addBody(entry.body, entry.number) {
			p.readText(entry)
			return
		}
	}
	p.addLineFields(entry)
	p.yield(entry.number, entry.text)
}

// readText yields a line that is neither JSON nor logfmt, and has not yet shown a layout.
func (p *lineParser) readText(entry *logEntry) {
	p.Clear()
	aside := p.dissector.layouts.aside
	if aside {
		p.dissector.layOut(&entry.lineView)
	}
	switch {
	case entry.Layout != nil:
		p.readLaidOut(entry)
	case aside || !layout.IsDivider(entry.body) || !p.dissector.wantsLayout(&entry.lineView):
		p.readUnparsed(entry)
	}
}

func (p *lineParser) readLaidOut(entry *logEntry) {
	aside := p.dissector.layouts.aside
	p.layout.add(&entry.Line, entry.more, !aside)
	if aside && !slices.ContainsFunc(p.Fields, func(f record.Field) bool { return f.Key.Asked }) {
		p.readUnparsed(entry)
		return
	}
	if entry.ownsStamp && !aside {
		entry.prefix[timePart] = nil
	}
	p.addPrefix(entry)
	p.addLineFields(entry)
	p.FreeText = true
	p.yield(entry.number, entry.text)
}

// addBody gives the record the fields of what the service wrote, and reports whether that has any.
func (p *lineParser) addBody(body []byte, line int64) bool {
	switch {
	case len(body) == 0:
		return false
	case body[0] == '{' || hasPrefix(body, `["`):
		return p.json.addMembers(body, line) == nil
	}
	return p.logfmt.addPairs(body, line)
}

func (p *lineParser) readOTLP(entry *logEntry) {
	problem := readOTLP(p.consumer, nil, entry.body, entry.number, func(fields *fieldList, line int64, source []byte) {
		p.addPrefix(entry)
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
	p.addPrefix(entry)
	p.addLineFields(entry)
	p.Unparsed = p.describeUnparsed(&entry.prefix)
	p.yield(entry.number, entry.text)
}

// An unparsedSort is all that tells one unparsed line from another.
type unparsedSort struct {
	prefixParts int
	inTable     bool
}

func (p *lineParser) describeUnparsed(prefix *prefix) *record.Unparsed {
	sort := unparsedSort{prefix.parts(), p.table.active()}
	if known := p.unparsed[sort]; known != nil {
		return known
	}
	u := &record.Unparsed{Fields: append(p.options.LineFields(), prefix.fields()...), Cause: PlainLine, Skippable: len(p.options.Pattern) == 0 && !p.lineKey.Asked}
	if value.Fold(p.options.Event) == record.ShapeField {
		u.Fields = append(u.Fields, record.ShapeField)
	}
	if sort.inTable {
		u.Cause = misfitLine
	}
	p.unparsed[sort] = u
	return u
}

func (p *lineParser) addPrefix(entry *logEntry) {
	if entry.prefix[logPart] != nil {
		_ = p.envelope.addMembers(entry.members, 0) // if they are cut short, the service's text is still whole
	}
	for i := range entry.prefix {
		if entry.prefix[i] == nil {
			continue
		}
		if p.prefixKeys[i] == nil { // not before, or the input would seem to have the field
			p.prefixKeys[i] = p.consumer.Key([]byte(prefixFields[i]))
		}
		if key := p.prefixKeys[i]; key.Needed {
			p.Add(key, entry.prefix[i], record.Exact)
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
