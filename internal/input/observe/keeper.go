package observe

import (
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A valueKeeper gives an event the values of Schema.Fields.
type valueKeeper struct {
	*draft
	values  *valueTable
	numbers *numberReader
	terms   *calculator

	encoded []byte
}

// keepAll adds the values of the record at hand to the block.
func (k *valueKeeper) keepAll() {
	for i, at := range k.plan.Kept {
		if at == 0 {
			k.block.Values.Add(k.computed(i))
		} else {
			k.block.Values.Add(k.valueOf(at, k.plan.Fields[i].Number))
		}
	}
}

// computed relies on the calculator having read the record's operands.
func (k *valueKeeper) computed(field int) []byte {
	text, fits := k.terms.compute(field)
	if !fits {
		k.terms.refuseLong(k.plan.Fields[field].Name)
	}
	return text
}

// valueOf returns nil for a value that is missing.
func (k *valueKeeper) valueOf(at FieldID, asNumber bool) []byte {
	d := k.values.get(at)
	switch {
	case d == nil:
		return nil
	case d.Kind == record.NaN:
		k.numbers.countNaN(at, d)
		return nil
	case !asNumber || len(d.clean()) == 0:
		return d.clean()
	}
	n := k.numbers.amount(at, d, whole)
	if n == nil {
		k.numbers.object(at, d)
		return nil
	}
	k.encoded = n.Append(k.encoded[:0])
	return k.encoded
}

// certainNumber is the fast path of valueOf. It returns nil unless the text is a number that settles nothing.
func (k *valueKeeper) certainNumber(at FieldID, text []byte, kind record.Kind) []byte {
	n := k.numbers.certain(at, text, kind, whole)
	if n == nil {
		return nil
	}
	// A term refuses a number that is too long, and no shorter number than this can be.
	const short = expr.MaxDigits / 2
	if _, exponent, digits := n.Parts(); k.plan.Wanted[at].InTerm && (len(digits) >= short || max(exponent, -exponent) >= short) {
		return nil
	}
	k.encoded = n.Append(k.encoded[:0])
	return k.encoded
}
