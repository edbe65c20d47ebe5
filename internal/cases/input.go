// Package cases sorts the events of the inputs into their cases: it numbers the
// open ones, counts their cells, and says when each one ends.
package cases

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/trace"
	"github.com/rulerunner/rulerunner/translate"
)

// DefaultMaxOpen is the usual limit on the cases that are open at one time.
const DefaultMaxOpen = 5_000_000

// ErrEnough is what a visitor returns to stop reading when nothing is wrong.
var ErrEnough = errors.New("enough was read")

// An Input is all that a command reads.
type Input struct {
	// Traces are in the paper's notation. With neither these nor Files, the
	// input is standard input.
	Traces, Files []string
	// Options.Notify must be set.
	Options trace.Options
	// EndWhen, if set, is an instant formula that makes a cell the last of its case.
	EndWhen *grammar.Formula
	MaxOpen int
	// Watch, if set, is told of each reader, and its result is called when that is done.
	Watch func(*trace.Reader) (done func())
}

// Read calls visit with the segments of each source, in order. It stops at the
// first error, but lets interrupted see the stream if that was a cancellation.
// The given observations are the first of the stream's.
func (in Input) Read(ctx context.Context, observations []grammar.Observation, visit, interrupted func(*Stream) error) error {
	s, err := in.newStream(observations)
	if err != nil {
		return err
	}
	in.Options.Observations = s.Observations
	files := in.Files
	if len(files)+len(in.Traces) == 0 {
		files = []string{"-"}
	}
	var readers []*trace.Reader
	for i := 0; i < len(in.Traces)+len(files) && err == nil; i++ {
		var r *trace.Reader
		if i < len(in.Traces) {
			options := trace.Options{Observations: s.Observations, Format: "trace", NoCase: true,
				MaxRecord: in.Options.MaxRecord, Details: in.Options.Details, Notify: in.Options.Notify}
			s.begin("--trace", true)
			r, err = trace.NewReader(ctx, s.Source, strings.NewReader(in.Traces[i]), options)
		} else {
			s.begin(files[i-len(in.Traces)], false)
			r, err = trace.Open(ctx, s.Source, in.Options)
		}
		if err == nil {
			readers = append(readers, r)
			err = in.read(s, r, visit)
		}
	}
	cancelled := errors.Is(err, context.Canceled) && !s.visiting
	if early := cancelled || errors.Is(err, ErrEnough); err == nil || early {
		for _, notice := range trace.Unseen(readers...) {
			if early { // the rest of the input might have shown it
				notice = trace.Notice{Text: notice.Text + ", as far as it was read"}
			}
			in.Options.Notify(notice)
		}
	}
	if cancelled && interrupted != nil {
		if err := interrupted(s); err != nil {
			return err
		}
	}
	return err
}

func (in Input) newStream(observations []grammar.Observation) (*Stream, error) {
	s := &Stream{Observations: observations, maxOpen: in.MaxOpen, notify: in.Options.Notify}
	if s.maxOpen <= 0 {
		s.maxOpen = DefaultMaxOpen
	}
	if in.EndWhen != nil {
		all := grammar.New(grammar.And)
		for _, o := range observations {
			all.Args = append(all.Args, &grammar.Formula{Observation: o})
		}
		all.Args = append(all.Args, in.EndWhen)
		s.Observations = all.Observations()
		system, err := translate.Compile(grammar.New(grammar.Eventually, in.EndWhen), 0)
		if err != nil {
			return nil, err
		}
		s.ender = native.NewFleet([]*native.Program{native.New(system, native.DefaultMemo)}, s.Observations)
	}
	s.words = trace.Words(len(s.Observations))
	return s, nil
}

func (in Input) read(s *Stream, r *trace.Reader, visit func(*Stream) error) error {
	defer r.Close()
	if in.Watch != nil {
		defer in.Watch(r)()
	}
	s.Live = r.Live()
	for {
		batch, err := r.Next()
		if errors.Is(err, io.EOF) {
			return s.finish(visit)
		}
		if err == nil {
			err = s.take(batch, visit)
		}
		if err != nil {
			return err
		}
	}
}
