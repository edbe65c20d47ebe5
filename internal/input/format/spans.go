package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A span is exported when it ends, so a parent comes after its children, and often in a later
// message. Only the whole input gives the order in which they started.

type otlpResourceSpans struct {
	Resource                                struct{ Attributes []otlpAttribute }
	ScopeSpans, InstrumentationLibrarySpans []struct {
		otlpScope
		Spans []placed[otlpSpan]
	}
}

type otlpSpan struct {
	TraceID, SpanID, ParentSpanID, Name, Kind, StartTimeUnixNano, EndTimeUnixNano jsontext.Value

	Status     struct{ Code, Message jsontext.Value }
	Attributes []otlpAttribute
	Events     []struct{ Name jsontext.Value }
}

// openSpans reads the JSON that the given reader cuts.
func openSpans(s *Start, inner jsonReader) (*Opened, error) {
	if s.Endless {
		return nil, message.Errorf("spans are put in order once the input has ended, and with %s it never does; leave that out", option.Follow)
	}
	options, only := s.Options, s.Format == spansName
	opened := openStream(s, func(consumer record.Consumer, line int64, more func() ([]byte, error)) {
		spans := &spanStore{Consumer: consumer, only: only, options: options}
		p := newJSONParser(newOutput(spans, options))
		p.spans = spans
		if parseAll(inner, inner.parserOf(p), spans, options.RecordLimit(), line, more) {
			spans.finish()
		}
	})
	if s.Live {
		opened.Notes = append(opened.Notes, warning.Notef("spans are put in order of their start, so they wait for the end of the input"))
	}
	return opened, nil
}

// parseAll cuts and parses the pieces of a stream, and reports whether it got to their end.
func parseAll(r Reader, parse Parser, consumer record.Consumer, limit int, line int64, more func() ([]byte, error)) bool {
	var text []byte
	for !consumer.Failed() {
		piece, err := more()
		seen, ended := len(text), errors.Is(err, io.EOF)
		text = append(text, piece...)
		if ended && len(text) > 0 && text[len(text)-1] != '\n' {
			text = append(text, '\n')
		}
		EndLinesAtCR(text[seen:])
		n, problem := r.Cut(text, seen, line, ended)
		parse(Chunk{Text: text[:n], Line: line, State: &State{}})
		if n > 0 {
			line, text = line+CountLines(text[:n]), append(text[:0], text[n:]...)
		}
		switch {
		case problem != nil:
			consumer.Fail(problem)
		case len(text) > limit:
			consumer.Fail(record.TooLong(line, text, limit))
		case err != nil:
			return ended && !consumer.Failed()
		}
	}
	return false
}

// A spanStore holds the spans of an input. It stands before the consumer, since an input
// that has other records too is read for those, unless only spans are asked for.
type spanStore struct {
	record.Consumer
	options *Options
	only    bool

	held heldList
	// messages has the line of each message whose spans are held.
	messages []int64
	// hasOthers says that another record has come, and been read.
	hasOthers bool
}

var (
	notSpan      = warning.Skipped.SkipCause("record", "skipped for being no span")
	unplacedSpan = warning.Skipped.SkipCause("span", "skipped for having no start or no trace id")
)

// Add implements record.Consumer.
func (s *spanStore) Add(r *record.Record) bool {
	if s.only {
		s.Count(notSpan, r.Line, r.Text)
		return true
	}
	for _, line := range s.messages {
		s.Count(otherSignals, line, nil)
	}
	s.hasOthers, s.messages, s.held = true, nil, heldList{}
	return s.Consumer.Add(r)
}

func (s *spanStore) finish() { s.held.yieldAll(newOutput(s.Consumer, s.options)) }

// takes reports whether spans are being read. The store may be nil.
func (s *spanStore) takes() bool { return s != nil && !s.hasOthers }

// hold takes a message that starts on the given line.
func (s *spanStore) hold(text []byte, line int64) *record.Problem {
	var exported struct{ ResourceSpans []otlpResourceSpans }
	if err := json.Unmarshal(text, &exported, otlpOptions); err != nil {
		return otlpProblem(err, text, line)
	}
	s.messages = append(s.messages, line)
	f, lines := otlpFields{valueList: valueList{consumer: s}}, lineFinder{text: text, line: line}
	for _, resource := range exported.ResourceSpans {
		for _, scope := range slices.Concat(resource.ScopeSpans, resource.InstrumentationLibrarySpans) {
			f.reset()
			f.attributes("resource.", resource.Resource.Attributes)
			f.scope(&scope.otlpScope)
			shared := s.held.keep(&f.fieldList)
			for i := range scope.Spans {
				source, line := lines.find(scope.Spans[i].start, scope.Spans[i].end)
				span := &scope.Spans[i].fields
				r := heldRecord{
					start: unixNano(span.StartTimeUnixNano), end: unixNano(span.EndTimeUnixNano), line: line,
					name: plainText(span.Name), id: plainText(validID(span.TraceID)), shared: shared,
				}
				if r.start == 0 || r.id == "" && s.options.givesCases() {
					s.Count(unplacedSpan, line, source)
					continue
				}
				f.reset()
				f.span(span, r.start, r.end)
				r.own = s.held.keep(&f.fieldList)
				s.held.records = append(s.held.records, r)
			}
		}
	}
	return nil
}

// The numbers of OTLP's enumerations stand for these names.
var (
	spanKinds   = []string{"unspecified", "internal", "server", "client", "producer", "consumer"}
	statusCodes = []string{"unset", "ok", "error"}
)

func (f *otlpFields) span(s *otlpSpan, start, end int64) {
	f.attributes("attributes.", s.Attributes)
	f.set("name", s.Name)
	f.set("kind", enumerated(s.Kind, spanKinds))
	f.set("status.code", enumerated(s.Status.Code, statusCodes))
	f.set("status.message", s.Status.Message)
	f.set("traceId", validID(s.TraceID))
	f.set("spanId", validID(s.SpanID))
	f.set("parentSpanId", validID(s.ParentSpanID))
	f.set("startTimeUnixNano", s.StartTimeUnixNano)
	f.set("endTimeUnixNano", s.EndTimeUnixNano)
	f.setTimestamp(start)
	if end >= start {
		seconds := strings.TrimRight(fmt.Sprintf("%d.%09d", (end-start)/int64(time.Second), (end-start)%int64(time.Second)), "0")
		f.set("duration", []byte(`"`+strings.TrimSuffix(seconds, ".")+`s"`))
	}
	var names []byte
	for _, e := range s.Events {
		if len(e.Name) > 0 {
			names = append(append(names, ','), e.Name...)
		}
	}
	if len(names) > 0 {
		names[0] = '['
		f.set("events", append(names, ']'))
	}
}

// enumerated spells a value that is written as a number, as a name such as SPAN_KIND_SERVER, or not at all for 0.
func enumerated(raw jsontext.Value, names []string) []byte {
	text := strings.ToLower(cmp.Or(plainText(raw), "0"))
	for number, name := range names {
		if text == strconv.Itoa(number) || strings.HasSuffix(text, "_"+name) {
			return []byte(`"` + name + `"`)
		}
	}
	return raw
}
