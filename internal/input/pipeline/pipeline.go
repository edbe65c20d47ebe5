// Package pipeline reads an input on several cores, with the result of reading
// it on one.
//
// One goroutine unpacks and decodes the input and cuts it into chunks of whole
// records. Workers parse them, each in the latest state that it knows of. Next
// takes the chunks in order, and parses a chunk again if the state has changed
// meanwhile, which happens only a few times in any input.
package pipeline

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/derive"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/source"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// Config says how to read an input.
type Config struct {
	Plan  *observe.Plan
	Brief *advice.Brief
	// Derived may be nil.
	Derived *derive.Plan

	// Format is one of Formats, or nil to have it guessed.
	Formats format.Catalog
	Format  *format.Format
	Options *format.Options
	// Steered, if not nil, returns the notes on what Options.Hints have decided about a file.
	Steered  func(*format.Start, *format.Opened) []warning.Notice
	Encoding *textfile.Encoding // detected if nil
	// Header is the Origin.Header that an earlier run has left, in case the input was rotated since.
	Header []byte
	// ReadAhead lets a blocking reader be read while nobody waits in Next.
	ReadAhead bool
	// MostRead, unless it is 0, is the most bytes to read before trying to cut a chunk. It is for tests.
	MostRead int
}

// A State is what the chunks so far have settled.
type State struct {
	Syntax format.State
	Events observe.State
}

// An Origin is the file that a chunk is from.
type Origin struct {
	// File counts the rotations and truncations before it.
	File int
	// Format is the name of the format that it has proved to be in, once that is known.
	Format string
	// Layout is as in [format.Opened].
	Layout string
	// Mark lets a later run recognize the file, if the source has marks. It covers at least the text up to the chunk's end.
	Mark source.Mark
	// Header is the text of the latest table up to the end of its header. A file that follows a rotation may
	// lack a header, and is then read with this one.
	Header []byte
}

// A Job is one chunk on its way through the pipeline. Next returns it with its results.
type Job struct {
	Notes []warning.Notice // these come before the events
	observe.Block
	Sightings advice.Sightings
	Origin    Origin
	// End, if not nil, follows the events: io.EOF, or why reading stopped.
	End error

	text    []byte
	textEnd error // for a format that is read in order: why no text follows this
	line    int64
	opened  *format.Opened // nil if the chunk is not to be parsed
	// guessed is the state that the chunk was parsed in, and after is the state that the chunk left.
	guessed, after State
	parsed         chan struct{}
}

// A Pipeline is for one goroutine.
type Pipeline struct {
	config Config
	source *source.Source
	closed <-chan struct{}

	// Each channel has room for all chunks, so a send never blocks.
	// A nil in ordered asks Next for permission to read the source. It travels with the chunks so that
	// Next sees it only after everything that has been read.
	free, work, ordered chan *Job

	state   atomic.Pointer[State] // after the chunks that Next has returned
	current *Job
}

// maxWorkers is about as many workers as one goroutine can cut chunks for.
const maxWorkers = 6

// Start begins to read. Its goroutines end when the input does, or once closed
// is closed and the source's context is done.
func Start(src *source.Source, config Config, closed <-chan struct{}) *Pipeline {
	workers := min(runtime.GOMAXPROCS(0), maxWorkers)
	chunks := 2*workers + 4
	p := &Pipeline{
		config: config, source: src, closed: closed,
		free: make(chan *Job, chunks), work: make(chan *Job, chunks), ordered: make(chan *Job, chunks+1),
	}
	p.state.Store(&State{Events: config.Plan.Start()})
	for range chunks {
		p.free <- &Job{parsed: make(chan struct{}, 1)}
	}
	for range workers {
		go func() {
			w := worker{config: &p.config}
			for job := range p.work {
				w.parse(job, *p.state.Load())
				job.parsed <- struct{}{}
			}
		}()
	}
	if !config.ReadAhead {
		src.OnDemand(func() { p.ordered <- nil })
	}
	go p.follow()
	return p
}

// Next returns the job of the next chunk, which is valid until the next call. A job with
// an End or a Problem is the last. Next returns nil if a timeout is given, and
// expires with no chunk under way.
func (p *Pipeline) Next(timeout *source.Timeout) *Job {
	if p.current != nil {
		p.free <- p.current
	}
	job := p.await(timeout)
	p.current = job
	if job == nil {
		return nil
	}
	<-job.parsed
	if state := *p.state.Load(); job.opened != nil && !job.opened.InOrder && job.guessed != state {
		w := worker{config: &p.config}
		w.parse(job, state)
	}
	if job.Begun && job.after != *p.state.Load() {
		after := job.after
		p.state.Store(&after)
	}
	return job
}

func (p *Pipeline) await(timeout *source.Timeout) *Job {
	for {
		var wake <-chan time.Time
		if timeout != nil && len(p.ordered) == 0 {
			// The cutter sends its chunks before it reads again, so look at them last.
			if timeout.Expired() && len(p.ordered) == 0 {
				return nil
			}
			wake = time.After(max(timeout.Left(), time.Millisecond))
		}
		select {
		case job := <-p.ordered:
			if job != nil {
				return job
			}
			p.source.Permit()
		case <-wake:
		}
	}
}

// State returns what the chunks so far have settled.
func (p *Pipeline) State() *State { return p.state.Load() }
