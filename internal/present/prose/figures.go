package prose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// A reckoner words a comparison of two terms, with the figures that they had.
type reckoner struct {
	teller
	*explain.Fact
}

// contraries has what is so of two values that fail a comparator, and converses has it from the other side.
var (
	contraries = map[grammar.Comparator]grammar.Comparator{
		grammar.Equal: grammar.NotEqual, grammar.NotEqual: grammar.Equal, grammar.Less: grammar.GreaterOrEqual,
		grammar.GreaterOrEqual: grammar.Less, grammar.Greater: grammar.LessOrEqual, grammar.LessOrEqual: grammar.Greater,
	}
	converses = map[grammar.Comparator]grammar.Comparator{
		grammar.Less: grammar.Greater, grammar.Greater: grammar.Less,
		grammar.LessOrEqual: grammar.GreaterOrEqual, grammar.GreaterOrEqual: grammar.LessOrEqual,
	}
)

func (r reckoner) comparison() string {
	if gap := r.Missing(); gap != nil {
		return r.missing(gap)
	}
	left, right, was := &r.Sides[0], &r.Sides[1], r.Formula.Observation.Comparator
	if !r.Holds {
		was = contraries[was]
	}
	if r.Subject() == right {
		left, right, was = right, left, cmp.Or(converses[was], was)
	}
	if text := r.tooManyOrFew(left, right, was); text != "" {
		return text
	}
	against := relation(was, left) + " " + r.measure(right)
	if r.general {
		return r.name(left) + " was " + against
	}
	return r.name(left) + " was " + figure(left) + aside(r.working(left)) + ", " + against
}

func relation(c grammar.Comparator, subject *explain.Figure) string {
	under, over := "under", "over"
	if subject.Reading == grammar.AsTimeOfDay || subject.IsInstant() {
		under, over = "before", "after"
	}
	return map[grammar.Comparator]string{
		grammar.Equal: "equal to", grammar.NotEqual: "not", grammar.Less: under, grammar.Greater: over,
		grammar.LessOrEqual: "not " + over, grammar.GreaterOrEqual: "not " + under,
	}[c]
}

func aside(text string) string { return pick(text == "", "", " ("+text+")") }

func figure(f *explain.Figure) string {
	if f.Reading == grammar.AsText {
		return quoted(f.Text)
	}
	return f.String()
}

func (r reckoner) term(t *grammar.Term) string {
	return printable.Excerpt(r.Formula.TermWording(t), Readable)
}

var reducerNouns = map[grammar.Reducer]string{
	grammar.CountOf: "count", grammar.DistinctOf: "distinct count", grammar.SumOf: "sum",
	grammar.MinOf: "minimum", grammar.MaxOf: "maximum", grammar.AvgOf: "average",
}

// name words a term as the subject of a sentence.
func (r reckoner) name(f *explain.Figure) string {
	switch t := f.Term; {
	case t.Op != grammar.Aggregate:
		return r.term(t)
	case t.Reducer == grammar.CountOf:
		return "the count of " + strings.Replace(describe(r.Formula.Args[t.Condition])+window(f), "event ", "events ", 1)
	case t.Reducer == grammar.DistinctOf:
		return "the number of different " + r.plural(t.Args[0]) + window(f)
	default:
		return "the " + reducerNouns[t.Reducer] + " of " + r.term(t.Args[0]) + window(f)
	}
}

// window words the events that an aggregate looks at, with a space before.
func window(f *explain.Figure) string {
	switch p, b := f.Window.Period, f.Window.Cells; {
	case p != nil && p.High != grammar.Forever && p.Low <= time.Nanosecond:
		return pick(p.Low == 0, " in "+length(p.High), " in the "+length(p.High)+" before")
	case p == nil && b.Low == 0 && b.High != grammar.Inf:
		return " in the last " + Plural(b.High+1, "event")
	case p == nil && b.Low == 1 && b.High == grammar.Inf:
		return " before it"
	}
	return " " + cmp.Or(span(f.Window), "so far")
}

// nounPattern takes the names that an s surely makes plural.
var nounPattern = lazy.Regexp(`^[a-z_]*([^\Wshxyz\d_A-Z]|th|[aeiou]y)$`)

func (r reckoner) plural(t *grammar.Term) string {
	name := r.term(t)
	return pick(len(name) > 1 && nounPattern().MatchString(name), name+"s", "values of "+name)
}

