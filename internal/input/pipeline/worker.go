package pipeline

import (
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A worker parses chunks on one goroutine.
type worker struct {
	config *Config
	// The parser and its consumer are kept for as long as these stay the same.
	opened *format.Opened
	state  State

	maker   *observe.Maker
	watcher *advice.Watcher
	parser  format.Parser
}

// parse fills a chunk's block, as if the given state came before it.
func (w *worker) parse(c *Chunk, state State) {
	c.guessed = state
	for {
		// After a change of state, the last block may have been thrown away.
		if w.opened != c.opened || w.state != state {
			w.reset(c.opened)
		}
		revised := w.parseOnce(c, state)
		w.state = state
		if c.after != state {
			w.opened = nil // the maker has resolved names for a state that it will not see again
		}
		if revised == nil {
			break
		}
		w.opened, state.Events = nil, *revised
	}
	w.watcher.Survey(c.opened, format.Chunk{Text: c.text, Line: c.line, State: &state.Syntax}, &c.Block)
}

// parseInOrder fills the blocks of a format that one parser must read from start to end.
func (w *worker) parseInOrder(chunks <-chan *Chunk, state State) {
	last := &Chunk{textEnd: errClosed}
	for c := range chunks {
		if w.maker == nil {
			w.reset(c.opened)
		}
		w.parseOnce(c, state)
		ended := c.textEnd != nil
		state = c.after
		c.parsed <- struct{}{}
		if ended {
			return
		}
	}
	if w.maker != nil {
		w.parseOnce(last, state) // so that the parser comes to an end
	}
}

func (w *worker) reset(opened *format.Opened) {
	w.opened, w.parser = opened, nil
	w.watcher = advice.NewWatcher(w.config.Brief)
	if opened.InOrder {
		w.maker = observe.NewOnePassMaker(w.config.Plan, w.watcher)
	} else {
		w.maker = observe.NewMaker(w.config.Plan, w.watcher)
	}
}

func (w *worker) parseOnce(c *Chunk, state State) (revised *observe.State) {
	w.watcher.Begin(&c.Sightings)
	w.maker.Begin(&c.Block, state.Events)
	if w.parser == nil { // not before, as it may resolve a header
		w.parser = w.opened.NewParser(w.config.Derived.Before(w.maker))
	}
	c.after.Syntax = state.Syntax
	if !w.maker.Failed() {
		w.parser(format.Chunk{Text: c.text, Line: c.line, State: &c.after.Syntax, End: c.textEnd})
	}
	revised = w.maker.Finish()
	c.after.Events = c.After
	w.watcher.Finish(&c.Block, c.after.Syntax)
	return revised
}
