package format

import (
	"bytes"
	"errors"
	"hash/fnv"
	"io"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// openXES reads in order, since where a token ends cannot be told without reading all before it.
func openXES(s *Start) (*Opened, error) {
	read := func(consumer record.Consumer, line int64, more func() ([]byte, error)) {
		tags := tagReader{more: more, limit: s.RecordLimit(), line: line, slow: s.PlainPath}
		newXESParser(newOutput(consumer, s.Options), tags).read()
	}
	return openStream(s, read), nil
}

func newXESParser(out *output, tags tagReader) *xesParser {
	o := out.options
	return &xesParser{
		output: out, tags: tags,
		traceIsCase: o.Case == "" && !o.NoCase || value.Fold(o.Case) == traceName,
		globals:     map[string]bool{}, shapes: map[string]*shape{}, caseIDs: map[uint64]struct{}{},
	}
}

func (p *xesParser) read() {
	for !p.consumer.Failed() {
		p.repeatShapes()
		err := p.tags.next()
		if err == nil {
			p.visit(&p.tags.tag)
			continue
		}
		var problem *record.Problem
		if errors.As(err, &problem) {
			p.fail(problem)
		} else if errors.Is(err, io.EOF) && len(p.open) > 0 {
			p.fail(record.Problemf(p.tags.tagLine, "the XML ends before </%s>, so the file is truncated", record.Excerpt(p.innermost())))
		}
		return
	}
}

var (
	lateTraceName  = warning.Unnamed.Cause("trace", "called by number for having the name after the events")
	emptyTrace     = warning.Skipped.SkipCause("trace", "skipped for having no events")
	recurringTrace = warning.Recurring.Cause("trace", "checked as a separate case despite having the name or number of an earlier one")
	strayEvent     = warning.Skipped.SkipCause("event", "skipped for being in no trace")
)

const (
	tracePrefix = "case:"
	traceName   = tracePrefix + "concept:name"
)

// A scope is the kind of an open element.
type scope uint8

const (
	inDocument scope = iota
	inLog
	inGlobal
	inTrace
	inEvent
	inAttribute // of a trace or an event
	inOther
)

type element struct {
	scope     scope
	nameStart int         // in xesParser.names
	pathEnd   int         // in xesParser.path: the prefix of its attributes' fields
	owner     *fieldList  // that its attributes go to
	list      *record.Key // of the list whose items its attributes are, or nil
	listed    bool        // it is a list, or lies within one
}

// An xesParser yields a record for each event of an XES log.
type xesParser struct {
	*output
	tags        tagReader
	traceIsCase bool

	open  []element
	names []byte // of the open elements, end to end
	path  []byte

	globals    map[string]bool // the keys that every event has
	classifier classifier

	shapes      map[string]*shape
	firstShapes successors
	last        *successors // of the event's latest attribute

	trace, event         fieldList
	traceLine, eventLine int64
	traces, events       int64               // so far, the latter in this trace
	name                 []byte              // of this trace, or empty
	caseIDs              map[uint64]struct{} // hashes of the first maxCaseIDs names
}

func (p *xesParser) innermost() []byte { return p.names[p.open[len(p.open)-1].nameStart:] }

func (p *xesParser) visit(t *tag) {
	if !t.opens {
		if len(p.open) == 0 || !bytes.Equal(t.name, p.innermost()) {
			p.failAtTag("invalid XML: this end tag does not match the element that is open")
			return
		}
		last := p.open[len(p.open)-1]
		p.open, p.names = p.open[:len(p.open)-1], p.names[:last.nameStart]
		p.leave(last.scope)
		return
	}
	var parent element
	if len(p.open) > 0 {
		parent = p.open[len(p.open)-1]
	}
	child := p.enter(t, parent)
	switch {
	case len(p.open) == maxDepth:
		p.fail(tooDeep(p.tags.tagLine, p.tags.tagText))
	case t.ends:
		p.leave(child.scope)
	case len(p.names)+len(t.name)+child.pathEnd > p.tags.limit+longestPath:
		p.fail(record.TooLong(p.tags.tagLine, p.tags.tagText, p.tags.limit))
	default:
		child.nameStart = len(p.names)
		p.open, p.names = append(p.open, child), append(p.names, t.name...)
	}
}

func (p *xesParser) failAtTag(what string) {
	p.fail(record.Problemf(p.tags.tagLine, "%s: %s", what, record.Excerpt(p.tags.tagText)))
}

func (p *xesParser) enter(t *tag, parent element) element {
	local := t.name
	for i, c := range local {
		if c == ':' {
			local = t.name[i+1:]
		}
	}
	switch name := string(local); {
	case parent.scope == inDocument && name == "log":
		return element{scope: inLog}
	case parent.scope == inDocument:
		p.failAtTag("expected <log>, the root of an XES file")
	case name == "trace" && parent.scope == inLog:
		p.trace.reset()
		p.path = append(p.path[:0], tracePrefix...)
		p.traces++
		p.events = 0
		p.traceLine = p.tags.tagLine
		p.name = p.name[:0]
		return element{scope: inTrace, pathEnd: len(tracePrefix), owner: &p.trace}
	case name == "event" && (parent.scope == inTrace || parent.scope == inLog):
		p.event.reset()
		p.classifier.reset()
		p.eventLine, p.last = p.tags.tagLine, &p.firstShapes
		return element{scope: inEvent, owner: &p.event}
	case name == "trace" || name == "event":
		p.failAtTag("a trace belongs directly in <log>, and an event in <trace>")
	case parent.owner != nil && name == "values":
		return element{scope: inAttribute, pathEnd: parent.pathEnd, owner: parent.owner, list: parent.list, listed: parent.listed}
	case parent.owner != nil:
		return p.attribute(t, parent, typeOf(name))
	case parent.scope == inLog && name == "global" && t.attribute("scope") != "trace":
		return element{scope: inGlobal}
	case parent.scope == inGlobal && len(p.globals) < maxMembers && len(t.key) <= longestPath:
		p.globals[string(t.key)] = true
	case parent.scope == inLog && name == "classifier" && t.attribute("scope") != "trace":
		p.offerClassifier(t)
	}
	return element{scope: inOther}
}

// offerClassifier adopts the classifier that t declares, if it is the one asked for.
func (p *xesParser) offerClassifier(t *tag) {
	name := t.attribute("name")
	p.consumer.Key([]byte(name)) // which makes it a name that the input has
	if p.options.Event != "" && value.Fold(name) == value.Fold(p.options.Event) {
		p.classifier.adopt(t, p.tags.tagLine, p.globals)
	}
}

// An attributeType is what the name of an attribute's element says about its value.
type attributeType uint8

const (
	textType attributeType = iota
	numberType
	booleanType
	listType
)

func typeOf(element string) attributeType {
	switch element {
	case "int", "float":
		return numberType
	case "boolean":
		return booleanType
	case "list":
		return listType
	}
	return textType
}

var trueText, falseText = []byte("true"), []byte("false")

// read returns the value that text spells. XML has 1 and 0 for true and false.
func (t attributeType) read(text []byte) ([]byte, record.Kind) {
	switch {
	case t == numberType:
		return text, record.Typed
	case t == booleanType && string(bytes.TrimSpace(text)) == "1":
		text = trueText
	case t == booleanType && string(bytes.TrimSpace(text)) == "0":
		text = falseText
	}
	return text, record.Exact
}

// attribute keeps an attribute of a trace or an event, if it is needed.
func (p *xesParser) attribute(t *tag, parent element, typ attributeType) element {
	name := t.key
	if parent.scope == inTrace {
		p.path = append(p.path[:0], tracePrefix...)
	}
	if parent.pathEnd > 0 || !t.ends {
		p.path = append(p.path[:parent.pathEnd], t.key...)
		name = p.path
	}
	if parent.pathEnd > longestPath {
		return element{scope: inOther}
	}
	key, list := p.consumer.Key(name), parent.owner
	isName := parent.scope == inTrace && string(name) == traceName
	switch {
	case list == &p.trace && p.events > 0 && key.Asked:
		p.failAtTag("this attribute of the trace is needed, so it must come before its events")
	case isName && p.events > 0 && p.traceIsCase:
		p.consumer.Count(lateTraceName, p.tags.tagLine, t.value)
	case list.size() > p.tags.limit:
		p.fail(record.TooLong(p.tags.tagLine, p.tags.tagText, p.tags.limit))
	case isName:
		p.name = append(p.name[:0], value.Clean(t.value)...)
	case list == &p.event:
		p.classifier.set(name, t.value)
	}
	text, kind := typ.read(t.value)
	if key.Needed && (!isName || key.Asked) {
		list.add(key, text, kind, parent.listed)
	}
	if parent.list != nil && parent.list.Needed && len(text) > 0 {
		list.add(parent.list, text, kind, true)
	}
	if !t.ends {
		p.path = append(p.path, '.')
	} else if parent.scope == inEvent {
		p.learnShape(t, key, typ)
	}
	child := element{scope: inAttribute, pathEnd: len(p.path), owner: list, listed: parent.listed}
	if typ == listType {
		child.list, child.listed = key, true
	}
	return child
}

func (p *xesParser) leave(s scope) {
	switch s {
	case inEvent:
		p.endEvent()
	case inTrace:
		if p.events == 0 {
			p.consumer.Count(emptyTrace, p.traceLine, p.name)
		} else if p.traceIsCase && !p.options.Merged {
			p.checkName()
			p.consumer.EndCase(p.name)
		}
	case inLog:
		if problem := p.classifier.check(p.options.Event); problem != nil {
			p.fail(problem)
		}
	}
}

// maxCaseIDs keeps the search for repeated names within a few megabytes.
const maxCaseIDs = 250_000

// checkName counts a trace whose results could be taken for another's.
func (p *xesParser) checkName() {
	hash := fnv.New64a()
	hash.Write(p.name)
	if _, taken := p.caseIDs[hash.Sum64()]; taken {
		p.consumer.Count(recurringTrace, p.traceLine, p.name)
	} else if len(p.caseIDs) < maxCaseIDs {
		p.caseIDs[hash.Sum64()] = struct{}{}
	}
}

func (p *xesParser) endEvent() {
	p.Event = p.classifier.join()
	p.Case = nil
	inTrace := p.open[len(p.open)-1].scope == inTrace
	switch {
	case inTrace:
		p.events++
		p.trace.addTo(&p.Record)
		if p.traceIsCase {
			if len(p.name) == 0 {
				p.name = strconv.AppendInt(p.name, p.traces, 10)
			}
			p.Case = p.name
		}
	case p.traceIsCase && p.options.Lenient:
		p.consumer.Count(strayEvent, p.eventLine, nil)
		return
	case p.traceIsCase:
		p.fail(record.Problemf(p.eventLine, "the event is in no trace; give %s to name its case field, %s for one trace, or %s to skip such events",
			option.Case, option.NoCase, option.Lenient))
		return
	}
	p.event.addTo(&p.Record)
	p.yield(p.eventLine, nil)
}
