package format

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// OCEL 2.0 lists objects, and events that each concern some of them. Either list may come
// first, and the events need not be in order, so the log is read whole before any is yielded.

var (
	ocelStart = lazy.Regexp(`^\s*\{\s*"(objectTypes|eventTypes|objects|events)"\s*:\s*\[\s*\{`)
	ocelMark  = lazy.Regexp(`"(objectTypes|eventTypes)"\s*:\s*\[\s*\{\s*("name"|"attributes"|\})|"relationships"\s*:\s*\[\s*\{\s*"(objectId|qualifier)"`)
)

func isOCEL(s *Start) bool {
	if s.ObjectType != "" {
		return true
	}
	return s.Records == "" && !s.Hints.isField("events") && ocelStart().Match(s.glance()) && ocelMark().Match(s.Text[:min(len(s.Text), farthestMark)])
}

func openOCEL(s *Start) (*Opened, error) {
	options := s.Options
	opened := openStream(s, func(consumer record.Consumer, line int64, more func() ([]byte, error)) {
		p := &ocelParser{
			output: newOutput(consumer, options), values: valueList{consumer: consumer},
			objects: map[string]*ocelObject{}, input: &pieceReader{more: more, line: line, limit: options.RecordLimit()},
		}
		p.decoder = jsontext.NewDecoder(p.input, jsonOptions...)
		if err := p.document(); err != nil {
			p.failWith(err)
		} else {
			p.yieldAll()
		}
	})
	opened.Format = ocelName
	if s.ObjectType == "" && s.givesCases() {
		opened.Notes = append(opened.Notes, warning.Notef("each object of the OCEL log is a case, whatever its type; %s chooses one type", option.ObjectType))
	}
	return opened, nil
}

// A pieceReader is the pieces of a stream as an io.Reader.
type pieceReader struct {
	more  func() ([]byte, error)
	piece []byte
	err   error
	// line is that of the next byte, and given counts the bytes so far.
	line, given int64
	// It gives no more than limit bytes from start on, where the value at hand starts.
	start int64
	limit int
}

var errLongValue = errors.New("the value is too long")

func (r *pieceReader) Read(p []byte) (int, error) {
	for len(r.piece) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.piece, r.err = r.more()
	}
	room := r.start + int64(r.limit) - r.given
	if room <= 0 {
		return 0, errLongValue
	}
	n := copy(p[:min(int64(len(p)), room)], r.piece)
	r.line, r.given, r.piece = r.line+CountLines(p[:n]), r.given+int64(n), r.piece[n:]
	return n, nil
}

type ocelAttribute struct {
	Name        string
	Value, Time jsontext.Value
}

// An ocelEntry is an event or an object, as it is written.
type ocelEntry struct {
	ID, Type, Time jsontext.Value
	Attributes     []ocelAttribute
	Relationships  []struct{ ObjectID, Qualifier jsontext.Value }
}

// An ocelObject has the values of its needed attributes in order of time.
type ocelObject struct {
	kind    string
	changes []ocelChange
}

type ocelChange struct {
	time  int64
	name  string
	value jsontext.Value
}

type ocelEvent struct {
	heldRecord
	links []ocelLink
}

type ocelLink struct {
	object    string
	qualifier jsontext.Value
}

type ocelParser struct {
	*output
	input   *pieceReader
	decoder *jsontext.Decoder
	values  valueList

	held    heldList
	events  []ocelEvent
	objects map[string]*ocelObject
}

var errNotOCEL = errors.New(`this is not OCEL 2.0, which is one object with the arrays "events" and "objects"`)

func (p *ocelParser) line() int64 { return p.input.line - CountLines(p.decoder.UnreadBuffer()) }

// expect reads a bracket.
func (p *ocelParser) expect(kind jsontext.Kind) error {
	token, err := p.decoder.ReadToken()
	if err == nil && token.Kind() != kind {
		return errNotOCEL
	}
	return err
}

