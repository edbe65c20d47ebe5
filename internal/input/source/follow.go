package source

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"time"
)

// ErrTruncated ends a followed file that was cut back while it was read.
var ErrTruncated = errors.New("the file was truncated")

const (
	pollInterval = 20 * time.Millisecond
	// tailSize is how much of what was read is checked to be still there. A size
	// alone would miss a file that was cut and has grown again.
	tailSize = 1024
	// grace is how long a writer has to finish its line in a file that was rotated.
	grace = time.Second
)

// A follower reads a file as it grows. It ends, with io.EOF, only when another
// file has taken over its name, or with ErrTruncated.
type follower struct {
	ctx  context.Context
	path string // empty if the file has no known name

	mu        sync.Mutex // guards the files against Close
	file      *os.File
	successor *os.File

	offset    int64
	tail      []byte // the last bytes before offset
	truncated bool
	idle      bool      // the last poll found nothing
	rotated   time.Time // when the successor was found
}

func newFollower(ctx context.Context, file *os.File) *follower {
	offset, _ := file.Seek(0, io.SeekCurrent)
	return &follower{ctx: ctx, file: file, offset: offset}
}

func (f *follower) Read(p []byte) (int, error) {
	for {
		if n, err := f.poll(p); n > 0 || err != nil {
			return n, err
		}
		select {
		case <-f.ctx.Done():
		case <-time.After(pollInterval):
		}
	}
}

func (f *follower) poll(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	n, err := f.readNew(p)
	f.idle = n == 0 && err == nil
	return n, err
}

// drained looks at the file itself, which may have changed since the last poll.
func (f *follower) drained() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.idle || f.successor != nil || f.findSuccessor() != nil || f.successor != nil {
		return false
	}
	info, err := f.file.Stat()
	return err == nil && info.Size() == f.offset && f.intact()
}

// intact reports whether the last bytes that were read are still there.
func (f *follower) intact() bool {
	var room [tailSize]byte
	kept, _ := f.file.ReadAt(room[:len(f.tail)], f.offset-int64(len(f.tail)))
	return bytes.Equal(room[:kept], f.tail)
}

func (f *follower) readNew(p []byte) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := f.file.ReadAt(p, f.offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	// Checked after the read, so that no cut can fall between the two.
	switch {
	case f.truncated || !f.intact():
		f.truncated = true
		return 0, ErrTruncated
	case n > 0:
		f.offset += int64(n)
		f.tail = append(f.tail, p[max(0, n-tailSize):n]...)
		f.tail = f.tail[:copy(f.tail, f.tail[max(0, len(f.tail)-tailSize):])]
	case f.successor == nil:
		return 0, f.findSuccessor()
	case f.endsLine() || time.Since(f.rotated) > grace:
		return 0, io.EOF
	}
	return n, nil
}

func (f *follower) endsLine() bool {
	tail := bytes.TrimRight(f.tail, "\x00") // as in UTF-16
	return len(tail) == 0 || tail[len(tail)-1] == '\n' || tail[len(tail)-1] == '\r'
}

// findSuccessor looks for a new file under the name. While that is empty, the
// writer may still be using the old one.
func (f *follower) findSuccessor() error {
	named, missing := os.Stat(f.path)
	current, err := f.file.Stat()
	if missing != nil || err != nil || named.Size() == 0 || os.SameFile(named, current) {
		return err
	}
	f.rotated = time.Now()
	if f.successor, err = openShared(f.path); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	return err
}

func (f *follower) restart() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.truncated:
	case f.successor != nil:
		f.file.Close()
		f.file, f.successor = f.successor, nil
	default:
		return false
	}
	f.offset, f.tail, f.truncated = 0, f.tail[:0], false
	return true
}

func (f *follower) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.successor != nil {
		f.successor.Close()
		f.successor = nil
	}
	return f.file.Close()
}
