package reader

import (
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Records makes events of single records, by the rules of a live input. It is for
// one goroutine at a time. A batch is valid until the next call of any method.
type Records struct {
	config   pipeline.Config
	teller   teller
	calendar *observe.Calendar

	state    observe.State // what the good records have settled
	sink     *observe.Sink
	readJSON func(text []byte, line int64) bool
	block    observe.Block
	begun    bool

	copied  []byte // the texts of the current record, end to end
	guessed bool   // some record was not UTF-8
}

// A Record is what is known of a record besides its fields.
type Record struct {
	// Case and Event, unless empty, take the place of the fields for those roles.
	// Options.NoCase overrides Case.
	Case, Event string
	// Time does so too, unless it is event.NoTime.
	Time int64
	// Text is for Batch.Texts and for messages. If nil, it is the JSON record, or
	// else the event's name and time field.
	Text []byte
	// Line is 0 if there is none.
	Line int64
}

// NewRecords checks the options. The name is for messages. Format, Follow and
// ReadAhead have no effect.
func NewRecords(name string, o Options) (*Records, error) {
	if o.SortBy != "" || o.Pattern != "" {
		return nil, errors.New("--sort-by and --pattern are for a whole input, not for single records; leave them out")
	}
	config, err := o.config(name)
	if err != nil {
		return nil, err
	}
	r := &Records{config: config, state: config.Plan.Start(), calendar: observe.NewCalendar(config.Plan)}
	r.teller = newTeller(name, config.Plan, true, &o)
	return r, nil
}

func (r *Records) begin() {
	if r.begun {
		return
	}
	if r.sink == nil {
		r.sink = observe.NewSink(r.config.Plan)
		r.readJSON = format.NewJSONRecords(r.sink)
	}
	r.sink.Begin(&r.block, r.state)
	r.sink.Drop()
	r.begun, r.copied = true, r.copied[:0]
}

func (r *Records) key(field []byte) *observe.Key {
	r.begin()
	return r.sink.Key(field)
}

// Wants is false if a field's value makes no difference, and need not be Set.
func (r *Records) Wants(field []byte) bool { return r.key(field).Needed }

// WantsWithin is Wants for a field and for any that it has, such as a.b in a.
func (r *Records) WantsWithin(field []byte) bool {
	return r.Wants(field) || r.config.Plan.WantsWithin(field)
}

// Set gives the next record a field. The caller may then reuse text.
func (r *Records) Set(field, text []byte, kind observe.Kind) {
	if key := r.key(field); key.Needed {
		start := len(r.copied)
		r.copied = append(r.copied, text...)
		r.sink.Set(key, r.copied[start:], kind)
	}
}

// End makes an event of the fields that have been Set. The batch is empty if
// Options.Where or Options.Lenient skips the record. A bad record gives an *Error, and has no
// effect on how later ones are read.
func (r *Records) End(record Record) (*event.Batch, error) {
	r.begin()
	o := observe.Record{Line: record.Line, Text: record.Text, Event: r.given(record.Event), Time: record.Time, HasTime: record.Time != event.NoTime}
	if !r.config.Plan.NoCase {
		o.Case = r.given(record.Case)
	}
	r.teller.ledger.Supply(&o)
	r.sink.End(&o)
	return r.finishBlock(record.Line)
}

// given returns a name as a field would give it, or nil if that is empty.
func (r *Records) given(name string) []byte {
	start := len(r.copied)
	r.copied = append(r.copied, name...)
	if clean := value.Clean(r.copied[start:]); len(clean) > 0 {
		return clean
	}
	return nil
}

// JSON is End for a record of JSON Lines, whose members replace any fields that
// have been Set. A blank line gives an empty batch.
func (r *Records) JSON(line []byte, record Record) (*event.Batch, error) {
	r.begin()
	r.sink.Drop()
	line = bytes.TrimRight(r.decode(line, record.Line), "\r\n")
	if limit := r.config.Plan.MaxRecord; len(line) > limit {
		r.sink.Fail(observe.TooLong(record.Line, line, limit))
		return r.finishBlock(record.Line)
	}
	r.copied = append(append(r.copied[:0], line...), '\n')
	if !r.readJSON(r.copied, record.Line) {
		return r.finishBlock(record.Line)
	}
	if record.Text == nil {
		record.Text = r.copied[:len(line)]
	}
	return r.End(record)
}

// decode converts a line to UTF-8 as that of a file is.
func (r *Records) decode(text []byte, line int64) []byte {
	if r.config.Encoding == nil && utf8.Valid(text) && !bytes.Contains(text, []byte("\ufeff")) {
		return text
	}
	decoder := textfile.NewReader(bytes.NewReader(text), r.config.Encoding)
	decoded, err := io.ReadAll(decoder)
	if err != nil {
		r.sink.Fail(&observe.Problem{Line: line, Err: err})
	} else if decoder.GuessedAt() >= 0 && !r.guessed {
		r.guessed = true
		r.teller.say(line, warning.Encoding, pipeline.GuessedEncoding)
	}
	return decoded
}

func (r *Records) finishBlock(line int64) (*event.Batch, error) {
	b := &r.block
	r.sink.Finish() // one record has no earlier ones to read again
	r.begun = false
	_ = r.calendar.Place(b) // which leaves its problem in b
	r.teller.ledger.Add(b)
	if b.Problem == nil {
		r.state = b.After
	}
	r.teller.tell(b, &r.state)
	if b.Problem == nil {
		return &b.Batch, nil
	}
	if b.After != r.state {
		r.sink = nil // it has resolved names for a state that is given up
	}
	b.Problem.Line = line
	return nil, newError(r.teller.source, b.Problem)
}

// Finish returns the counts that Notify has not been told, and what [Unseen] would.
func (r *Records) Finish() []Notice {
	notices := unseen(&r.teller)
	if err := r.teller.ledger.CheckKept(); err != nil {
		notices = append(notices, r.teller.notice(0, warning.Unseen, err.Error()))
	}
	if err := r.teller.ledger.CheckNamed(); err != nil && r.teller.ledger.Events > 0 {
		notices = append(notices, r.teller.notice(0, warning.Unseen, err.Error()))
	}
	return notices
}
