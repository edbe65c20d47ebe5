// Package pipeline reads an input on several cores, with the result of reading
// it on one.
//
// One goroutine unpacks and decodes the input and cuts it into chunks of whole
// records. Workers parse them, each in the latest state that it knows of. Next
// takes the chunks in order, and parses one again if the state has changed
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
	// Header is that of a table which the input was rotated from, if it may have been.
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
	// Mark knows at least the text up to the chunk's end, if the source has marks.
	Mark source.Mark
	// Header is that of the last table, with all above it.
	Header []byte
}

// A Chunk is a stretch of the input, and what came of it.
type Chunk struct {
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
	// guessed is the state that it was parsed in, and after is the state that it left.
	guessed, after State
	parsed         chan struct{}
}

// A Pipeline is for one goroutine.
type Pipeline struct {
	config Config
	source *source.Source
	closed <-chan struct{}

	// Every chunk fits in each of these, so only taking one can block. A nil in
	// ordered asks to read the source, and so is seen after all that has been read.
	free, work, ordered chan *Chunk

	state   atomic.Pointer[State] // after the chunks that Next has returned
	current *Chunk
}

// maxWorkers is about as many as one goroutine can cut chunks for.
const maxWorkers = 6

// Start begins to read. Its goroutines end when the input does, or once closed
// is closed and the source's context is done.
func Start(src *source.Source, config Config, closed <-chan struct{}) *Pipeline {
	workers := min(runtime.GOMAXPROCS(0), maxWorkers)
	chunks := 2*workers + 4
	p := &Pipeline{
		config: config, source: src, closed: closed,
		free: make(chan *Chunk, chunks), work: make(chan *Chunk, chunks), ordered: make(chan *Chunk, chunks+1),
	}
	p.state.Store(&State{Events: config.Plan.Start()})
	for range chunks {
		p.free <- &Chunk{parsed: make(chan struct{}, 1)}
	}
	for range workers {
		go func() {
			w := worker{config: &p.config}
			for c := range p.work {
				w.parse(c, *p.state.Load())
				c.parsed <- struct{}{}
			}
		}()
	}
	if !config.ReadAhead {
		src.OnDemand(func() { p.ordered <- nil })
	}
	go p.split()
	return p
}

// Next returns the next chunk, which is valid until the next call. There is none
// after one with an End or a Problem. It returns nil if a timeout is given, and
// expires with no chunk under way.
func (p *Pipeline) Next(timeout *source.Timeout) *Chunk {
	if p.current != nil {
		p.free <- p.current
	}
	c := p.await(timeout)
	p.current = c
	if c == nil {
		return nil
	}
	<-c.parsed
	if state := *p.state.Load(); c.opened != nil && !c.opened.InOrder && c.guessed != state {
		w := worker{config: &p.config}
		w.parse(c, state)
	}
	if c.Begun && c.after != *p.state.Load() {
		after := c.after
		p.state.Store(&after)
	}
	return c
}

func (p *Pipeline) await(timeout *source.Timeout) *Chunk {
	for {
		var wake <-chan time.Time
		if timeout != nil && len(p.ordered) == 0 {
			// The splitter sends its chunks before it reads again, so look at them last.
			if timeout.Expired() && len(p.ordered) == 0 {
				return nil
			}
			wake = time.After(max(timeout.Left(), time.Millisecond))
		}
		select {
		case c := <-p.ordered:
			if c != nil {
				return c
			}
			p.source.Permit()
		case <-wake:
		}
	}
}

// State returns what the chunks so far have settled.
func (p *Pipeline) State() *State { return p.state.Load() }
