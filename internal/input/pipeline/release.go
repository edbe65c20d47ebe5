package pipeline

import (
	"bytes"
	"time"

	"github.com/rulerunner/rulerunner/internal/input/format"
)

func wholeLines(text []byte) int { return bytes.LastIndexByte(text, '\n') + 1 }

// readOrRelease is read for a chunk that holds a record to which more lines could belong. It returns how much
// of the text it has sent meanwhile, and whether the pipeline is still open.
func (s *splitter) readOrRelease(opened *format.Opened) (released int, open bool) {
	size := s.readSize()
	if cap(s.arrived) < size {
		s.arrived = make([]byte, size)
	}
	silence := s.source.Timeout(opened.Joins)
	read, done := make(chan struct{}), make(chan struct{})
	open = true
	go func() {
		defer close(done)
		for !silence.Expired() {
			select {
			case <-read:
				return
			case <-time.After(max(silence.Left(), 10*time.Millisecond)):
			}
		}
		released = wholeLines(s.chunk.text)
		open = s.send(released, opened)
	}()
	n, err := s.reader.Read(s.arrived[:size])
	close(read)
	<-done
	if open {
		s.err = err
		s.keep(append(s.chunk.text, s.arrived[:n]...))
	}
	return released, open
}
