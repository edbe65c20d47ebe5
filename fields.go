package rulerunner

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A fieldWriter gives Go's values to a record, as slog's JSON handler would write them.
type fieldWriter struct {
	records *reader.Records
	// describes says that the record needs a text for people, which is then description.
	describes   bool
	description []byte
	// path is the names of the groups around the current value, each with a dot.
	path, value []byte
	depth       int
	// logged says that the values are a record's of slog, whose JSON handler marshals a map as a whole.
	logged bool
	// names has those of the maps around the current value, each map's in order.
	names []string
}

// deepest stops a map that holds itself.
const deepest = 100

func (w *fieldWriter) begin(name string, logged bool) {
	w.logged = logged
	w.description, w.path, w.depth = append(w.description[:0], name...), w.path[:0], 0
}

func (w *fieldWriter) text() []byte {
	if !w.describes {
		return nil
	}
	return w.description
}

func (w *fieldWriter) addMap(fields map[string]any) {
	if !w.describes {
		for name, value := range fields {
			w.add(name, slog.AnyValue(value))
		}
		return
	}
	outer := len(w.names)
	for name := range fields {
		w.names = append(w.names, name)
	}
	names := w.names[outer:]
	slices.Sort(names)
	for _, name := range names {
		w.add(name, slog.AnyValue(fields[name]))
	}
	w.names = w.names[:outer]
}

// add takes a field. A group without a name is spread, as slog has it.
func (w *fieldWriter) add(name string, v slog.Value) {
	outer := len(w.path)
	w.path = append(w.path, name...)
	w.depth++
	v = v.Resolve()
	switch {
	case w.depth > deepest:
	case v.Kind() == slog.KindGroup:
		if name != "" {
			w.setGroup(v)
			w.path = append(w.path, '.')
		}
		for _, a := range v.Group() {
			w.add(a.Key, a.Value)
		}
	case v.Kind() == slog.KindAny:
		w.addAny(v.Any())
	case w.describes || w.records.Wants(w.path):
		w.set(w.format(v))
	}
	w.path = w.path[:outer]
	w.depth--
}

func (w *fieldWriter) set(text []byte, kind record.Kind) {
	w.value = text[:0]
	w.records.Set(w.path, text, kind)
	if w.describes {
		w.description = append(append(append(append(w.description, ' '), w.path...), '='), text...)
	}
}

func (w *fieldWriter) format(v slog.Value) ([]byte, record.Kind) {
	text := w.value[:0]
	switch v.Kind() {
	case slog.KindBool:
		return strconv.AppendBool(text, v.Bool()), record.Typed
	case slog.KindInt64:
		return strconv.AppendInt(text, v.Int64(), 10), record.Typed
	case slog.KindUint64:
		return strconv.AppendUint(text, v.Uint64(), 10), record.Typed
	case slog.KindDuration:
		return strconv.AppendInt(text, int64(v.Duration()), 10), record.Nanos
	case slog.KindFloat64:
		if math.IsNaN(v.Float64()) {
			return append(text, "NaN"...), record.NaN
		}
		return strconv.AppendFloat(text, v.Float64(), 'f', -1, 64), record.Typed
	case slog.KindTime:
		return v.Time().AppendFormat(text, time.RFC3339Nano), record.Exact
	}
	return append(text, v.String()...), record.Exact
}

// setGroup gives a group as a whole, if that is asked for. Slog leaves out a group that has nothing to show.
func (w *fieldWriter) setGroup(group slog.Value) {
	if !w.records.Asks(w.path) {
		return
	}
	var line bytes.Buffer
	var r slog.Record
	r.AddAttrs(slog.Attr{Key: "group", Value: group})
	_ = slog.NewJSONHandler(&line, nil).Handle(context.Background(), r) // a buffer takes all
	if _, text, found := bytes.Cut(line.Bytes(), []byte(`"group":`)); found {
		w.records.Set(w.path, bytes.TrimSuffix(text, []byte("}\n")), record.Composite)
	}
}

// addAny takes a value of no simple kind. Its fields may be wanted even if it is not.
func (w *fieldWriter) addAny(value any) {
	if fields, isMap := value.(map[string]any); isMap && !w.logged {
		w.addFields(fields)
		return
	}
	if value == nil { // which hides an earlier value of that name
		w.records.Set(w.path, nil, record.Typed)
		return
	}
	if !w.describes && !w.records.WantsWithin(w.path) {
		return
	}
	if object, text := marshal(value); object != nil {
		w.addJSON(object)
	} else {
		w.set(append(w.value[:0], text...), record.Exact)
	}
}

// addFields takes a map within an Event's fields.
func (w *fieldWriter) addFields(fields map[string]any) {
	if fields != nil && w.records.Asks(w.path) {
		object, text := marshal(fields)
		w.records.Set(w.path, append(object, text...), record.Composite)
	}
	w.path = append(w.path, '.')
	w.addMap(fields)
}

// marshal returns a value as slog's JSON handler writes it: as JSON, or else as a text
// if it is an error, or if one of its methods fails or panics.
func marshal(value any) (object []byte, text string) {
	defer func() {
		fault := recover()
		if v := reflect.ValueOf(value); fault != nil && v.Kind() == reflect.Pointer && v.IsNil() {
			text = "<nil>"
		} else if fault != nil {
			text = fmt.Sprintf("!PANIC: %v", fault)
		}
	}()
	_, marshalsItself := value.(json.Marshaler)
	if err, isError := value.(error); isError && !marshalsItself {
		return nil, err.Error()
	}
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return nil, fmt.Sprintf("!ERROR:%v", err)
	}
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n")), ""
}

func (w *fieldWriter) addJSON(text []byte) {
	switch text[0] {
	case 'n':
		w.records.Set(w.path, nil, record.Typed)
	case '"':
		unquoted, _ := jsontext.AppendUnquote(nil, text) // it has just been marshalled
		w.set(unquoted, record.Exact)
	case '[':
		w.set(text, record.Composite)
	case '{':
		var members map[string]json.RawMessage
		_ = json.Unmarshal(text, &members) // likewise
		w.records.Set(w.path, text, record.Composite)
		outer := len(w.path)
		for _, name := range slices.Sorted(maps.Keys(members)) {
			w.path = append(append(w.path[:outer], '.'), name...)
			w.addJSON(members[name])
		}
	default:
		w.set(text, record.Typed)
	}
}
