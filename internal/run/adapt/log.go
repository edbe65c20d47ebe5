package adapt

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/spool"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/source"
	"github.com/rulerunner/rulerunner/internal/run/feed"
)

// A Log is an input that can be read many times. It must be closed.
type Log struct {
	input feed.Input
	// copies has the bytes of each source that can be read only once, by its place among the sources.
	copies map[int]*spool.Spool
}

// NewLog reads standard input and any pipes to their ends.
func NewLog(ctx context.Context, in feed.Input) (*Log, error) {
	l := &Log{input: in, copies: map[int]*spool.Spool{}}
	for i, s := range in.Sources {
		info, err := os.Stat(s.Name)
		if s.Inline || s.Name != "-" && (err != nil || info.Mode().IsRegular()) { // the reader reports a file that is missing
			continue
		}
		if err := l.copy(ctx, i); err != nil {
			l.Close()
			return nil, fmt.Errorf("cannot keep a copy of %s, which is read several times: %w", printable.Line(nameOf(s)), err)
		}
	}
	return l, nil
}

func nameOf(s feed.Source) string {
	if s.Name == "-" {
		return "stdin"
	}
	return s.Name
}

func (l *Log) copy(ctx context.Context, i int) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	from, err := openOnce(ctx, l.input.Sources[i].Name)
	if err != nil {
		return err
	}
	defer from.Close()
	l.copies[i] = &spool.Spool{}
	_, err = io.Copy(l.copies[i], from)
	return err
}

func openOnce(ctx context.Context, path string) (*source.Source, error) {
	if path == "-" {
		return source.New(ctx, os.Stdin, false), nil
	}
	return source.Open(ctx, path, false)
}

// Read calls read with the input at its start.
func (l *Log) Read(read func(feed.Input) error) error {
	in := l.input
	in.Sources = slices.Clone(in.Sources)
	for i, s := range in.Sources {
		if trace, ok := s.Stream.(io.Seeker); ok {
			if _, err := trace.Seek(0, io.SeekStart); err != nil {
				return err
			}
		}
		if kept := l.copies[i]; kept != nil {
			in.Sources[i] = feed.Source{Name: nameOf(s), Stream: finished{io.NewSectionReader(kept, 0, kept.Len())}}
		}
	}
	return read(in)
}

// A finished stream tells its length, so it is not taken for live input.
type finished struct{ *io.SectionReader }

func (f finished) Len() int { return int(min(f.Size(), math.MaxInt)) }

// again is Read without the warnings, which the first reading has given.
func (l *Log) again(read func(feed.Input) error) error {
	return l.Read(func(in feed.Input) error {
		in.Options.Notify = func(warning.Notice) {}
		if in.Watch == nil {
			in.Watch = func(feed.Log) func() { return func() {} }
		}
		return read(in)
	})
}

// Close removes the copies.
func (l *Log) Close() {
	for _, kept := range l.copies {
		_ = kept.Close() // nothing in it is needed any more
	}
}
