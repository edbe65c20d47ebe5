package reader

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
	"github.com/rulerunner/rulerunner/internal/input/source"
)

// A Bookmark says what earlier runs have read. A run resumes a file by reading it
// from its start and passing over that much, so that it learns all that they did
// of its header, its format and its dates.
type Bookmark struct {
	// Files has the one that was read last at its end.
	Files []Place
	// Header is that of the last table, as a rotated file may not repeat it.
	Header []byte
	// Date is the last one that had no year.
	Date observe.Date
	// Resumed says that there were earlier runs, so an input may have no events.
	Resumed bool
}

// A Place is how far a file has been read.
type Place struct {
	// Path is absolute. For a rotated file, it is the name that was followed.
	Path string
	source.Mark
	Step
	// Whole says that it was read to its end, and Closed that it cannot go on from there.
	Whole, Closed bool
}

// A Step is an event, or the end that a format gives a case. It is the Nth since
// Line was reached; a line that was joined from pieces may come after later ones.
// Events that are sorted count as if all had line 0.
type Step struct{ Line, N int64 }

func (s *Step) next(line int64) {
	if line > s.Line {
		s.Line, s.N = line, 0
	}
	s.N++
}

func (s Step) after(t Step) bool { return s.Line > t.Line || s.Line == t.Line && s.N > t.N }

const (
	// mostFiles bounds a bookmark, which is written every second.
	mostFiles = 4096
	// Two files may well start with the same few bytes.
	shortStart = 256
)

// A keeper moves a bookmark along with a reader.
type keeper struct {
	*Bookmark
	// path is empty if the input is no file, and so has no place.
	path string
	// file counts the rotations before the last of Files, and chunk is the latest that was read.
	file  int
	chunk pipeline.Origin
	// passed is the last step that was passed over, while there may be more.
	passed *Step
	rest   observe.Events
}

// Resume has the reader pass over what the bookmark says was read, and keep the
// bookmark at the last event that Next has returned. It comes before Next. It
// refuses a file that has nothing new.
func (r *Reader) Resume(b *Bookmark) error {
	k := &keeper{Bookmark: b}
	r.keeper = k
	r.calendar.Continue(b.Date)
	if _, isFile := r.source.StartMarks(); !isFile {
		return nil
	}
	var err error
	k.path, err = filepath.Abs(r.name)
	if err != nil {
		return newError(r.name, err)
	}
	known, err := r.recognise()
	if r.ctx.Err() != nil {
		return r.ctx.Err()
	} else if err != nil {
		return newError(r.name, err)
	}
	place := Place{Path: k.path}
	place.Mark, _ = r.source.StartMarks()
	if known >= 0 {
		place.Mark, place.Step, k.passed = b.Files[known].Mark, b.Files[known].Step, &Step{}
		b.Files = slices.Delete(b.Files, known, known+1)
	}
	k.add(place)
	return nil
}

// recognise returns the place that the file to be read first has in the bookmark, or -1.
func (r *Reader) recognise() (int, error) {
	k := r.keeper
	if last := len(k.Files) - 1; r.source.Follows() && last >= 0 && k.Files[last].Path == k.path && !k.Files[last].Closed {
		r.config.Header = k.Header
		found, err := r.source.GoBack(k.Files[last].Mark)
		switch {
		case found || err != nil:
			return last, err
		case k.Files[last].Size == 0:
			k.Files = k.Files[:last]
		default:
			r.teller.say(warning.Lost.Warnf("the file that was being read when the state was saved is no longer here, nor rotated beside it; " +
				"any lines that it got after that are lost"))
		}
		return -1, nil
	}
	var marks []source.Mark
	for _, p := range k.Files {
		marks = append(marks, p.Mark)
	}
	known, match := r.source.Recognise(marks)
	grown := match >= source.Grown
	if known < 0 {
		return -1, nil
	}
	p, as, sorted := k.Files[known], "", r.config.Plan.Sorts()
	if p.Path != k.path {
		as = fmt.Sprintf(" as %s", printable.Line(p.Path))
	}
	switch {
	case grown && as != "" && p.Size < shortStart:
		return -1, nil
	case p.Whole && !grown && (p.Closed || !r.source.Follows()):
		return -1, errors.New("this file was already read" + as + "; leave it out, or remove the state file to start afresh")
	case p.Closed, p.N > 0 && (sorted != (p.Line == 0) || sorted && grown):
		return -1, message.Errorf("the start of this file was already read%s, and it cannot go on from there; "+
			"a file that grows needs %s or %s in each run, and no %s", as, option.OpenEnded, option.Follow, option.SortBy)
	case p.Whole && match == source.GrownInLine:
		r.teller.say(warning.Lost.Warnf("this line was unfinished when it was read, and was judged as it stood; for a file that is being written, use %s", option.Follow).At(p.Line))
	case p.Line > 0:
		r.teller.say(warning.Notef("this file was read%s up to line %d; going on from there", as, p.Line))
	}
	return known, nil
}

