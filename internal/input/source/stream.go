package source

import (
	"context"
	"io"
	"sync/atomic"
	"time"
)

// A stream makes a blocking reader cancellable. Not every Read can be
// interrupted, so they run on a goroutine that can be left behind.
type stream struct {
	ctx     context.Context
	reader  io.Reader
	results chan result // nil until the first Read
	last    result

	// Unless ask is nil, each of the reader's Reads is asked for, and needs a permit.
	ask     func()
	permits chan struct{}
	ended   chan struct{} // closed when the pump has stopped

	// The reader's Reads are numbered from 1.
	running atomic.Int64 // 0 between two
	awaited atomic.Int64
}

type result struct {
	data []byte
	err  error
}

func newStream(ctx context.Context, r io.Reader) *stream {
	return &stream{ctx: ctx, reader: r, permits: make(chan struct{}, 1), ended: make(chan struct{})}
}

func (s *stream) pump() {
	defer close(s.ended)
	defer close(s.results)
	// One buffer is being filled, one waits in the channel and one is being read.
	const buffers, size = 3, 128 << 10
	ring := make([]byte, buffers*size)
	for i := int64(1); s.permitted(); i++ {
		buffer := ring[i%buffers*size:][:size]
		s.running.Store(i)
		n, err := 0, s.ctx.Err() // checked after the store, so that interrupt misses no Read
		if err == nil {
			n, err = s.reader.Read(buffer)
		}
		s.running.Store(0)
		if err != nil && s.ctx.Err() != nil {
			err = s.ctx.Err() // a writer that was interrupted too has not finished
		}
		select {
		case s.results <- result{buffer[:n], err}:
		case <-s.ctx.Done():
			return
		}
		if err != nil {
			return
		}
	}
}

func (s *stream) permitted() bool {
	if s.ask != nil {
		select {
		case <-s.permits:
		case <-s.ctx.Done():
		}
	}
	return s.ctx.Err() == nil
}

// interrupt ends a Read that is under way, if the reader has deadlines. The
// context must be done.
func (s *stream) interrupt() {
	r, ok := s.reader.(interface{ SetReadDeadline(time.Time) error })
	if !ok || s.running.Load() == 0 || r.SetReadDeadline(time.Unix(1, 0)) != nil {
		return
	}
	select {
	case <-s.ended:
	case <-time.After(time.Second): // a wrapper may have the method and not heed it
	}
	_ = r.SetReadDeadline(time.Time{})
}

func (s *stream) Read(p []byte) (int, error) {
	if s.results == nil {
		s.results = make(chan result, 1)
		go s.pump()
	}
	for len(s.last.data) == 0 {
		if s.last.err != nil {
			return 0, s.last.err
		}
		if s.ask != nil {
			s.ask()
		}
		s.awaited.Add(1)
		s.last = s.receive()
	}
	n := copy(p, s.last.data)
	s.last.data = s.last.data[n:]
	return n, nil
}

func (s *stream) drained() bool {
	awaited := s.awaited.Load()
	return awaited != 0 && s.running.Load() == awaited
}

// receive prefers what has been read to the context's error.
func (s *stream) receive() result {
	var r result
	ok := false
	select {
	case r, ok = <-s.results:
	case <-s.ctx.Done():
		select {
		case r, ok = <-s.results:
		default:
		}
	}
	if !ok {
		r.err = s.ctx.Err()
	}
	return r
}
