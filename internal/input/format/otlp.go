package format

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An otlpMessage is what OpenTelemetry exports at once. Its resources may follow
// their records, so it is decoded whole.
type otlpMessage struct {
	ResourceLogs []struct {
		Resource struct{ Attributes []otlpAttribute }
		// The second is the older name.
		ScopeLogs, InstrumentationLibraryLogs []struct {
			otlpScope
			LogRecords []placed[otlpRecord]
		}
	}
	ResourceSpans, ResourceMetrics jsontext.Value
}

type otlpScope struct {
	Scope, InstrumentationLibrary struct {
		Name, Version jsontext.Value
		Attributes    []otlpAttribute
	}
}

type otlpRecord struct {
	TimeUnixNano, ObservedTimeUnixNano, SeverityNumber, SeverityText jsontext.Value
	EventName, TraceID, SpanID, Flags                                jsontext.Value

	Body       otlpValue
	Attributes []otlpAttribute
}

// A placed record knows where it is in its message.
type placed[T any] struct {
	fields     T
	start, end int64
}

func (r *placed[T]) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	r.start = decoder.InputOffset()
	err := json.UnmarshalDecode(decoder, &r.fields)
	r.end = decoder.InputOffset()
	return err
}

// A lineFinder finds the records of a message, in their order.
type lineFinder struct {
	text []byte
	// line is that of text[at].
	at   int
	line int64
}

func (f *lineFinder) find(start, end int64) (source []byte, line int64) {
	source = bytes.TrimLeft(f.text[start:end], ", \t\n")
	next := max(f.at, int(end)-len(source))
	f.line, f.at = f.line+CountLines(f.text[f.at:next]), next
	return source, f.line
}

type otlpAttribute struct {
	Key   string
	Value otlpValue
}

// An otlpValue has at most one of its fields.
type otlpValue struct {
	StringValue, BoolValue, IntValue, DoubleValue, BytesValue jsontext.Value

	ArrayValue  *struct{ Values []otlpValue }
	KvlistValue *struct{ Values []otlpAttribute }
}

// appendJSON spells v as plain JSON.
func (v *otlpValue) appendJSON(text []byte) []byte {
	switch {
	case v.ArrayValue != nil:
		text = append(text, '[')
		for i := range v.ArrayValue.Values {
			text = append(v.ArrayValue.Values[i].appendJSON(text), ',')
		}
		return append(bytes.TrimSuffix(text, []byte(",")), ']')
	case v.KvlistValue != nil:
		text = append(text, '{')
		for _, a := range v.KvlistValue.Values {
			text, _ = jsontext.AppendQuote(text, a.Key) // it mends what is not UTF-8
			text = append(a.Value.appendJSON(append(text, ':')), ',')
		}
		return append(bytes.TrimSuffix(text, []byte(",")), '}')
	}
	for _, number := range [...][]byte{v.IntValue, v.DoubleValue} {
		if bare := bytes.Trim(number, `"`); len(bare) > 0 && numberEnd(bare, 0) == len(bare) {
			return append(text, bare...)
		}
	}
	for _, raw := range [...][]byte{v.StringValue, v.BoolValue, v.BytesValue, v.IntValue, v.DoubleValue} {
		if len(raw) > 0 {
			return append(text, raw...)
		}
	}
	return append(text, "null"...)
}

var otlpMembers = []string{"resourceLogs", "resource_logs", "resourceSpans", "resource_spans", "resourceMetrics"}

// isOTLP reports whether text starts an otlpMessage that is not itself compared.
func (p *jsonParser) isOTLP(text []byte) bool {
	if len(text) == 0 || text[0] != '{' {
		return false
	}
	inner := text[skipSpace(text, 1):]
	if hasPrefix(inner, `"resource`) && slices.ContainsFunc(otlpMembers, func(name string) bool {
		return hasPrefix(inner[1:], name+`"`) && !p.options.Hints.isField(name)
	}) {
		return true
	}
	if !p.amongOTLP {
		return false
	}
	member, _ := otlpMember(text, &p.options.Hints)
	return member != "" || hasPrefix(inner, "}")
}

// otlpMember returns the member that makes the object at the start of text an OTLP message, or "".
// It is undecided if the text ends first.
func otlpMember(text []byte, hints *Hints) (member string, decided bool) {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(text), jsonOptions...)
	first, err := decoder.ReadToken()
	for isObject := first.Kind() == '{'; isObject && err == nil && decoder.PeekKind() != '}'; {
		var name jsontext.Token
		name, err = decoder.ReadToken()
		if err != nil {
			break
		}
		if member := name.String(); slices.Contains(otlpMembers, member) && !hints.isField(member) {
			return member, true
		}
		err = decoder.SkipValue()
	}
	return "", !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF)
}

// farthestMark bounds the search for a member that tells what some JSON is.
const farthestMark = 64 << 10

// firstOTLPMember is otlpMember for the start of an input, past any empty messages.
func firstOTLPMember(text []byte, hints *Hints) (member string, decided bool) {
	head := text[:min(len(text), farthestMark)]
	member, decided = otlpMember(head[emptyLines(head, true):], hints)
	return member, decided || len(head) == farthestMark
}

// Without regard to case, snake_case names match too.
var otlpOptions = json.JoinOptions(json.JoinOptions(jsonOptions...), json.MatchCaseInsensitiveNames(true))

