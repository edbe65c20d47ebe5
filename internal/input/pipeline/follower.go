package pipeline

import (
	"errors"
	"io"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/input/source"
)

// A follower reads one file after another, as each is rotated or truncated.
type follower struct {
	cutter
	identifier identifier
}

// follow feeds the pipeline with one file, or with each file that takes its place.
func (p *Pipeline) follow() {
	defer close(p.work)
	f := &follower{}
	f.sender = sender{Pipeline: p, origin: Origin{Header: p.config.Header}}
	f.identifier = identifier{cutter: &f.cutter, format: p.config.Format, emptyRecords: &format.Opened{Reader: format.EmptyRecords(p.config.Options)}}
	p.source.OnLoss(f.warnOfLoss)
	for f.take() {
		err := f.readFile()
		if errors.Is(err, errClosed) {
			return
		}
		if !endsFile(err) || !p.source.Restart() {
			f.job.End = err
			f.pass()
			return
		}
		f.noteRestart(err)
		f.pass()
		f.origin.File++
	}
}

// noteRestart takes the error that ended the last file.
func (f *follower) noteRestart(err error) {
	switch {
	case errors.Is(err, io.EOF):
		f.note(warning.Notef("the file was rotated; following the new one from its line 1"))
	case len(f.job.text) > 0:
		f.note(warning.Lost.Warnf("%v, and this unfinished record is lost: %s", err, record.Excerpt(f.job.text)).At(f.line))
	}
	if errors.Is(err, source.ErrTruncated) {
		f.note(warning.Lost.Warnf("the file was truncated, so lines written just before may be lost; following it from its line 1. " +
			"Rotation by renaming, without copytruncate, loses none"))
	}
}

// endsFile reports whether err is an end after which a followed file may go on.
func endsFile(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, source.ErrTruncated) || errors.Is(err, errUnfinished)
}

// readFile reads up to an end of the source, and returns why it stopped.
func (f *follower) readFile() error {
	unpacked, err := f.source.Unpack()
	if err != nil {
		return err
	}
	defer unpacked.Close()
	decoded, release, err := f.identifier.newDecoder(unpacked)
	if err != nil {
		return err
	}
	defer release()
	f.begin(decoded, f.identifier.isBinary())
	opened, err := f.identifier.identify()
	switch {
	case err != nil:
		return err
	case opened.InOrder:
		return f.sendInOrder(opened)
	}
	err = f.sendRecords(opened)
	if opened.LastNotes != nil && errors.Is(err, io.EOF) {
		f.note(opened.LastNotes()...)
	}
	return err
}
