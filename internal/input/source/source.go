// Package source reads the raw bytes of a file or a stream: it counts them,
// follows a file that grows, unpacks archives, and lets go when cancelled.
package source

import (
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"
)

// A Source is an io.Reader for one goroutine. Progress is safe from any, and so
// is Close once the context is done.
type Source struct {
	// Live says that more may come at any time.
	Live bool

	ctx      context.Context
	reader   io.Reader
	closer   io.Closer // nil if the caller owns the reader
	file     *os.File  // the regular one that Open opened
	mark     *Mark     // see StartMarks
	follower *follower
	borrowed *stream // a blocking reader of the caller's
	read     atomic.Int64
	size     int64
	waiting  stopwatch
}

// Open opens a file. The context must be cancelled in the end.
func Open(ctx context.Context, path string, follow bool) (*Source, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a directory; name the files in it")
	case !info.Mode().IsRegular():
		// Opening a named pipe blocks until it has a writer.
		return &Source{Live: true, ctx: ctx, reader: newStream(ctx, &lazyFile{ctx: ctx, path: path})}, nil
	}
	file, err := openShared(path)
	if err != nil {
		return nil, err
	}
	s := New(ctx, file, follow)
	s.closer, s.file = file, file
	if s.follower != nil {
		s.follower.name(path)
		s.closer = s.follower
	}
	return s, nil
}

// New reads r, and leaves it open. The context must be cancelled in the end.
func New(ctx context.Context, r io.Reader, follow bool) *Source {
	s := &Source{ctx: ctx, reader: r}
	if memory, ok := r.(interface{ Len() int }); ok {
		s.size = int64(memory.Len())
		return s
	}
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if !follow {
				s.size = info.Size()
				return s
			}
			s.follower = newFollower(ctx, file)
			s.Live, s.reader = true, s.follower
			return s
		}
	}
	s.borrowed = newStream(ctx, r)
	s.Live, s.reader = true, s.borrowed
	return s
}

// OnDemand keeps a blocking reader that was given to New from being read ahead.
// Each time that Read needs more from it, it calls ask and waits for Permit.
func (s *Source) OnDemand(ask func()) {
	if s.borrowed != nil {
		s.borrowed.ask = ask
	}
}

// Permit answers an ask, from any goroutine.
func (s *Source) Permit() {
	select {
	case s.borrowed.permits <- struct{}{}:
	case <-s.ctx.Done():
	}
}

// Release gives a blocking reader back to its owner, with no Read under way if it
// has SetReadDeadline. It is safe from any goroutine, once the context is done.
func (s *Source) Release() {
	if s.borrowed != nil {
		s.borrowed.interrupt()
	}
}

// Read implements io.Reader. It returns the context's error once that is done.
func (s *Source) Read(p []byte) (int, error) {
	if _, isStream := s.reader.(*stream); !isStream && s.ctx.Err() != nil {
		return 0, s.ctx.Err()
	}
	if s.Live {
		s.waiting.start()
		defer s.waiting.stop()
	}
	n, err := s.reader.Read(p)
	s.read.Add(int64(n))
	return n, err
}

// Follows reports whether the source is a followed file, which ends only when it
// is rotated or truncated.
func (s *Source) Follows() bool { return s.follower != nil }

// OnLoss has Read call warn when lines of a followed file may have been lost.
func (s *Source) OnLoss(warn func(text string)) {
	if s.follower != nil {
		s.follower.warn = warn
	}
}

// Restart reports whether the end just met was that of a followed file which has
// been rotated or truncated. If so, reading goes on with a new file.
func (s *Source) Restart() bool { return s.follower != nil && s.follower.restart() }

// Progress returns the bytes read, and their total or 0.
func (s *Source) Progress() (read, size int64) { return s.read.Load(), s.size }

// Close closes what Open opened.
func (s *Source) Close() error {
	if s.closer == nil {
		return nil
	}
	return s.closer.Close()
}

// A lazyFile opens at its first Read, and closes when the context is done.
type lazyFile struct {
	ctx  context.Context
	path string
	file *os.File
}

func (f *lazyFile) Read(p []byte) (n int, err error) {
	if f.file == nil {
		f.file, err = os.Open(f.path)
		if err != nil {
			return 0, err
		}
		context.AfterFunc(f.ctx, func() { f.file.Close() })
	}
	return f.file.Read(p)
}
