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
func (w *worker) parse(job *Job, state State) {
	job.guessed = state
	for {
		// After a change of state, the last block may have been thrown away.
		if w.opened != job.opened || w.state != state {
			w.reset(job.opened)
		}
		revised := w.parseOnce(job, state)
		w.state = state
		if job.after != state {
			w.opened = nil // the maker has resolved names for a state that it will not see again
		}
		if revised == nil {
			break
		}
		w.opened, state.Events = nil, *revised
	}
	w.watcher.Survey(job.opened, format.Chunk{Text: job.text, Line: job.line, State: &state.Syntax}, &job.Block)
}

// parseInOrder fills the blocks of a format that one parser must read from start to end.
func (w *worker) parseInOrder(chunks <-chan *Job, state State) {
	last := &Job{textEnd: errClosed}
	for job := range chunks {
		if w.maker == nil {
			w.reset(job.opened)
		}
		w.parseOnce(job, state)
		ended := job.textEnd != nil
		state = job.after
		job.parsed <- struct{}{}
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

func (w *worker) parseOnce(job *Job, state State) (revised *observe.State) {
	w.watcher.Begin(&job.Sightings)
	w.maker.Begin(&job.Block, state.Events)
	if w.parser == nil { // not before, as it may resolve a header
		w.parser = w.opened.NewParser(w.config.Derived.Before(w.maker))
	}
	job.after.Syntax = state.Syntax
	if !w.maker.Failed() {
		w.parser(format.Chunk{Text: job.text, Line: job.line, State: &job.after.Syntax, End: job.textEnd})
	}
	revised = w.maker.Finish()
	job.after.Events = job.After
	w.watcher.Finish(&job.Block, job.after.Syntax)
	return revised
}
