package observe

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An evidenceWriter fills the columns that show a person what a record was.
type evidenceWriter struct {
	*draft
	values   *valueTable
	names    *namer
	sortKeys *sortKeyFinder

	// excerpts is nil until a text is too long.
	excerpts *excerpter

	scratch []byte
}

// write adds the text, the detail and the packed fields that the plan asks for. The event name may be nil.
func (w *evidenceWriter) write(r *record.Record, name []byte) {
	switch {
	case !w.plan.Texts:
	case r.Text != nil:
		w.addText(r.Text, len(w.block.Lines)-1)
	default:
		w.addSummary(name)
	}
	if w.plan.Details {
		w.block.Details = append(w.block.Details, w.detail(r, name))
	}
	if w.plan.Packed {
		w.scratch = record.AppendPacked(w.scratch[:0], r.Fields)
		w.block.Packed.Add(w.scratch)
	}
}

// addText adds the text of the block's event i.
func (w *evidenceWriter) addText(text []byte, i int) {
	text = bytes.TrimSpace(text)
	if len(text) <= longestText {
		w.block.Texts.Add(text)
		return
	}
	if w.excerpts == nil {
		w.excerpts = newExcerpter(&w.plan.Schema)
	}
	w.block.Texts.Add(w.excerpts.shorten(text, &w.block.Batch, i))
}

// addSummary is addText for a record that has no source text.
func (w *evidenceWriter) addSummary(name []byte) {
	when := w.values.name(w.state.fields[record.TimeRole])
	if w.plan.Sorts() {
		when = w.sortKeys.keys.At(max(0, w.state.TimeKey(w.plan)))
	}
	w.scratch = append(append(append(w.scratch[:0], name...), ' '), when...)
	w.addText(w.scratch, len(w.block.Lines)-1)
}

func (w *evidenceWriter) detail(r *record.Record, name []byte) event.Detail {
	var detail event.Detail
	if name != nil {
		detail.Names = w.names.meaningOf(name).alone
		detail.Event = detail.Names[0]
	}
	// Appending copies the shared list, since that list has no spare capacity.
	for _, listed := range r.Names {
		if alone := w.names.meaningOf(listed).alone; detail.Names == nil {
			detail.Names = alone
		} else {
			detail.Names = append(detail.Names, alone...)
		}
	}
	for i := range r.Fields {
		if field := &r.Fields[i]; w.isFlag(field) {
			detail.Names = append(detail.Names, field.Key.Name)
		}
	}
	if len(detail.Names) > 1 {
		slices.Sort(detail.Names)
		detail.Names = slices.Compact(detail.Names)
	}
	return detail
}

// isFlag reports whether a field is true. A case or a time of 1 is not meant as true.
func (w *evidenceWriter) isFlag(field *record.Field) bool {
	for _, at := range bindingOf(field.Key).fields {
		f := &w.plan.Wanted[at]
		if len(f.Flags) == 0 && (f.usual || f.named) || at == w.state.fields[record.CaseRole] || f.OnlyActivity && w.state.fields[record.EventRole] != 0 {
			return false
		}
	}
	holds, _ := value.Boolean(value.Clean(field.Text))
	return holds && field.Key.Name != ""
}
