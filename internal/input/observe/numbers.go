package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A numberReader reads numbers, with the decimal mark that each field shows. A number
// that it returns is valid until the next call.
type numberReader struct {
	*draft
	// commaLikely says that the format suggests a decimal comma, as semicolons do.
	commaLikely bool
	// first is read with the likelier mark, and second with the other.
	first, second value.Number
}

// A precision says when an ambiguous decimal mark matters.
type precision bool

const (
	// With forTests, the mark matters only if it changes the result of a test on the field.
	forTests precision = false
	// With whole, the mark always matters.
	whole precision = true
)

func (f *Field) precision() precision { return precision(f.keptAsNumber) }

var (
	amountRead  = warning.Number.Cause("amount", "read without the currency")
	placeholder = warning.Number.Cause("value", "taken as missing for not being a number")
	notANumber  = warning.Number.Cause("value", "compared as false for not being a number")
	nanValue    = warning.Number.Cause("NaN value", "taken as missing")
)

func showed(mark value.Mark) usage {
	if mark == value.Comma {
		return showedComma
	}
	return showedPoint
}

// likelyMark returns the decimal mark to try first.
func (r *numberReader) likelyMark(at FieldID, kind record.Kind) value.Mark {
	if kind != record.Typed && (r.plan.Mark == value.Comma || r.state.usage(at)&showedBoth == showedComma) {
		return value.Comma
	}
	return value.Point
}

// certain is the fast path of read. It returns nil unless the text is a number that settles nothing.
func (r *numberReader) certain(at FieldID, text []byte, kind record.Kind, p precision) *value.Number {
	first, second := &r.first, &r.second
	mark, u := r.likelyMark(at, kind), r.state.usage(at)&ofNumbers
	shown := u&showed(mark) != 0
	switch {
	case !first.Parse(text, mark):
	case kind == record.Typed, !first.Marked, r.plan.Mark != 0, shown && (!first.Threes || u == showed(mark)|reliedOn):
		return first
	case !second.Parse(text, mark.Other()):
		if shown {
			return first
		}
	case p == forTests && !r.plan.Wanted[at].Tests.TellsApart(&expr.Value{Text: text, Number: first}, &expr.Value{Text: text, Number: second}):
		return first
	}
	return nil
}

// read returns the number that a text spells, or nil.
func (r *numberReader) read(at FieldID, text []byte, kind record.Kind, p precision) *value.Number {
	if n := r.certain(at, text, kind, p); n != nil {
		return n
	}
	mark := r.likelyMark(at, kind)
	switch fits, otherFits := r.first.Parse(text, mark), r.second.Parse(text, mark.Other()); {
	case fits && otherFits:
		r.takeAmbiguous(at, text)
		return &r.first
	case fits:
		r.settle(at, text, mark)
		return &r.first
	case otherFits:
		r.settle(at, text, mark.Other())
		return &r.second
	}
	return nil
}

// amount is like read, but also accepts a currency symbol or a hexadecimal number.
func (r *numberReader) amount(at FieldID, d *datum, p precision) *value.Number {
	n := r.read(at, d.clean(), d.Kind, p)
	if n != nil {
		return n
	}
	if r.first.ParseHex(d.clean()) {
		return &r.first
	}
	if bare := value.WithoutCurrency(d.clean()); bare != nil {
		n = r.read(at, bare, d.Kind, p)
	}
	if n != nil && !d.countedAmount {
		d.countedAmount = true
		r.count(amountRead, at, d.clean())
	}
	return n
}

// item is like read, but also accepts a hexadecimal number. Only tests read the items of a list.
func (r *numberReader) item(at FieldID, text []byte, kind record.Kind) *value.Number {
	n := r.read(at, text, kind, forTests)
	if n == nil && r.first.ParseHex(text) {
		return &r.first
	}
	return n
}

// object warns or fails, because a value that must be a number is not a number.
func (r *numberReader) object(at FieldID, d *datum) {
	switch f, text := &r.plan.Wanted[at], d.clean(); {
	case !d.firstObjection():
	case value.Is(bytes.TrimPrefix(text, []byte("-")), "nan"):
		r.count(nanValue, at, nil)
	case value.IsPlaceholder(text):
		r.count(placeholder, at, text)
	case r.lenient:
		r.count(notANumber, at, text)
	case f.asNumber && isMoment(text):
		r.failf("field %q is read as a number, but %s is a time or a duration; write the unit in the formula, as in end - start < 5s, or divide by it, as in took / 1s", f.Name, record.Quote(text))
	case f.keptAsNumber || f.asNumber:
		r.failf("field %q is compared as a number, but %s is not one; correct it, or give %s to take it as missing", f.Name, record.Quote(text), option.Lenient)
	default:
		r.failf("field %q is compared with a number, but %s is not one; correct it, compare the field with a text in double quotes, or give %s to let such comparisons be false",
			f.Name, record.Quote(text), option.Lenient)
	}
}

func isMoment(text []byte) bool {
	_, isDuration, _ := value.ParseDuration(text)
	_, reading := value.ParseTime(text, 0)
	return isDuration || reading != value.Unreadable
}

// countNaN counts a value that a format has marked as not a number.
func (r *numberReader) countNaN(at FieldID, d *datum) {
	if d.firstObjection() {
		r.count(nanValue, at, nil)
	}
}

// settle notes a number that can be read with only the given mark.
func (r *numberReader) settle(at FieldID, text []byte, mark value.Mark) {
	if r.plan.Mark != 0 || r.state.usage(at)&showed(mark) != 0 {
		return
	}
	r.state.addUsage(at, showed(mark))
	u := r.state.usage(at)
	misread := u&reliedOn != 0 && u&showedComma != 0 // a point alone is what was assumed
	switch {
	case misread && (r.readsOnce || r.hindsight.start.usage(at)&reliedOn != 0):
		r.failf("the number %s in field %q is ambiguous: earlier ones, like 1.250 or 1,250, were read with the other decimal mark; give %s point or %[3]s comma",
			record.Quote(text), r.plan.Wanted[at].Name, option.Decimal)
	case misread || r.hindsight.inDoubt():
		r.hindsight.revise().addUsage(at, u&showedBoth)
	}
}

// takeAmbiguous handles a number such as 1,234, whose reading matters.
func (r *numberReader) takeAmbiguous(at FieldID, text []byte) {
	switch marks := r.state.usage(at) & showedBoth; {
	case marks == showedPoint, marks == showedComma, marks == 0 && !r.commaLikely && bytes.IndexByte(text, ',') < 0:
		r.state.addUsage(at, reliedOn)
	case !r.hindsight.inDoubt():
		r.hindsight.raiseDoubt(AmbiguousNumber(r.line, r.plan.Wanted[at].Name, text), r.event)
	}
}

// AmbiguousNumber describes a number whose decimal mark is unknown.
func AmbiguousNumber(line int64, field string, text []byte) *record.Problem {
	return record.Problemf(line, "the number %s in field %q is ambiguous: its mark may start decimals or group thousands; give %s point or %[3]s comma",
		record.Quote(text), field, option.Decimal)
}
