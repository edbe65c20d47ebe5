package feed

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/spool"
	"github.com/rulerunner/rulerunner/internal/input/source"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A Replay is an input that can be read many times. It must be closed.
type Replay struct {
	input Input
	// copies has the bytes of each source that can be read only once, by its place among the sources.
	copies map[int]*spool.Spool
}

// NewReplay reads standard input, and any other source that is no regular file, to its end.
func NewReplay(ctx context.Context, in Input) (*Replay, error) {
	r := &Replay{input: in, copies: map[int]*spool.Spool{}}
	for i, s := range in.Sources {
		info, err := os.Stat(s.Name)
		if s.Stream == nil && s.Name != "-" && (err != nil || info.Mode().IsRegular()) { // the reader reports a file that is missing
			continue
		}
		r.copies[i] = &spool.Spool{}
		if err := s.copyTo(ctx, r.copies[i]); err != nil {
			r.Close()
			return nil, fmt.Errorf("cannot keep a copy of %s, which is read several times: %w", name(&route.Source{Name: s.Name}), err)
		}
	}
	return r, nil
}

func (s Source) copyTo(ctx context.Context, w io.Writer) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	from, err := s.openBytes(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = from.Close() }() // it was only read
	_, err = io.Copy(w, from)
	return err
}

func (s Source) openBytes(ctx context.Context) (*source.Source, error) {
	switch {
	case s.Stream != nil:
		return source.New(ctx, s.Stream, false), nil
	case s.Name == "-":
		return source.New(ctx, os.Stdin, false), nil
	}
	return source.Open(ctx, s.Name, false)
}

// Input returns the input at its start.
func (r *Replay) Input() Input {
	in := r.input
	in.Sources = slices.Clone(in.Sources)
	for i, kept := range r.copies {
		s := &in.Sources[i]
		s.Stream = finished{io.NewSectionReader(kept, 0, kept.Len())}
		if s.Name == "-" {
			s.Name = "stdin"
		}
	}
	return in
}

// A finished stream tells its length, so it is not taken for live input.
type finished struct{ *io.SectionReader }

func (f finished) Len() int { return int(min(f.Size(), math.MaxInt)) }

// Close removes the copies.
func (r *Replay) Close() {
	for _, kept := range r.copies {
		_ = kept.Close() // nothing in it is needed any more
	}
}
