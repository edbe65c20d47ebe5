package pipeline

import (
	"github.com/rulerunner/rulerunner/internal/base/warning"
)

// A sender puts jobs into the pipeline, one at a time.
type sender struct {
	*Pipeline
	// job is for the chunk that is being filled, and origin is the file that the chunk is from.
	job    *Job
	origin Origin
}

// take gets an empty job, unless the reader is closed.
func (s *sender) take() bool {
	select {
	case job := <-s.free:
		job.Reset()
		job.Notes, job.text, job.textEnd, job.opened = nil, job.text[:0], nil, nil
		s.job = job
		return true
	case <-s.closed:
		return false
	}
}

func (s *sender) note(notices ...warning.Notice) { s.job.Notes = append(s.job.Notes, notices...) }

// pass sends the job on without having its text parsed.
func (s *sender) pass() {
	s.job.Origin = s.origin
	s.job.parsed <- struct{}{}
	s.ordered <- s.job
}

// warnOfLoss sends a job of its own, since the chunk that is being filled may wait long for text.
func (s *sender) warnOfLoss(text string) {
	if own := (sender{Pipeline: s.Pipeline, origin: s.origin}); own.take() {
		own.note(warning.Lost.Warnf("%s", text))
		own.pass()
	}
}