// working shows how a figure came about, or returns "" if its name says all.
func (r reckoner) working(f *explain.Figure) string {
	switch day, _ := f.Number.Int64(); {
	case f.Term.Op == grammar.Weekday:
		return time.Weekday(day % 7).String()
	case f.Term.Reducer == grammar.DistinctOf:
		return listed(f)
	case f.Term.Op == grammar.Aggregate && f.Term.Reducer != grammar.CountOf:
		return "of " + Plural(f.Events, "event")
	case len(f.Args) == 0 || f.IsConstant():
		return ""
	}
	return printable.Excerpt(withFigures(f).String(), Readable)
}

// withFigures returns the arithmetic of f with values in the place of its fields and aggregates.
func withFigures(f *explain.Figure) *grammar.Term {
	switch {
	case f.IsConstant():
		return f.Term
	case len(f.Args) == 0:
		return &grammar.Term{Op: grammar.NumberTerm, Text: f.String()}
	}
	t := &grammar.Term{Op: f.Term.Op}
	for i := range f.Args {
		t.Args = append(t.Args, withFigures(&f.Args[i]))
	}
	return t
}

var plainPattern = lazy.Regexp(`^[\pL\pN_.:/@-]+$`)

// listed names the values that distinct found, or the first two.
func listed(f *explain.Figure) string {
	var values []string
	for _, v := range f.Values {
		values = append(values, pick(plainPattern().MatchString(v), cut(v), quoted(v)))
	}
	if n, _ := f.Number.Int64(); n > int64(len(values)) {
		values[len(values)-1] = ".."
	}
	return strings.Join(values, ", ")
}

// measure words what the subject was compared with.
func (r reckoner) measure(f *explain.Figure) string {
	switch t := f.Term; {
	case f.IsConstant():
		return r.term(t)
	case t.Op == grammar.Multiply && t.Args[0].Op == grammar.NumberTerm && len(f.Args[1].Args) == 0:
		return t.Args[0].Text + " times " + r.measure(&f.Args[1])
	case t.Op == grammar.Aggregate:
		return "the " + reducerNouns[t.Reducer] + pick(r.general, "", " of "+figure(f))
	case r.general:
		return r.term(t)
	case len(f.Args) > 0 && !slices.ContainsFunc(f.Args, isLoneConstant):
		return r.term(t) + aside(r.working(f)+" = "+figure(f))
	}
	return r.term(f.Term) + aside(figure(f))
}

func isLoneConstant(f explain.Figure) bool { return len(f.Args) == 0 && f.IsConstant() }

// tooManyOrFew words a distinct count that was past a whole number, or returns "".
func (r reckoner) tooManyOrFew(count, limit *explain.Figure, was grammar.Comparator) string {
	n, isWhole := limit.Number.Int64()
	if count.Term.Reducer != grammar.DistinctOf || !limit.IsConstant() || !isWhole || n < 2 || converses[was] == "" {
		return ""
	}
	switch was {
	case grammar.GreaterOrEqual:
		n--
	case grammar.LessOrEqual:
		n++
	}
	tooMany := was == grammar.Greater || was == grammar.GreaterOrEqual
	what := " different " + r.plural(count.Term.Args[0]) + window(count)
	if r.general {
		return pick(tooMany, "more than ", "fewer than ") + Number(n) + pick(n == 1, " value of "+r.term(count.Term.Args[0])+window(count), what)
	}
	found, _ := count.Number.Int64()
	if found == 1 {
		what = " value of " + r.term(count.Term.Args[0]) + window(count)
	}
	rule := fmt.Sprintf(pick(tooMany, "at most %s allowed", "at least %s needed"), Number(n)+pick(n == 1, " is", " are"))
	return Number(found) + what + aside(listed(count)) + ", and " + rule
}

// missing says why a term had no value, which makes any comparison false.
func (r reckoner) missing(f *explain.Figure) string {
	t := f.Term
	switch {
	case t.Op == grammar.Aggregate:
		return r.name(f) + " is missing, as no event had a value for it"
	case t.Op == grammar.Divide && f.Args[1].Number.Sign() == 0:
		return r.name(&f.Args[1]) + " was 0, and a division by 0 has no value"
	case len(f.Args) > 0 || f.IsConstant():
		return r.term(t) + " is too long a number"
	}
	wanted := pick(f.Reading == grammar.AsNumber, "a number", pick(f.Reading == grammar.AsTime, "a time or a duration", "a time"))
	if len(t.Args) > 0 {
		t, wanted = t.Args[0], "a time"
	}
	switch {
	case f.Logged == "":
		return r.term(t) + " is missing"
	case r.general:
		return r.term(t) + " was not " + wanted
	}
	return r.term(t) + " was " + quoted(f.Logged) + ", not " + wanted
}
