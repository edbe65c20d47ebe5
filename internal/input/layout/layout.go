// Package layout takes apart the lines of the common text logs. It knows no record and no property.
//
// Each layout is a row of [Layouts]. The readers are written by hand, since regular
// expressions and the libraries take several times as long; see BenchmarkSyslog.
package layout

import "strings"

// A Layout is one way to write a record as a line of text.
type Layout struct {
	// Name is how the user names the layout.
	Name string
	// goesOn, if not nil, reports whether a line that starts no record belongs to the record above.
	goesOn func(text []byte) bool
	// read fills an empty line, and reports whether the text fits.
	read func(l *Line, text []byte) bool
}

// Layouts has every layout, the strictest first.
var Layouts = Set{
	{Name: "audit", read: readAudit},
	{Name: "access", read: readAccess},
	{Name: "syslog", read: readSyslog, goesOn: isIndented},
	{Name: "level", read: readLevelled, goesOn: func([]byte) bool { return true }},
}

// MayGoOn reports whether a record in this layout may have several lines.
func (l *Layout) MayGoOn() bool { return l.goesOn != nil }

// GoesOn reports whether a line that starts no record belongs to a record in this layout.
func (l *Layout) GoesOn(text []byte) bool { return l.goesOn != nil && l.goesOn(text) }

func isIndented(text []byte) bool { return len(text) == 0 || isBlank(text[0]) }

// A Set is the layouts to try, in order.
type Set []*Layout

// Named returns the layout with the given name, or nil.
func (s Set) Named(name string) *Layout {
	for _, l := range s {
		if strings.EqualFold(l.Name, name) {
			return l
		}
	}
	return nil
}

// Names lists the layouts, divided by commas.
func (s Set) Names() string {
	var names []string
	for _, l := range s {
		names = append(names, l.Name)
	}
	return strings.Join(names, ", ")
}

// Preferring returns the set with one of its layouts moved to the front.
func (s Set) Preferring(first *Layout) Set {
	sorted := Set{first}
	for _, l := range s {
		if l != first {
			sorted = append(sorted, l)
		}
	}
	return sorted
}

// Read fills a line by the first layout that the text fits, and reports whether there is one.
func (s Set) Read(l *Line, text []byte) bool {
	for i := 0; i < len(s) && len(text) > 0; i++ {
		l.Clear()
		if s[i].read(l, text) {
			l.Layout = s[i]
			return true
		}
	}
	l.Clear()
	return false
}

// A Field is a part of a line that a layout has a name for.
type Field uint8

// The fields, and how many there are.
const (
	Time Field = iota
	Level
	Message
	Host
	App
	PID
	Facility
	MessageID
	Logger
	Thread
	Caller
	Prefix
	IP
	User
	Request
	Method
	Path
	Protocol
	Status
	Bytes
	Referer
	Agent
	Serial
	Fields
)

var fieldNames = [Fields]string{
	Time: "time", Level: "level", Message: "msg", Host: "host", App: "app", PID: "pid", Facility: "facility", MessageID: "msgid",
	Logger: "logger", Thread: "thread", Caller: "caller", Prefix: "prefix",
	IP: "ip", User: "user", Request: "request", Method: "method", Path: "path", Protocol: "protocol",
	Status: "status", Bytes: "bytes", Referer: "referer", Agent: "agent", Serial: "serial",
}

func (f Field) String() string { return fieldNames[f] }

// A FieldSet has a bit for each of its fields.
type FieldSet uint32

// Has reports whether a field is in the set.
func (s FieldSet) Has(f Field) bool { return s&(1<<f) != 0 }

// Add puts a field in the set.
func (s *FieldSet) Add(f Field) { *s |= 1 << f }

// A Line is the parts of one line. They last as long as its text, and until the next Read.
type Line struct {
	// Layout is nil if the text fits none.
	Layout *Layout
	Parts  []Part
	// Pairs are the values that the line names itself, as syslog's structured data does.
	Pairs []Pair
	// Payload is the free text, which may have JSON or key=value pairs in it.
	Payload []byte

	// Unwanted has the fields to leave out of Parts. The time and the message must not be among them.
	Unwanted FieldSet

	// lookedAhead, unless it is 0, says that the parts depend on no more than so many bytes of the
	// message, and on the value of no digit; see [Memo].
	lookedAhead int
	room        []byte // for the texts that are not spelt as in the line
}

// A Part is a field's value. It is never empty.
type Part struct {
	Field Field
	Text  []byte
}

// A Pair is a value with a name of the line's own.
type Pair struct{ Name, Text []byte }

// Clear empties the line, and keeps its memory.
func (l *Line) Clear() {
	l.Layout, l.Payload, l.lookedAhead = nil, nil, 0
	l.Parts = l.Parts[:0]
	l.Pairs = l.Pairs[:0]
	l.room = l.room[:0]
}

func (l *Line) set(field Field, text []byte) {
	if len(text) > 0 && !l.Unwanted.Has(field) {
		// Filled in place, since copying a part that has just been written would stall.
		l.Parts = append(l.Parts, Part{})
		part := &l.Parts[len(l.Parts)-1]
		part.Field, part.Text = field, text
	}
}

// setKnown is set for a layout that writes - for what it does not know.
func (l *Line) setKnown(field Field, text []byte) {
	if string(text) != "-" {
		l.set(field, text)
	}
}

func (l *Line) setWord(field Field, word string) {
	start := len(l.room)
	l.room = append(l.room, word...)
	l.set(field, l.room[start:])
}

func (l *Line) setMessage(text []byte) {
	l.Payload = skipBlanks(text)
	l.set(Message, l.Payload)
}
