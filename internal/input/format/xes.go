package format

import (
	"bytes"
	"errors"
	"hash/fnv"
	"io"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// ReadXES pours a log into the sink. Where a token ends cannot be told without
// reading all before it, so XES is not cut into chunks: more returns the next
// text, valid until the next call, and may move the sink on to a new block. A
// failure of more is left for the caller to report.
func ReadXES(sink *observe.Sink, line int64, more func() ([]byte, error)) {
	readXES(sink, tagReader{more: more, limit: sink.Plan().MaxRecord, line: line})
}

func readXES(sink *observe.Sink, tags tagReader) {
	plan := sink.Plan()
	p := &xesParser{
		sink: sink, tags: tags,
		traceIsCase: plan.Case == "" && !plan.NoCase || value.Fold(plan.Case) == traceName,
		globals:     map[string]bool{}, shapes: map[string]*shape{}, caseIDs: map[uint64]struct{}{},
	}
	for !sink.Failed() {
		p.repeatShapes()
		err := p.tags.next()
		if err == nil {
			p.visit(&p.tags.tag)
			continue
		}
		var problem *observe.Problem
		if errors.As(err, &problem) {
			sink.Fail(problem)
		} else if errors.Is(err, io.EOF) && len(p.open) > 0 {
			sink.Failf(p.tags.tagLine, "the XML ends before </%s>, so the file is truncated", observe.Excerpt(p.innermost()))
		}
		return
	}
}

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
	nameStart int          // in xesParser.names
	pathEnd   int          // in xesParser.path: the prefix of its attributes' fields
	owner     *fieldList   // that its attributes go to
	list      *observe.Key // of the list whose items its attributes are, or nil
	listed    bool         // it is a list, or lies within one
}

type xesParser struct {
	sink        *observe.Sink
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
			p.fail("invalid XML: this end tag does not match the element that is open")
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
		p.sink.Fail(tooDeep(p.tags.tagLine, p.tags.tagText))
	case t.ends:
		p.leave(child.scope)
	case len(p.names)+len(t.name)+child.pathEnd > p.tags.limit+longestPath:
		p.sink.Fail(observe.TooLong(p.tags.tagLine, p.tags.tagText, p.tags.limit))
	default:
		child.nameStart = len(p.names)
		p.open, p.names = append(p.open, child), append(p.names, t.name...)
	}
}

func (p *xesParser) fail(what string) {
	p.sink.Failf(p.tags.tagLine, "%s: %s", what, observe.Excerpt(p.tags.tagText))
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
		p.fail("expected <log>, the root of an XES file")
	case name == "trace" && parent.scope == inLog:
		p.trace.reset()
		p.path = append(p.path[:0], tracePrefix...)
		p.traces, p.events, p.traceLine, p.name = p.traces+1, 0, p.tags.tagLine, p.name[:0]
		return element{scope: inTrace, pathEnd: len(tracePrefix), owner: &p.trace}
	case name == "event" && (parent.scope == inTrace || parent.scope == inLog):
		p.event.reset()
		p.classifier.reset()
		p.eventLine, p.last = p.tags.tagLine, &p.firstShapes
		return element{scope: inEvent, owner: &p.event}
	case name == "trace" || name == "event":
		p.fail("a trace belongs directly in <log>, and an event in <trace>")
	case parent.owner != nil && name == "values":
		return element{scope: inAttribute, pathEnd: parent.pathEnd, owner: parent.owner, list: parent.list, listed: parent.listed}
	case parent.owner != nil:
		return p.attribute(t, parent, typeOf(name))
	case parent.scope == inLog && name == "global" && t.attribute("scope") != "trace":
		return element{scope: inGlobal}
	case parent.scope == inGlobal && len(p.globals) < maxMembers && len(t.key) <= longestPath:
		p.globals[string(t.key)] = true
	case parent.scope == inLog && name == "classifier" && t.attribute("scope") != "trace":
		p.classifier.offer(p.sink, t, p.tags.tagLine, p.globals)
	}
	return element{scope: inOther}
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
func (t attributeType) read(text []byte) ([]byte, observe.Kind) {
	switch {
	case t == numberType:
		return text, observe.Typed
	case t == booleanType && string(bytes.TrimSpace(text)) == "1":
		text = trueText
	case t == booleanType && string(bytes.TrimSpace(text)) == "0":
		text = falseText
	}
	return text, observe.Exact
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
	key, list := p.sink.Key(name), parent.owner
	isName := parent.scope == inTrace && string(name) == traceName
	switch {
	case list == &p.trace && p.events > 0 && key.Asked:
		p.fail("this attribute of the trace is needed, so it must come before its events")
	case isName && p.events > 0 && p.traceIsCase:
		p.sink.Count(warning.Unnamed, "trace%s called by number for having the name after the events", p.tags.tagLine, t.value)
	case list.size() > p.tags.limit:
		p.sink.Fail(observe.TooLong(p.tags.tagLine, p.tags.tagText, p.tags.limit))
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
			p.sink.Count(warning.Skipped, "trace%s skipped for having no events", p.traceLine, p.name)
		} else if p.traceIsCase && p.sink.Plan().Merged == nil { // or else the case may go on in another input
			p.checkName()
			p.sink.EndCase(p.name)
		}
	case inLog:
		p.classifier.check(p.sink)
	}
}

// maxCaseIDs keeps the search for repeated names within a few megabytes.
const maxCaseIDs = 250_000

// checkName counts a trace whose results could be taken for another's.
func (p *xesParser) checkName() {
	hash := fnv.New64a()
	hash.Write(p.name)
	if _, taken := p.caseIDs[hash.Sum64()]; taken {
		p.sink.Count(warning.Recurring, "trace%s checked as a separate case despite having the name or number of an earlier one", p.traceLine, p.name)
	} else if len(p.caseIDs) < maxCaseIDs {
		p.caseIDs[hash.Sum64()] = struct{}{}
	}
}

func (p *xesParser) endEvent() {
	record := observe.Record{Line: p.eventLine, Event: p.classifier.join()}
	inTrace := p.open[len(p.open)-1].scope == inTrace
	switch {
	case inTrace:
		p.events++
		p.trace.pour(p.sink)
		if p.traceIsCase {
			if len(p.name) == 0 {
				p.name = strconv.AppendInt(p.name, p.traces, 10)
			}
			record.Case = p.name
		}
	case p.traceIsCase && p.sink.Plan().Lenient:
		p.sink.Count(warning.Skipped, "event%s skipped for being in no trace", p.eventLine, nil)
		return
	case p.traceIsCase:
		p.sink.Failf(p.eventLine, "the event is in no trace; give --case to name its case field, --no-case for one trace, or --lenient to skip such events")
		return
	}
	p.event.pour(p.sink)
	p.sink.End(&record)
}
