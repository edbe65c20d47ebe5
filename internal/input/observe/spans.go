package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A spanWriter divides the events of a block among their cases.
type spanWriter struct {
	block *Block
	// These say where the span that is being filled starts: its first event, and its id in Batch.Cases.
	firstEvent, idStart int
}

// id returns the id of the span that is being filled.
func (w *spanWriter) id() []byte { return w.block.Cases[w.idStart:] }

// enter puts the given event, which is the next, in a case.
func (w *spanWriter) enter(event int, id []byte) {
	if !bytes.Equal(id, w.id()) {
		w.open(event, id)
	}
}

// open starts a span at the given event.
func (w *spanWriter) open(event int, id []byte) {
	w.close(event, false)
	w.block.Cases = append(w.block.Cases[:w.idStart], id...)
}

// close ends the span before the given event, if it has events or is the last of its case.
func (w *spanWriter) close(end int, last bool) {
	if b := w.block; end > w.firstEvent || last {
		b.Spans = append(b.Spans, event.Span{IDEnd: len(b.Cases), Len: end - w.firstEvent, Last: last})
		w.firstEvent, w.idStart = end, len(b.Cases)
	}
}

// endCase ends the case of the last event.
func (w *spanWriter) endCase(id []byte) {
	w.block.Cases = append(w.block.Cases[:w.idStart], id...)
	w.close(len(w.block.Lines), true)
}
