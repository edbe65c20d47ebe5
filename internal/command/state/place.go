package state

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/reader"
)

// A place is how far a run had come in its input and its output; see docs/state.md.
type place struct {
	input  reader.Bookmark
	output output.Mark
	phase  int
	// choices has the flags that chose its events and cases.
	choices string
}

// The phases of a run, which say what to do with results that come after its place.
const (
	// stopped: they are someone else's.
	stopped = iota
	// replayable: their events will be read again, so they are taken back.
	replayable
	// piped: their events are gone, so they stay.
	piped
	phases
)

const placeKind = "files"

func (p *place) encode() []byte {
	var to wire.Encoder
	to.Text(placeKind)
	to.Count(p.phase)
	to.Text(p.choices)
	to.Text(p.output.Path)
	to.Int(p.output.Size)
	to.Uint(uint64(p.output.TailSum))
	to.Bytes(p.input.Header)
	date := p.input.Date
	to.Count(date.Day)
	to.Int(date.YearStart)
	to.Bool(date.Leap)
	to.Bool(date.Early)
	to.Count(len(p.input.Files))
	for _, f := range p.input.Files {
		to.Text(f.Path)
		to.Int(f.Size)
		to.Uint(uint64(f.Sum))
		to.Uint(uint64(f.HeadSum))
		to.Int(f.Modified)
		to.Uint(f.Inode)
		to.Int(f.Line)
		to.Int(f.N)
		to.Bool(f.Whole)
		to.Bool(f.Closed)
	}
	return to.Body
}

// decodePlace takes an empty place, which a Go program saves, as the start.
func decodePlace(encoded []byte) (p place, _ error) {
	if len(encoded) == 0 {
		return p, nil
	}
	d := wire.Over(encoded)
	if d.Text() != placeKind {
		return p, errors.New("this state is not that of a run on files")
	}
	p.phase, p.choices = d.Below(phases), d.Text()
	p.output = output.Mark{Path: d.Text(), Size: d.Int(), TailSum: uint32(d.Uint())}
	p.input.Header = d.Bytes()
	p.input.Date = observe.Date{Day: d.Below(observe.DaysInYear + 1), YearStart: d.Int(), Leap: d.Bool(), Early: d.Bool()}
	for range d.Count() {
		f := reader.Place{Path: d.Text()}
		f.Size, f.Sum, f.HeadSum, f.Modified, f.Inode = d.Int(), uint32(d.Uint()), uint32(d.Uint()), d.Int(), d.Uint()
		f.Line, f.N, f.Whole, f.Closed = d.Int(), d.Int(), d.Bool(), d.Bool()
		p.input.Files = append(p.input.Files, f)
	}
	return p, d.Close()
}