func (p *ocelParser) document() error {
	hasEvents := false
	err := p.expect('{')
	for err == nil && p.decoder.PeekKind() == '"' && !p.consumer.Failed() {
		var name jsontext.Token
		p.input.start = p.decoder.InputOffset()
		name, err = p.decoder.ReadToken()
		switch {
		case err != nil:
		case name.String() == "events":
			hasEvents, err = true, p.entries(p.addEvent)
		case name.String() == "objects":
			err = p.entries(p.addObject)
		default:
			err = p.decoder.SkipValue()
		}
	}
	if err == nil {
		err = p.expect('}')
	}
	if err != nil {
		return err
	}
	if _, err := p.decoder.ReadToken(); err == nil || !hasEvents {
		return errNotOCEL
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// entries reads an array. add returns what is wrong with an entry, or "".
func (p *ocelParser) entries(add func(*ocelEntry, int64) string) error {
	if err := p.expect('['); err != nil {
		return err
	}
	for p.decoder.PeekKind() != ']' && !p.consumer.Failed() {
		p.input.start = p.decoder.InputOffset()
		raw, err := p.decoder.ReadValue()
		if err != nil {
			return err
		}
		line, fault := p.line()-CountLines(raw), "has a member of the wrong type"
		var entry ocelEntry
		var n nesting
		if n.skipRecord(raw, 0); n.depth > maxDepth {
			return errTooDeep
		}
		if json.Unmarshal(raw, &entry, otlpOptions) == nil {
			fault = add(&entry, line)
		}
		if fault != "" {
			p.reject(record.Problemf(line, "invalid OCEL: this entry %s: %s", fault, record.Excerpt(bytes.Join(bytes.Fields(raw), []byte(" ")))), raw)
		}
	}
	return p.expect(']')
}

// failWith leaves a failure of the input itself for the caller to report.
func (p *ocelParser) failWith(err error) {
	line, rest := p.line(), p.decoder.UnreadBuffer()
	syntax, invalid := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case errors.Is(err, errLongValue):
		p.fail(record.TooLong(line, bytes.TrimLeft(rest, ", \t\n"), p.input.limit))
	case errors.Is(err, errTooDeep):
		p.fail(tooDeep(line, rest))
	case errors.Is(err, errNotOCEL):
		p.fail(&record.Problem{Line: line, Err: err})
	case errors.Is(err, io.ErrUnexpectedEOF):
		p.fail(record.Problemf(line, "the JSON object is never closed, so the file is truncated"))
	case invalid:
		at := min(max(0, syntax.ByteOffset-p.decoder.InputOffset()), int64(len(rest)))
		p.fail(record.Problemf(line+CountLines(rest[:at]), "invalid JSON: %s", printable.Excerpt(syntax.Err.Error(), 100)))
	}
}

// timeOf is false unless a JSON value is a whole date.
func timeOf(raw jsontext.Value) (nanos int64, ok bool) {
	t, reading := value.ParseTime([]byte(plainText(raw)), 0)
	nanos, fits := t.UnixNano()
	return nanos, fits && reading == value.Whole
}

func (p *ocelParser) addEvent(e *ocelEntry, line int64) (fault string) {
	start, timed := timeOf(e.Time)
	if !timed {
		return "has no time that can be read"
	}
	event := ocelEvent{heldRecord: heldRecord{start: start, line: line, name: plainText(e.Type)}}
	var related []byte
	for _, r := range e.Relationships {
		id := plainText(r.ObjectID)
		if id == "" {
			return "has a relationship without an objectId"
		}
		event.links, related = append(event.links, ocelLink{id, r.Qualifier}), append(append(related, ','), r.ObjectID...)
	}
	p.values.reset()
	for _, a := range e.Attributes {
		p.values.set(a.Name, a.Value)
	}
	p.values.set("id", e.ID)
	p.values.set("type", e.Type)
	p.values.set("time", e.Time)
	if len(related) > 0 {
		related[0] = '['
		p.values.set("objects", append(related, ']'))
	}
	event.shared = p.held.keep(&p.values.fieldList)
	p.events = append(p.events, event)
	return ""
}

// caseMark starts the names of an object's fields, as it does those of a trace in XES.
const caseMark = "case:"

func (p *ocelParser) addObject(e *ocelEntry, _ int64) (fault string) {
	id, object := plainText(e.ID), &ocelObject{kind: plainText(e.Type)}
	if id == "" {
		return "has no id"
	}
	for _, a := range e.Attributes {
		if name := caseMark + a.Name; p.consumer.Key([]byte(name)).Needed {
			since, timed := timeOf(a.Time)
			if !timed {
				since = math.MinInt64
			}
			object.changes = append(object.changes, ocelChange{since, name, a.Value})
		}
	}
	slices.SortStableFunc(object.changes, func(a, b ocelChange) int { return cmp.Compare(a.time, b.time) })
	p.objects[id] = object
	return ""
}

var (
	unrelatedEvent = warning.Skipped.SkipCause("event", "skipped for concerning no object")
	unlistedObject = warning.Skipped.SkipCause("relationship", "skipped, as its object is not listed and so has no type")
)

func (p *ocelParser) yieldAll() {
	if problem := p.checkType(); problem != nil {
		p.fail(problem)
	}
	for i := 0; i < len(p.events) && !p.consumer.Failed(); i++ {
		p.holdEvent(&p.events[i])
	}
	if !p.consumer.Failed() {
		p.held.yieldAll(p.output)
	}
}

func (p *ocelParser) checkType() *record.Problem {
	kinds := map[string]bool{}
	for _, object := range p.objects {
		kinds[object.kind] = true
	}
	if wanted := p.options.ObjectType; wanted != "" && !kinds[wanted] {
		return record.Problemf(0, "no object has the type %q that %s names; the types are: %s",
			wanted, option.ObjectType, printable.Excerpt(strings.Join(slices.Sorted(maps.Keys(kinds)), ", "), 300))
	}
	return nil
}

// holdEvent holds a record for each object of the chosen type. Where objects are not the cases, it holds only one.
func (p *ocelParser) holdEvent(e *ocelEvent) {
	wanted, taken := p.options.ObjectType, map[string]bool{}
	if wanted == "" && !p.options.givesCases() {
		p.held.records = append(p.held.records, e.heldRecord)
		return
	}
	if wanted == "" && len(e.links) == 0 {
		p.consumer.Count(unrelatedEvent, e.line, nil)
	}
	for _, link := range e.links {
		switch object := p.objects[link.object]; {
		case taken[link.object], len(taken) > 0 && !p.options.givesCases():
		case wanted != "" && object == nil:
			p.consumer.Count(unlistedObject, e.line, []byte(link.object))
		case wanted == "" || object.kind == wanted:
			taken[link.object] = true
			r := e.heldRecord
			r.id, r.own = link.object, p.keepObject(object, link, r.start)
			p.held.records = append(p.held.records, r)
		}
	}
}

// keepObject keeps the fields that an object, which may be nil, has at the given time.
func (p *ocelParser) keepObject(object *ocelObject, link ocelLink, time int64) stretch {
	p.values.reset()
	p.values.set("qualifier", link.qualifier)
	if object != nil {
		until := sort.Search(len(object.changes), func(i int) bool { return object.changes[i].time > time })
		var had []string
		for _, change := range slices.Backward(object.changes[:until]) {
			if !slices.Contains(had, change.name) {
				had = append(had, change.name)
				p.values.set(change.name, change.value)
			}
		}
		kind, _ := jsontext.AppendQuote(nil, object.kind) // it mends what is not UTF-8
		p.values.set(caseMark+"type", kind)
	}
	return p.held.keep(&p.values.fieldList)
}
