package pipeline

import (
	"bytes"
	"time"

	"github.com/rulerunner/rulerunner/internal/input/format"
)

func wholeLines(text []byte) int { return bytes.LastIndexByte(text, '\n') + 1 }

// readOrRelease is like read, for a live input whose last record may get more lines. If the input stays silent
// for opened.Joins, that record is taken to be whole, and is sent while the read goes on. It returns how many
// bytes were sent in this way, and whether the pipeline is still open.
func (c *cutter) readOrRelease(opened *format.Opened) (released int, open bool) {
	size := c.readSize()
	if cap(c.arrived) < size {
		c.arrived = make([]byte, size)
	}
	silence := c.source.Timeout(opened.Joins)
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
		released = wholeLines(c.job.text)
		open = c.send(released, opened)
	}()
	n, err := c.reader.Read(c.arrived[:size])
	close(read)
	<-done
	if open {
		c.err = err
		c.keep(append(c.job.text, c.arrived[:n]...))
	}
	return released, open
}