var otherSignals = warning.Skipped.SkipCause("OTLP message", "with spans or metrics, which are skipped (%s spans reads the spans alone)", option.Format)

// readOTLP calls each for the log records of a message, or for none if it has a problem. The store for its spans may be nil.
func readOTLP(consumer record.Consumer, spans *spanStore, text []byte, line int64, each func(fields *fieldList, line int64, source []byte)) *record.Problem {
	var n nesting
	n.skipRecord(text, 0)
	if n.depth > maxDepth {
		return tooDeep(line, text)
	}
	var exported otlpMessage
	if err := json.Unmarshal(text, &exported, otlpOptions); err != nil {
		return otlpProblem(err, text, line)
	}
	holds := len(exported.ResourceSpans) > 0 && spans.takes()
	if holds {
		if problem := spans.hold(text, line); problem != nil {
			return problem
		}
	}
	if len(exported.ResourceSpans) > 0 && !holds || len(exported.ResourceMetrics) > 0 {
		consumer.Count(otherSignals, line, nil)
	}
	f, lines := otlpFields{valueList: valueList{consumer: consumer}}, lineFinder{text: text, line: line}
	for _, resource := range exported.ResourceLogs {
		f.reset()
		f.attributes("resource.", resource.Resource.Attributes)
		ofResource := f.fieldList
		for _, scope := range slices.Concat(resource.ScopeLogs, resource.InstrumentationLibraryLogs) {
			f.fieldList = ofResource
			f.scope(&scope.otlpScope)
			ofScope := f.fieldList
			for i := 0; i < len(scope.LogRecords) && !consumer.Failed(); i++ {
				r := &scope.LogRecords[i]
				source, line := lines.find(r.start, r.end)
				f.fieldList = ofScope
				f.logRecord(&r.fields)
				each(&f.fieldList, line, source)
			}
		}
	}
	return nil
}

func otlpProblem(err error, text []byte, line int64) *record.Problem {
	_, invalid := errors.AsType[*jsontext.SyntacticError](err)
	if shape, ok := errors.AsType[*json.SemanticError](err); ok && !invalid {
		return record.Problemf(line+CountLines(text[:min(int(shape.ByteOffset), len(text))]),
			"invalid OTLP: the value at %s has the wrong type", printable.Excerpt(string(shape.JSONPointer), 100))
	}
	return jsonProblem(err, text, line)
}

// otlpFields gathers the fields of a log record, from the outermost on, since of
// two with one name the later counts.
type otlpFields struct {
	valueList
	spelt []byte
}

func (f *otlpFields) scope(s *otlpScope) {
	scope := &s.Scope
	if len(s.InstrumentationLibrary.Name) > 0 {
		scope = &s.InstrumentationLibrary
	}
	f.attributes("scope.", scope.Attributes)
	f.set("scope.name", scope.Name)
	f.set("scope.version", scope.Version)
}

func (f *otlpFields) logRecord(r *otlpRecord) {
	f.attributes("attributes.", r.Attributes)
	f.value("body", &r.Body)
	f.set("severityText", r.SeverityText)
	f.set("severityNumber", r.SeverityNumber)
	f.set("eventName", r.EventName)
	f.set("flags", r.Flags)
	f.set("traceId", validID(r.TraceID))
	f.set("spanId", validID(r.SpanID))
	f.set("timeUnixNano", r.TimeUnixNano)
	f.set("observedTimeUnixNano", r.ObservedTimeUnixNano)
	f.setTimestamp(cmp.Or(unixNano(r.TimeUnixNano), unixNano(r.ObservedTimeUnixNano)))
}

// validID returns an id in lower case, or nil for one of zeros, which stands for none.
func validID(raw []byte) []byte {
	if len(bytes.Trim(raw, `"0`)) == 0 {
		return nil
	}
	return bytes.ToLower(raw)
}

// unixNano returns 0 for a time that is not known, as OTLP does.
func unixNano(raw []byte) int64 {
	nanos, err := strconv.ParseInt(string(bytes.Trim(raw, `"`)), 10, 64)
	if err != nil {
		return 0
	}
	return nanos
}

func (f *otlpFields) setTimestamp(nanos int64) {
	if nanos != 0 {
		f.spelt = time.Unix(0, nanos).UTC().AppendFormat(f.spelt[:0], `"`+time.RFC3339Nano+`"`)
		f.set(timestampField, f.spelt)
	}
}

// attributes gives each a second name, which no other of the same key hides.
func (f *otlpFields) attributes(owner string, attributes []otlpAttribute) {
	for i := range attributes {
		f.value(attributes[i].Key, &attributes[i].Value)
		f.value(owner+attributes[i].Key, &attributes[i].Value)
	}
}

func (f *otlpFields) value(name string, v *otlpValue) {
	if len(name) > longestPath {
		return
	}
	if f.consumer.Key([]byte(name)).Needed {
		f.spelt = v.appendJSON(f.spelt[:0])
		f.set(name, f.spelt)
	}
	for i := 0; v.KvlistValue != nil && i < len(v.KvlistValue.Values); i++ {
		inner := &v.KvlistValue.Values[i]
		f.value(name+"."+inner.Key, &inner.Value)
	}
}
