package grammar

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rulerunner/rulerunner/internal/base/duration"
)

// bounded returns a node for op with the bound that was written, if any, and no
// operands yet.
func (b *builder) bounded(op Op, at lexer.Token, written *bound) *Formula {
	f := New(op)
	if b.inWords && isSpelledOut(at.Value) {
		f.written = at.Value
	}
	switch {
	case written == nil:
	case !op.takesRange() && !op.isStep():
		b.fail(written.Low, "%s", takesNoBound(at.Value))
	case hasUnit(written.Low.Value) || hasUnit(written.High.Value):
		f.Period = b.period(at, written)
	case op.isStep():
		f.Bound = b.steps(op, at, written)
	default:
		f.Bound = b.cells(at, written)
	}
	return f
}

// within returns the node of within 5s, or of within[1s,5s], with no operand yet.
func (b *builder) within(p *prefix) *Formula {
	if p.Range == nil {
		return &Formula{Op: Eventually, Period: &Period{0, b.duration(p.Span, p.Span)}, written: within + " " + p.Span.Value}
	}
	if p.Range.High.Value == "" || !hasUnit(p.Range.Low.Value) && !hasUnit(p.Range.High.Value) {
		b.fail(p.Range.Low, "within takes a time with a unit, as in within 5s or within[1s,5s]; to count events, write eventually[0,5]")
	}
	return b.bounded(Eventually, p.Within, p.Range)
}

func hasUnit(end string) bool { return end != "inf" && numberPattern().FindString(end) != end }

const startsAtInf = "a range cannot start at inf; put the lower bound first"

func (b *builder) steps(op Op, at lexer.Token, written *bound) *Bound {
	switch {
	case op.isPast():
		b.fail(written.Low, "%[1]s takes only a bound in time, as in %[1]s[0,5s]; for cells, use O or H", at.Value)
	case written.High.Value != "":
		b.fail(written.High, "%s takes one number of cells, as in X[3], or a range of time, as in X[0,5s]; for a range of cells, use F or G", at.Value)
	}
	n := b.whole(written.Low, "a bound in cells", maxCells)
	return &Bound{n, n}
}

func (b *builder) cells(at lexer.Token, written *bound) *Bound {
	if written.Low.Value == "inf" {
		b.fail(written.Low, startsAtInf)
	}
	low, high := b.whole(written.Low, "a bound in cells", maxCells), Inf
	switch written.High.Value {
	case "":
		b.fail(written.Low, "%[1]s takes a range of cells, such as %[1]s[0,%[2]d] or %[1]s[%[2]d,%[2]d]", at.Value, low)
	case "inf":
	default:
		high = b.whole(written.High, "a bound in cells", maxCells)
	}
	if high < low {
		b.fail(written.Low, "the range is empty; put the lower bound first: [%d,%d]", high, low)
	}
	return &Bound{low, high}
}

func (b *builder) whole(token lexer.Token, what string, limit int) int {
	n, err := strconv.ParseUint(token.Value, 10, 32)
	switch {
	case errors.Is(err, strconv.ErrRange) || n > uint64(limit):
		b.fail(token, "%s is over the limit of %d", what, limit)
	case err != nil:
		b.fail(token, "%s is a whole number from 0 to %d", what, limit)
	default:
		return int(n)
	}
	return 0
}

func (b *builder) period(at lexer.Token, written *bound) *Period {
	p := &Period{Low: b.duration(written.Low, written.High)}
	if written.High.Value == "" {
		b.fail(written.Low, "%[1]s takes a range of time, such as %[1]s[0,%[2]s] or %[1]s[%[2]s,inf]", at.Value, duration.Format(p.Low))
	}
	p.High = b.duration(written.High, written.Low)
	switch {
	case p.Low == Forever:
		b.fail(written.Low, startsAtInf)
	case p.High < p.Low:
		b.fail(written.Low, "the range is empty; put the lower bound first: %s", formatPeriod(Period{p.High, p.Low}))
	}
	return p
}

// duration reads one end of a bound in time. It does not borrow the unit of the
// other end, as [1,500ms] and [1,90m] show how easily that would be wrong.
func (b *builder) duration(end, other lexer.Token) time.Duration {
	switch {
	case end.Value == "inf":
		return Forever
	case hasUnit(end.Value):
		d, fault := duration.Parse(end.Value)
		if fault != "" {
			b.fail(end, "%s", durationFault(end.Value, fault))
		}
		return d
	case strings.Trim(end.Value, "0.") != "":
		example := end.Value + other.Value[len(strings.TrimRightFunc(other.Value, unicode.IsLetter)):]
		if _, fault := duration.Parse(example); fault != "" {
			example = "5s"
		}
		b.fail(end, "%s needs a unit, as in %s, since the other end is a time; only 0 and inf need none", shown(end.Value), example)
	}
	return 0
}

// formatBound writes the bound of f, or "" if it has none.
func formatBound(f *Formula) string {
	switch b := f.Bound; {
	case f.Period != nil:
		return formatPeriod(*f.Period)
	case b == nil:
		return ""
	case (f.Op == Next || f.Op == WeakNext) && b.Low == b.High:
		return fmt.Sprintf("[%d]", b.Low)
	case b.High == Inf:
		return fmt.Sprintf("[%d,inf]", b.Low)
	default:
		return fmt.Sprintf("[%d,%d]", b.Low, b.High)
	}
}

func formatPeriod(p Period) string {
	// With no unit at all, these two would count cells.
	switch p {
	case Period{0, 0}:
		return "[0,0s]"
	case Period{0, Forever}:
		return "[0s,inf]"
	}
	return "[" + duration.Format(p.Low) + "," + duration.Format(p.High) + "]"
}
