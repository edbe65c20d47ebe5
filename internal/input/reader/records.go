package reader

import (
	"bytes"
	"io"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// Records makes events of single records, by the rules of a live input. It is for
// one goroutine at a time. A batch is valid until the next call of any method.
type Records struct {
	config   pipeline.Config
	teller   *teller
	calendar *observe.Calendar

	state      observe.State // what the good records have settled
	maker      *observe.Maker
	consumer   record.Consumer // the maker, behind what derives fields
	name       []byte
	watcher    *advice.Watcher
	decodeJSON func(text []byte, line int64) (*record.Record, *record.Problem)
	block      observe.Block
	seen       advice.Sightings
	begun      bool

	current record.Record
	copied  []byte // the texts of the current record, end to end
	guessed bool   // some record was not UTF-8
}

// A Context is what is known of a record besides its fields.
type Context struct {
	// Case and Event, unless empty, take the place of the fields for those roles.
	// Options.NoCase overrides Case.
	Case, Event string
	// Time does so too, unless it is event.NoTime.
	Time int64
	// East is the offset of Time from UTC, in seconds.
	East int32
	// Text is for Batch.Texts and for messages. If nil, it is the JSON record, or
	// else the event's name and time field.
	Text []byte
	// Line is 0 if there is none.
	Line int64
}

// NewRecords checks the options. The name is for messages. Format, Follow and
// ReadAhead have no effect.
func NewRecords(name string, o Options) (*Records, error) {
	if len(option.Given(o.SortBy...))+len(option.Given(o.Pattern...)) > 0 {
		return nil, message.Errorf("%s and %s are for a whole input, not for single records; leave them out", option.SortBy, option.Pattern)
	}
	config, err := o.config(name)
	if err != nil {
		return nil, err
	}
	r := &Records{config: config, state: config.Plan.Start(), calendar: observe.NewCalendar(config.Plan)}
	r.teller = newTeller(name, &config, true, &o)
	return r, nil
}

func (r *Records) begin() {
	if r.begun {
		return
	}
	if r.maker == nil {
		r.watcher = advice.NewWatcher(r.config.Brief)
		r.maker = observe.NewOnePassMaker(r.config.Plan, r.watcher)
		r.consumer = r.config.Derived.Before(r.maker)
		r.decodeJSON = format.NewJSONDecoder(r.consumer, r.config.Options)
	}
	r.watcher.Begin(&r.seen)
	r.maker.Begin(&r.block, r.state)
	r.current.Clear()
	r.begun, r.copied = true, r.copied[:0]
}

func (r *Records) key(field []byte) *record.Key {
	r.begin()
	r.name = append(r.name[:0], field...) // or the caller's would move to the heap
	return r.consumer.Key(r.name)
}

// Wants is false if a field's value makes no difference, and need not be Set.
func (r *Records) Wants(field []byte) bool { return r.key(field).Needed }

// Asks reports whether a property or an option names a field.
func (r *Records) Asks(field []byte) bool { return r.key(field).Asked }

// WantsWithin is Wants for a field and for any that it has, such as a.b in a.
func (r *Records) WantsWithin(field []byte) bool {
	return r.Wants(field) || r.config.Plan.WantsWithin(field)
}

// Set gives the next record a field. The caller may then reuse text.
func (r *Records) Set(field, text []byte, kind record.Kind) {
	if key := r.key(field); key.Needed {
		start := len(r.copied)
		r.copied = append(r.copied, text...)
		r.current.Add(key, r.copied[start:], kind)
	}
}

// End makes an event of the fields that have been Set. The batch is empty if
// Options.Where or Options.Lenient skips the record. A bad record gives an *Error, and has no
// effect on how later ones are read.
func (r *Records) End(c Context) (*event.Batch, error) {
	r.begin()
	return r.makeEvent(&r.current, c)
}

func (r *Records) makeEvent(fields *record.Record, c Context) (*event.Batch, error) {
	fields.Line, fields.Text = c.Line, c.Text
	fields.Time, fields.HasTime = c.Time, c.Time != event.NoTime
	fields.East = c.East
	fields.Event, fields.Case = r.given(c.Event), nil
	if !r.config.Plan.NoCase {
		fields.Case = r.given(c.Case)
	}
	r.teller.ledger.Supply(fields)
	r.consumer.Add(fields)
	return r.finishBlock(c.Line)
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
func (r *Records) JSON(line []byte, c Context) (*event.Batch, error) {
	r.begin()
	line = bytes.TrimRight(r.decode(line, c.Line), "\r\n")
	if limit := r.config.Options.RecordLimit(); len(line) > limit {
		r.maker.Fail(record.TooLong(c.Line, line, limit))
	}
	if r.maker.Failed() || len(bytes.TrimSpace(line)) == 0 {
		return r.finishBlock(c.Line)
	}
	r.copied = append(append(r.copied[:0], line...), '\n')
	if c.Text == nil {
		c.Text = r.copied[:len(line)]
	}
	fields, problem := r.decodeJSON(r.copied[:len(line)], c.Line)
	if problem != nil {
		r.maker.Fail(problem)
		return r.finishBlock(c.Line)
	}
	return r.makeEvent(fields, c)
}

// decode converts a line to UTF-8 as that of a file is.
func (r *Records) decode(text []byte, line int64) []byte {
	if r.config.Encoding == nil && utf8.Valid(text) && !bytes.Contains(text, []byte("\ufeff")) {
		return text
	}
	decoder := textfile.NewReader(bytes.NewReader(text), r.config.Encoding)
	decoded, err := io.ReadAll(decoder)
	if err != nil {
		r.maker.Fail(&record.Problem{Line: line, Err: err})
	} else if decoder.GuessedAt() >= 0 && !r.guessed {
		r.guessed = true
		r.teller.say(pipeline.GuessedEncoding.At(line))
	}
	return decoded
}

func (r *Records) finishBlock(line int64) (*event.Batch, error) {
	b := &r.block
	r.maker.Finish()
	r.begun = false
	if problem := r.calendar.Place(&b.Events); problem != nil {
		b.Problem = problem
	}
	r.watcher.Finish(b, format.State{})
	if b.Problem == nil {
		r.state = b.After
	}
	r.teller.tell(b, &r.seen, &r.state)
	if b.Problem == nil {
		return &b.Batch, nil
	}
	if b.After != r.state {
		r.maker = nil // it has resolved names for a state that is given up
	}
	b.Problem.Line = line
	return nil, newError(r.teller.source, b.Problem)
}

// Finish returns the counts that Notify has not been told, and what [Unseen] would.
func (r *Records) Finish() []warning.Notice {
	notices := unseen(r.teller)
	if err := advice.CheckKept(r.teller.ledger); err != nil {
		notices = append(notices, warning.Unseen.Warnf("%v", err).About(r.teller.source))
	}
	if err := advice.CheckNamed(r.teller.ledger); err != nil && r.teller.ledger.Events > 0 {
		notices = append(notices, warning.Unseen.Warnf("%v", err).About(r.teller.source))
	}
	return notices
}
