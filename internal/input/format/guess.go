package format

import "bytes"

// A strength ranks the clues to a format. The strongest clue that fits decides.
type strength int

const (
	byOptions strength = iota
	// byMark is for a start that only one format has.
	byMark
	// The clues from byFirstLine on are asked only once the first line is whole.
	byFirstLine
	byShape
	byLogLine
	bySeparators
	byWords
	strengths
)

// clues has a format's clue of each strength, or nil.
type clues [strengths]func(*Start) answer

// An answer is what a clue says of the start of an input.
type answer uint8

const (
	no answer = iota
	yes
	// notYet says that it takes more text to tell.
	notYet
)

func yesIf(fits bool) answer {
	if fits {
		return yes
	}
	return no
}

// Glance is how many bytes are enough to tell XML and JSON by.
const Glance = 256

func (s *Start) glance() []byte { return s.Text[:min(len(s.Text), Glance)] }

// firstLine is without its padding.
func (s *Start) firstLine() []byte { return bytes.TrimSpace(firstLine(s.Text)) }

// awaitsLine reports whether the first line may yet grow.
func (s *Start) awaitsLine() bool { return !s.All && !hasWholeLine(s.Text) }

// Guess tells a text format from the start of an input. It returns nil if that takes more text.
func (c Catalog) Guess(start *Start) *Format {
	for strength := range strengths {
		if strength == byFirstLine && start.awaitsLine() {
			return nil
		}
		for _, f := range c {
			if f.clues[strength] == nil {
				continue
			}
			switch f.clues[strength](start) {
			case yes:
				return f
			case notYet:
				return nil
			}
		}
	}
	return nil
}

func isAnything(*Start) answer { return yes }

// Undecided measures the blank lines at the start of text, and if the format is to be
// guessed, the lines of {} too. Those are empty cells both in a trace and in JSON, so
// they need not wait for the guess. [EmptyRecords] reads them.
func Undecided(guessing bool, text []byte) int {
	return emptyLines(text, guessing && !startsWithEmptyOTLP(text))
}

// startsWithEmptyOTLP reports whether the {} that text starts with is an OTLP message, and so no cell.
func startsWithEmptyOTLP(text []byte) bool {
	if emptyLines(text, true) == emptyLines(text, false) {
		return false
	}
	member, _ := firstOTLPMember(text, &Hints{})
	return member != ""
}

// emptyLines measures the whole lines at the start of text that are blank, or if objects is set, {}.
func emptyLines(text []byte, objects bool) (n int) {
	for {
		line, _, whole := bytes.Cut(text[n:], []byte{'\n'})
		empty := objects && string(bytes.TrimSpace(line)) == "{}"
		if !whole || !isBlank(line) && !empty {
			return n
		}
		n += len(line) + 1
	}
}

// EmptyRecords returns the reader for what [Undecided] measures.
func EmptyRecords(o *Options) Reader { return jsonLines{options: o} }
