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
	// A rotated file is read until it has been quiet for grace, but for no longer
	// than longestGrace, since the new file waits meanwhile.
	grace, longestGrace = time.Second, 5 * time.Second
	// watchTime is how long it is then kept open, to tell whether it still grows.
	watchTime = time.Minute
)

// A follower reads a file as it grows. It ends, with io.EOF, only when another
// file has taken over its name, or with ErrTruncated. Its place is one file and
// an offset, as it reads the files one after the other.
type follower struct {
	ctx  context.Context
	path string // empty if the file has no known name
	warn func(string)

	mu         sync.Mutex // guards the files against Close
	file       *os.File
	successors []successor
	left       leftFile

	offset    int64
	tail      []byte // the last bytes before offset
	truncated bool
	idle      bool // the last poll found nothing
	warnings  []string

	known    []fingerprint // the rotated files, as last listed
	scheme   string        // of the name that the log was last seen to get, or ""
	looked   time.Time     // when the name was last looked up
	modified time.Time     // of the file under the name then
}

// A successor is a file that has had the name, and waits to be read.
type successor struct {
	*os.File
	since time.Time // when it was found, or last seen empty
}

// A leftFile is the rotated file that was read last.
type leftFile struct {
	*os.File
	size int64
	at   time.Time
}

func newFollower(ctx context.Context, file *os.File) *follower {
	offset, _ := file.Seek(0, io.SeekCurrent)
	return &follower{ctx: ctx, file: file, offset: offset, warn: func(string) {}}
}

// name tells the follower where to look for the files that come after its own.
func (f *follower) name(path string) {
	f.path, f.looked = path, time.Now()
	f.known, _ = rotatedFiles(f.ctx, path)
}

func (f *follower) Read(p []byte) (int, error) {
	for {
		n, warnings, err := f.poll(p)
		for _, warning := range warnings {
			f.warn(warning)
		}
		if n > 0 || err != nil {
			return n, err
		}
		select {
		case <-f.ctx.Done():
		case <-time.After(pollInterval):
		}
	}
}

func (f *follower) poll(p []byte) (n int, warnings []string, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	n, err = f.readNew(p)
	f.idle = n == 0 && err == nil
	f.watchLeft()
	warnings, f.warnings = f.warnings, nil
	return n, warnings, err
}

// drained looks at the file itself, which may have changed since the last poll.
func (f *follower) drained() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.idle || f.lookUp() != nil || f.truncated || !f.succeededAt().IsZero() {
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
	if f.offset == 0 { // there is no tail yet to show a truncation
		if err := f.lookUp(); err != nil {
			return 0, err
		}
	}
	// Decided before the read, so that it finds all that was written by then.
	over := f.graceIsOver()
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
		return n, nil
	case over:
		return 0, io.EOF
	}
	return 0, f.lookUp()
}

// succeededAt returns when a later file was found to have text, or zero. Until
// then, the writer is still using this one.
func (f *follower) succeededAt() time.Time {
	for i := range f.successors {
		s := &f.successors[i]
		if info, err := s.Stat(); err != nil || info.Size() > 0 {
			return s.since
		}
		s.since = time.Now()
	}
	return time.Time{}
}

func (f *follower) graceIsOver() bool {
	since := f.succeededAt()
	if since.IsZero() || time.Since(since) <= grace {
		return false
	}
	info, err := f.file.Stat()
	return err != nil || time.Since(info.ModTime()) > grace || time.Since(since) > longestGrace
}

// lookUp queues the files that have had the name since the last time.
func (f *follower) lookUp() error {
	newest := f.file
	if len(f.successors) > 0 {
		newest = f.successors[len(f.successors)-1].File
	}
	named, missing := os.Stat(f.path)
	current, err := newest.Stat()
	if missing != nil || err != nil {
		return err
	}
	away, changed := time.Since(f.looked) > grace, !named.ModTime().Equal(f.modified)
	f.looked, f.modified = time.Now(), named.ModTime()
	if os.SameFile(named, current) {
		if f.offset == 0 && newest == f.file && changed {
			f.truncated = f.wasCopied(current) || f.truncated
		}
		return nil
	}
	file, err := openShared(f.path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	f.queueMissed(newest, away)
	f.successors = append(f.successors, successor{file, time.Now()})
	return nil
}

func (f *follower) watchLeft() {
	if f.left.File == nil {
		return
	}
	info, err := f.left.Stat()
	grown := err == nil && info.Size() > f.left.size
	if grown {
		f.warnings = append(f.warnings, "the rotated file is still being written, and those lines are lost; have its writer reopen the log at each rotation")
	}
	if grown || time.Since(f.left.at) > watchTime {
		f.left.Close()
		f.left = leftFile{}
	}
}

func (f *follower) restart() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.truncated:
		if f.path != "" && len(f.successors) == 0 {
			_, _ = f.newlyRotated() // its copy has been read, as far as it will be
		}
	case len(f.successors) > 0:
		f.left.Close()
		f.left = leftFile{f.file, f.offset, time.Now()}
		f.file, f.successors = f.successors[0].File, f.successors[1:]
	default:
		return false
	}
	f.offset, f.tail, f.truncated = 0, f.tail[:0], false
	return true
}

func (f *follower) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, s := range f.successors {
		s.Close()
	}
	f.left.Close()
	f.successors, f.left = nil, leftFile{}
	return f.file.Close()
}
