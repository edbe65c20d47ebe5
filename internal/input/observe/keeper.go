package observe

import "github.com/rulerunner/rulerunner/internal/input/record"

// A valueKeeper gives an event the values of Schema.Fields.
type valueKeeper struct {
	*draft
	values  *valueTable
	numbers *numberReader

	encoded []byte
}

// keepAll adds the values of the record at hand to the block.
func (k *valueKeeper) keepAll() {
	for i, at := range k.plan.Kept {
		k.block.Values.Add(k.valueOf(at, k.plan.Fields[i].Number))
	}
}

// valueOf returns nil for a value that is missing.
func (k *valueKeeper) valueOf(at FieldID, asNumber bool) []byte {
	d := k.values.get(at)
	switch {
	case d == nil:
		return nil
	case d.Kind == record.NaN:
		if asNumber == k.plan.Wanted[at].keptAsNumber { // once, if it is kept in both ways
			k.count(nanValue, at, nil)
		}
		return nil
	case !asNumber || len(d.clean()) == 0:
		return d.clean()
	}
	n := k.numbers.amount(at, d, whole)
	if n == nil {
		k.numbers.object(at, d.clean())
		return nil
	}
	k.encoded = n.Append(k.encoded[:0])
	return k.encoded
}

// certainNumber is valueOf for a number that settles nothing. For any other text it returns nil.
func (k *valueKeeper) certainNumber(at FieldID, text []byte, kind record.Kind) []byte {
	n := k.numbers.certain(at, text, kind, whole)
	if n == nil {
		return nil
	}
	k.encoded = n.Append(k.encoded[:0])
	return k.encoded
}
