package profile

import (
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A numberRange keeps the range of a field's numbers for each decimal mark, since
// only the whole field may show which is meant.
type numberRange struct {
	point, comma markedRange
	// ambiguous is the first number such as 1,250, which the two marks read differently.
	ambiguous string
	// fractions says that some number has had a point or a comma.
	fractions bool
}

type markedRange struct {
	extremes[*value.Number]
	// shown says that some number could be read with only this mark.
	shown bool
	spare *value.Number
}

// add reports whether a text is a number. The given mark is 0 unless the user has named one.
func (r *numberRange) add(text []byte, kind record.Kind, given value.Mark) bool {
	digits := text
	if bare := value.WithoutCurrency(text); bare != nil {
		digits = bare
	}
	byPoint, byComma := r.point.parse(digits, value.Point), r.comma.parse(digits, value.Comma)
	switch {
	case !byPoint && !byComma:
		return false
	case byPoint && (!byComma || kind == record.Typed || given == value.Point):
		r.point.shown = r.point.shown || !byComma && kind != record.Typed
		r.comma.parse(digits, value.Point)
	case !byPoint || given == value.Comma:
		r.comma.shown = r.comma.shown || !byPoint
		r.point.parse(digits, value.Comma)
	case r.ambiguous == "" && r.point.spare.Compare(r.comma.spare) != 0:
		r.ambiguous = string(text)
	}
	r.fractions = r.fractions || r.point.spare.Marked
	r.point.take(text)
	r.comma.take(text)
	return true
}

func (m *markedRange) parse(text []byte, mark value.Mark) bool {
	if m.spare == nil {
		m.spare = new(value.Number)
	}
	return m.spare.Parse(text, mark)
}

// take adds the number that was parsed last.
func (m *markedRange) take(text []byte) {
	if m.add(m.spare, text, (*value.Number).Compare) {
		m.spare = nil
	}
}

func (r *numberRange) describe(f *Field) {
	likely, choices := &r.point, []string{"point", "comma"}
	switch {
	case r.comma.shown && !r.point.shown:
		likely, choices = &r.comma, []string{"comma"}
	case r.point.shown && !r.comma.shown:
		choices = []string{"point"}
	}
	f.Least, f.Greatest = likely.texts()
	// The reader tries a point first, so 1.250 needs no option in a field that also has 1.5.
	if r.ambiguous != "" && (likely == &r.comma || len(choices) > 1 || strings.Contains(r.ambiguous, ",")) {
		f.Decimal = &Doubt{r.ambiguous, choices}
	}
}
