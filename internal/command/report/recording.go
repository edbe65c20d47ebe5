package report

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"errors"
	"io"
	"strings"

	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/command/output"
)

// A recording keeps a run's events aside. Which cases a page will show is known
// only at the end, and a pipe cannot be read twice.
type recording struct {
	spool   output.Spool
	encoder *gob.Encoder
	events  []recorded
}

type recorded struct {
	Serial, Cell, Line int64
	Label, Text        string
	Observed           []uint64
	// Last is set, on an entry that is no event, when the case ends.
	Last bool
}

func (r *recording) add(s *cases.Stream) error {
	r.events = r.events[:0]
	for _, g := range s.Segments {
		serial := s.Case(g.Slot).Serial
		for i := g.From; i < g.To; i++ {
			d := s.Batch.Details[i]
			label := cmp.Or(d.Event, strings.Join(d.Names, ", "), d.Text)
			r.events = append(r.events, recorded{serial, g.Cell(i), s.Line(i), label, d.Text, s.Observed(i, i+1), false})
		}
		if g.Last {
			r.events = append(r.events, recorded{Serial: serial, Last: true})
		}
	}
	if r.encoder == nil {
		r.encoder = gob.NewEncoder(&r.spool)
	}
	return r.encoder.Encode(r.events)
}

func (r *recording) replay(visit func(recorded)) error {
	decoder := gob.NewDecoder(bufio.NewReader(r.spool.Reader()))
	for {
		var events []recorded
		if err := decoder.Decode(&events); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for _, event := range events {
			visit(event)
		}
	}
}
