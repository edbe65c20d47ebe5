package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An operandReader reads the operands of a termPlan from a record.
type operandReader struct {
	*draft
	values  *valueTable
	numbers *numberReader
	moments *momentReader

	// These have the operands that were last read. A number, a time or a duration is in amounts, and a text is in texts.
	amounts []expr.Number
	texts   [][]byte

	value expr.Value // a field, since a local variable would escape to the heap
}

// clear makes all the operands of a plan missing.
func (r *operandReader) clear(p *termPlan) {
	for len(r.amounts) < len(p.operands) {
		r.amounts, r.texts = append(r.amounts, expr.Number{}), append(r.texts, nil)
	}
	for i := range p.operands {
		r.amounts[i], r.texts[i] = expr.Number{}, r.texts[i][:0]
	}
}

// readAll reads the operands of a plan from the record at hand.
func (r *operandReader) readAll(p *termPlan, given *record.Record) {
	r.clear(p)
	for i := range p.operands {
		o := &p.operands[i]
		switch d := r.values.get(o.at); {
		case d == nil && given.HasTime && isTemporal(o.Reading) && r.plan.NamesGivenTime(o.at):
			r.amounts[i] = r.moments.ofNanos(o, given.Time, given.East)
		case d == nil:
		case d.Kind == record.NaN:
			r.numbers.countNaN(o.at, d)
		default:
			r.read(i, o, d)
		}
	}
}

func (r *operandReader) read(i int, o *operand, d *datum) {
	switch text := d.clean(); {
	case o.Op == grammar.Len:
		r.amounts[i] = r.measure(o, d)
	case len(text) == 0:
	case o.number == nil:
		r.takeText(i, o, text)
	case isTemporal(o.Reading):
		r.amounts[i] = r.moments.read(o, d)
	default:
		r.value.Number = r.numbers.amount(o.at, d, whole)
		if r.value.Number == nil {
			r.numbers.object(o.at, d)
			return
		}
		r.amounts[i] = o.number(&r.value)
	}
}

// readCertain is the fast path of read. It is false for a text that settles something or earns a warning.
func (r *operandReader) readCertain(i int, o *operand, raw, clean []byte, kind record.Kind, isTimeField bool) bool {
	switch {
	case o.Op == grammar.Len:
		r.value = expr.Value{Text: clean}
		if len(clean) > 0 {
			r.amounts[i] = o.number(&r.value)
		}
		return len(raw) == 0 || bytes.Equal(raw, clean) && clean[0] != '['
	case len(clean) == 0:
		return true
	case o.number == nil:
		r.takeText(i, o, clean)
		return true
	case isTemporal(o.Reading):
		r.amounts[i] = r.moments.certain(o, clean, isTimeField)
	default:
		r.value.Number = r.numbers.certain(o.at, clean, kind, whole)
		if r.value.Number != nil {
			r.amounts[i] = o.number(&r.value)
		}
	}
	return r.amounts[i].IsKnown()
}

func (r *operandReader) takeText(i int, o *operand, text []byte) {
	if o.Op == grammar.Lower {
		r.texts[i] = expr.AppendLower(r.texts[i], text)
	} else {
		r.texts[i] = append(r.texts[i], text...)
	}
}

// measure returns the length of a text or a list. A string of JSON or XES is a text, even if it looks like a list.
func (r *operandReader) measure(o *operand, d *datum) expr.Number {
	r.value = expr.TextValue(d.clean(), d.Text, d.Kind == record.Exact)
	if d.Item || d.Kind != record.Exact && record.IsList(d.clean()) {
		r.value.IsList, r.value.Items = true, int32(len(r.values.items(d)))
	} else if len(r.value.Text) == 0 {
		return expr.Number{}
	}
	return o.number(&r.value)
}
