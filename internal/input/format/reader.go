package format

import (
	"bytes"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Start is the beginning of an input, from which to tell how to read it.
type Start struct {
	*Options
	// Format is the name of the format that is being opened. Guessed says that nothing
	// but the look of the input chose it.
	Format  string
	Guessed bool

	Text []byte
	// Line is the line on which Text starts.
	Line int64
	// All says that no more text is to be had. Ended says that this is because the input has ended.
	All, Ended bool
	// Live says that more text may be long in coming.
	Live bool

	// Previous read the file that this one has replaced, if there was one. If an earlier
	// run read that file, PreviousHeader has what lay above its records instead.
	Previous       Reader
	PreviousHeader []byte
}

// Opened says how to read one input.
type Opened struct {
	Reader
	// Format is the name of the format that the input has proved to be in.
	Format string
	// Layout is the name of the layout that most of a text log's first lines have, if any.
	Layout string
	// HeaderSize is how many bytes lie above the records. They are not for the Reader.
	HeaderSize int
	// Notes say what was assumed.
	Notes []warning.Notice
	// LastNotes, if not nil, says what only the whole input shows. It is called after the last Cut.
	LastNotes func() []warning.Notice

	// InOrder says that a chunk may end anywhere, so one parser must get each chunk just once.
	InOrder bool
	// KeepsCR says that a CR may stand within a line. Otherwise it ends the line.
	KeepsCR bool
	// Joins, unless it is 0, says that a later line may yet belong to a record. Cut then holds the
	// last record back, and may need to see twice as much text as a record can have. Once a live
	// input has been silent for this long, the record counts as whole: a service that crashes writes no next one.
	Joins time.Duration
}

// A Reader reads the records of one input.
type Reader interface {
	// Cut returns the length of the whole records at the start of text, which starts on
	// the given line. It has seen text[:seen] before. At the end of the input, a text
	// ends in LF and all of it must go. A problem lies after the cut.
	Cut(text []byte, seen int, line int64, end bool) (int, *record.Problem)
	// NewParser returns a parser for one goroutine.
	NewParser(record.Consumer) Parser
}

// A Parser yields the records of a chunk to its consumer. It does not change the text,
// which may be parsed again.
type Parser func(Chunk)

// A Chunk is what Cut has cut off.
type Chunk struct {
	Text []byte
	// Line is the line on which Text starts.
	Line int64
	// State is what the chunks before have left. The parser brings it up to date.
	State *State
	// End is io.EOF, or why the input was cut short, on the last chunk that is read InOrder.
	End error
}

// A State is what a parser must know of the text before its chunk. It changes only a few
// times in any input.
type State struct {
	// CellLines and CaseLines say which kind of line an input in the trace format has had.
	CellLines, CaseLines bool
	// endLine is the line of a cell with END.
	endLine    int64
	directives directives
}

// byLine cuts a format whose records are lines.
type byLine struct{}

func (byLine) Cut(text []byte, seen int, _ int64, _ bool) (int, *record.Problem) {
	if i := bytes.LastIndexByte(text[seen:], '\n'); i >= 0 {
		return seen + i + 1, nil
	}
	return 0, nil
}