func (k *keeper) add(p Place) {
	k.Files = append(k.Files[max(0, len(k.Files)+1-mostFiles):], p)
}

// Finished marks the file as read to its end. It cannot go on if its cases have ended.
func (r *Reader) Finished(ended bool) {
	if !r.Replays() {
		return
	}
	k := r.keeper
	if p := &k.Files[len(k.Files)-1]; p.N > 0 {
		p.Mark, p.Whole, p.Closed = k.chunk.Mark, true, ended || r.sorter != nil
	} else { // two files without events may well be alike
		k.Files = k.Files[:len(k.Files)-1]
	}
}

// Replays reports whether a later run can read again what this one has read.
func (r *Reader) Replays() bool { return r.keeper != nil && r.keeper.path != "" }

// steps calls visit for each step of a batch, with its span and its event, or -1 for an end.
func (r *Reader) steps(b *event.Batch, at *Step, visit func(span, i int)) {
	i := 0
	for n, span := range b.Spans {
		for end := i + span.Len; i < end; i++ {
			if r.sorter == nil {
				at.next(b.Lines[i])
			} else {
				at.N++
			}
			if visit != nil {
				visit(n, i)
			}
		}
		if span.Last {
			at.N++
			if visit != nil {
				visit(n, -1)
			}
		}
	}
}

// unread returns the events of b that no earlier run has read.
func (r *Reader) unread(b *observe.Events) *observe.Events {
	k := r.keeper
	if k == nil || k.passed == nil {
		return b
	}
	if k.chunk.File > 0 {
		k.passed = nil
		return b
	}
	rest, read, lastSpan := &k.rest, k.Files[len(k.Files)-1].Step, -1
	rest.Reset()
	r.steps(&b.Batch, k.passed, func(span, i int) {
		if !k.passed.after(read) {
			return
		}
		if span != lastSpan {
			lastSpan, rest.Cases = span, append(rest.Cases, b.ID(span)...)
			rest.Spans = append(rest.Spans, event.Span{IDEnd: len(rest.Cases), Last: b.Spans[span].Last})
		}
		if i < 0 {
			return
		}
		rest.Spans[len(rest.Spans)-1].Len++
		r.config.Plan.Copy(&rest.Batch, &b.Batch, i)
		if len(b.Days) > 0 {
			rest.Days = append(rest.Days, b.Days[i])
		}
	})
	if lastSpan >= 0 {
		k.passed = nil
	}
	return rest
}

// advance moves the bookmark past a batch that is about to be returned.
func (r *Reader) advance(b *event.Batch) {
	k := r.keeper
	if k == nil {
		return
	}
	k.Date = r.calendar.Last()
	if k.path == "" {
		return
	}
	if k.file != k.chunk.File {
		k.file = k.chunk.File
		k.add(Place{Path: k.path})
	}
	p := &k.Files[len(k.Files)-1]
	p.Mark, k.Header = k.chunk.Mark, k.chunk.Header
	r.steps(b, &p.Step, nil)
}
