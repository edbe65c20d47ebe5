package format

import (
	"iter"

	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A stream is a Reader for a format whose records cannot be found without reading all
// that comes before them. The function reads the whole input, which starts on the given line.
//
// Each call of more returns the next piece of the input, which is valid until the next call.
// If more fails, the function just returns: its caller reports that error.
type stream func(consumer record.Consumer, line int64, more func() ([]byte, error))

func openStream(s *Start, read stream) *Opened {
	return &Opened{Reader: read, Format: s.Format, InOrder: true}
}

// Cut implements Reader.
func (stream) Cut(text []byte, _ int, _ int64, _ bool) (int, *record.Problem) { return len(text), nil }

// NewParser implements Reader. The stream runs as a coroutine, which each chunk resumes.
func (read stream) NewParser(consumer record.Consumer) Parser {
	var current Chunk
	resume, stop := iter.Pull(func(pause func(struct{}) bool) {
		unread := true
		read(consumer, current.Line, func() ([]byte, error) {
			if !unread && current.End != nil {
				return nil, current.End
			}
			if !unread {
				pause(struct{}{})
			}
			unread = false
			return current.Text, current.End
		})
	})
	return func(chunk Chunk) {
		current = chunk
		resume()
		if chunk.End != nil {
			stop()
		}
	}
}
