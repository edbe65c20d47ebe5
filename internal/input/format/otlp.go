package format

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An otlpMessage is what OpenTelemetry exports at once. Its resources may follow
// their records, so it is decoded whole.
type otlpMessage struct {
	ResourceLogs []struct {
		Resource                              struct{ Attributes []otlpAttribute }
		ScopeLogs, InstrumentationLibraryLogs []otlpScope // the latter is the older name
	}
	ResourceSpans, ResourceMetrics jsontext.Value
}

type otlpScope struct {
	Scope, InstrumentationLibrary struct {
		Name, Version jsontext.Value
		Attributes    []otlpAttribute
	}
	LogRecords []placedRecord
}

type otlpRecord struct {
	TimeUnixNano, ObservedTimeUnixNano, SeverityNumber, SeverityText jsontext.Value
	EventName, TraceID, SpanID, Flags                                jsontext.Value

	Body       otlpValue
	Attributes []otlpAttribute
}

// A placedRecord knows where it is in its message.
type placedRecord struct {
	fields     otlpRecord
	start, end int64
}

func (r *placedRecord) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	r.start = decoder.InputOffset()
	err := json.UnmarshalDecode(decoder, &r.fields)
	r.end = decoder.InputOffset()
	return err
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

var otlpMembers = []string{"resourceLogs", "resource_logs", "resourceSpans", "resourceMetrics"}

// isOTLP reports whether text starts an otlpMessage that is not itself compared.
func (p *jsonParser) isOTLP(text []byte) bool {
	if len(text) == 0 || text[0] != '{' {
		return false
	}
	text = text[skipSpace(text, 1):]
	return hasPrefix(text, `"resource`) && slices.ContainsFunc(otlpMembers, func(name string) bool {
		return hasPrefix(text[1:], name+`"`) && !p.options.Hints.isField(name)
	})
}

// Without regard to case, snake_case names match too.
var otlpOptions = json.JoinOptions(json.JoinOptions(jsonOptions...), json.MatchCaseInsensitiveNames(true))

var otherSignals = warning.Skipped.SkipCause("OTLP message", "with spans or metrics, which are skipped")

// readOTLP calls each for the log records of a message, or for none if it has a problem.
func readOTLP(consumer record.Consumer, text []byte, line int64, each func(fields *fieldList, line int64, source []byte)) *record.Problem {
	var n nesting
	n.skipRecord(text, 0)
	if n.depth > maxDepth {
		return tooDeep(line, text)
	}
	var exported otlpMessage
	if err := json.Unmarshal(text, &exported, otlpOptions); err != nil {
		return otlpProblem(err, text, line)
	}
	if len(exported.ResourceSpans)+len(exported.ResourceMetrics) > 0 {
		consumer.Count(otherSignals, line, nil)
	}
	f := otlpFields{consumer: consumer}
	at := 0 // where line is
	for _, resource := range exported.ResourceLogs {
		f.reset()
		f.attributes("resource.", resource.Resource.Attributes)
		ofResource := f.fieldList
		for _, scope := range slices.Concat(resource.ScopeLogs, resource.InstrumentationLibraryLogs) {
			f.fieldList = ofResource
			f.scope(&scope)
			ofScope := f.fieldList
			for i := 0; i < len(scope.LogRecords) && !consumer.Failed(); i++ {
				r := &scope.LogRecords[i]
				source := bytes.TrimLeft(text[r.start:r.end], ", \t\n")
				start := max(at, int(r.end)-len(source))
				line += CountLines(text[at:start])
				at = start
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
	fieldList
	consumer        record.Consumer
	spelt, unquoted []byte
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
	f.set("traceId", bytes.ToLower(r.TraceID)) // hexadecimal, in either case
	f.set("spanId", bytes.ToLower(r.SpanID))
	f.set("timeUnixNano", r.TimeUnixNano)
	f.set("observedTimeUnixNano", r.ObservedTimeUnixNano)
	for _, raw := range [...][]byte{r.TimeUnixNano, r.ObservedTimeUnixNano} {
		if nanos, err := strconv.ParseInt(string(bytes.Trim(raw, `"`)), 10, 64); err == nil && nanos != 0 { // 0 is unknown
			f.spelt = time.Unix(0, nanos).UTC().AppendFormat(f.spelt[:0], `"`+time.RFC3339Nano+`"`)
			f.set(timestampField, f.spelt)
			return
		}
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

// set takes a valid JSON value, or none.
func (f *otlpFields) set(name string, raw []byte) {
	if len(raw) == 0 || raw[0] == 'n' {
		return
	}
	key, kind := f.consumer.Key([]byte(name)), record.Typed
	switch {
	case !key.Needed:
		return
	case raw[0] == '"':
		f.unquoted, _ = jsontext.AppendUnquote(f.unquoted[:0], raw)
		raw, kind = f.unquoted, record.Exact
	case raw[0] == '{' || raw[0] == '[':
		kind = record.Composite
	}
	f.add(key, raw, kind, false)
}
