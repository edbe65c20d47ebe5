// Package pipeline reads an input on several cores, with the result of reading
// it on one.
//
// One goroutine unpacks and decodes the input and cuts it into chunks of whole
// records. Workers parse them, each in the latest state that it knows of. Next
// takes the chunks in order, and parses one again if the state has changed
// meanwhile, which happens only a few times in any input.
package pipeline

import (
	"regexp"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/source"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// Config says how to read an input.
type Config struct {
	Plan     *observe.Plan
	Format   format.Name        // guessed if empty
	Encoding *textfile.Encoding // detected if nil
	Pattern  *regexp.Regexp
	// Multiline adds a line that does not match Pattern to the record above.
	Multiline bool
	// Records is the path, such as data.items, of the JSON array that holds the records.
	Records string
	// Columns names the columns of a table that has no header.
	Columns []string
	// Header is that of a table which the input was rotated from, if it may have been.
	Header []byte
	// ReadAhead lets a blocking reader be read while nobody waits in Next.
	ReadAhead bool
}

// A Note is something to tell the user about a line, or about none if Line is 0.
type Note struct {
	Line int64
	Kind warning.Kind // empty unless it is a warning
	Text string
}

// An Origin is the file that a chunk is from.
type Origin struct {
	// File counts the rotations and truncations before it.
	File int
	// Mark knows at least the text up to the chunk's end, if the source has marks.
	Mark source.Mark
	// Header is that of the last table, with all above it.
	Header []byte
}

// A Chunk is a stretch of the input, and what came of it.
type Chunk struct {
	Notes []Note // these come before the events
	observe.Block
	Origin Origin
	// End, if not nil, follows the events: io.EOF, or why reading stopped.
	End error

	text    []byte
	textEnd error // for XES: why no text follows this
	line    int64
	format  format.Format // nil if the chunk is not for the workers
	guessed observe.State // the state that it was parsed in
	parsed  chan struct{}
}

// A Pipeline is for one goroutine.
type Pipeline struct {
	config Config
	source *source.Source
	closed <-chan struct{}

	// Every chunk fits in each of these, so only taking one can block. A nil in
	// ordered asks to read the source, and so is seen after all that has been read.
	free, work, ordered chan *Chunk

	state   atomic.Pointer[observe.State] // after the chunks that Next has returned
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
	state := config.Plan.Start()
	p.state.Store(&state)
	for range chunks {
		p.free <- &Chunk{parsed: make(chan struct{}, 1)}
	}
	for range workers {
		go func() {
			w := worker{plan: config.Plan}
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
	if state := *p.state.Load(); c.format != nil && c.guessed != state {
		w := worker{plan: p.config.Plan}
		w.parse(c, state)
	}
	if c.Begun && c.After != *p.state.Load() {
		after := c.After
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
func (p *Pipeline) State() *observe.State { return p.state.Load() }

type worker struct {
	plan   *observe.Plan
	format format.Format
	state  observe.State
	sink   *observe.Sink
	parser format.Parser
}

func (w *worker) parse(c *Chunk, state observe.State) {
	c.guessed = state
	for {
		// After a change of state, the last block may have been thrown away.
		fresh := w.sink == nil || w.format != c.format || w.state != state
		if fresh {
			w.sink, w.format, w.state = observe.NewSink(w.plan), c.format, state
		}
		w.sink.Begin(&c.Block, state)
		if fresh {
			w.parser = c.format.NewParser(w.sink)
		}
		if !w.sink.Failed() {
			w.parser(c.text, c.line)
		}
		revised := w.sink.Finish()
		if c.After != state {
			w.sink = nil // it has resolved names for a state that it will not see again
		}
		if revised == nil {
			return
		}
		state = *revised
	}
}

// parseXES stands in for the workers on XES, which is read in one piece. It takes
// chunks up to the first with a textEnd.
func (p *Pipeline) parseXES(chunks <-chan *Chunk, line int64) {
	sink := observe.NewSink(p.config.Plan)
	c, open := <-chunks
	if !open {
		return
	}
	sink.Begin(&c.Block, *p.state.Load())
	unread := true
	format.ReadXES(sink, line, func() ([]byte, error) {
		if !unread && c.textEnd == nil {
			sink.Finish()
			state := c.After
			c.parsed <- struct{}{}
			c, open = <-chunks
			if !open {
				c = &Chunk{textEnd: errClosed, parsed: make(chan struct{}, 1)}
			}
			sink.Begin(&c.Block, state)
		}
		unread = false
		return c.text, c.textEnd
	})
	sink.Finish()
	c.parsed <- struct{}{}
}
