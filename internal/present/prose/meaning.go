package prose

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// Meaning puts any formula in words, as a sentence. It says where the formula looks, and
// whether an operator includes the event where it stands, as those are the usual surprises.
func Meaning(f *grammar.Formula) string {
	const mostSentences = 10
	if f.Op == grammar.And && f.Template() == nil && !f.IsInstant() && len(f.Args) <= mostSentences {
		var sentences []string
		for _, arg := range f.Args {
			sentences = append(sentences, sentence(arg))
		}
		return strings.Join(sentences, " ")
	}
	return sentence(f)
}

func sentence(f *grammar.Formula) string {
	if text := Constraint(f); text != "" {
		return text
	}
	w := wording{left: 100}
	body, start := f, "From the first event on, "
	if isPlain(f, grammar.Always) {
		body, start = f.Args[0], "At every event, "
	} else if f.IsInstant() || f.Op == grammar.Implies && f.Args[0].IsInstant() {
		start = "At the first event, "
	}
	text := start + w.clause(body)
	if f != body && body.Op == grammar.Implies {
		text = "Whenever " + w.operand(body.Args[0]) + ", " + w.clause(body.Args[1])
	}
	return printable.Excerpt(text, 2*Readable) + "."
}

func isPlain(f *grammar.Formula, op grammar.Op) bool {
	return f.Op == op && f.Bound == nil && f.Period == nil
}

// A wording turns formulas into clauses. After so many it only quotes them, as nobody reads on.
type wording struct{ left int }

// temporalClauses has a clause for each temporal operator: 1 and 2 are its operands, and @ is its window.
var temporalClauses = map[grammar.Op]string{
	grammar.Eventually:    "1 @",
	grammar.Once:          "1 @",
	grammar.Always:        "1 at every event @",
	grammar.Historically:  "1 at every event @",
	grammar.Until:         "2 @, and until then 1",
	grammar.Since:         "2 @, and since then 1",
	grammar.WeakUntil:     "1 until 2, or else to the end",
	grammar.Release:       "2 at every event @, up to and at the first where 1",
	grammar.StrongRelease: "1 @, and up to and at that event 2",
}

func (w *wording) clause(f *grammar.Formula) string {
	w.left--
	if w.left < 0 {
		return "…"
	}
	if text := Constraint(f); text != "" {
		return strings.ToLower(text[:1]) + strings.TrimSuffix(text[1:], ".")
	}
	if isEvent(f) {
		return describe(f) + " occurs"
	}
	switch f.Op {
	case grammar.End:
		return "the case ends"
	case grammar.True:
		return "anything occurs"
	case grammar.Always, grammar.Historically:
		if body := f.Args[0]; body.Op == grammar.Not && isEvent(body.Args[0]) {
			return "no " + describe(body.Args[0]) + " occurs " + reach(f)
		}
	case grammar.With:
		return w.clause(f.Args[0])
	case grammar.Not:
		return w.denial(f.Args[0])
	case grammar.And:
		return w.list(f.Args, " and ")
	case grammar.Or:
		return w.list(f.Args, " or ")
	case grammar.Implies:
		return "if " + w.operand(f.Args[0]) + ", then " + w.operand(f.Args[1])
	case grammar.Iff:
		return w.list(f.Args, " just if ")
	case grammar.Next, grammar.WeakNext, grammar.Previous, grammar.WeakPrevious:
		return w.operand(f.Args[0]) + " " + neighbour(f)
	}
	pattern, found := temporalClauses[f.Op]
	if !found {
		return Words(f)
	}
	pairs := []string{"@", reach(f), "1", w.operand(f.Args[0])}
	if len(f.Args) > 1 {
		pairs = append(pairs, "2", w.operand(f.Args[1]))
	}
	return strings.NewReplacer(pairs...).Replace(pattern)
}

// isEvent reports whether f is a name, maybe with tests.
func isEvent(f *grammar.Formula) bool {
	subject := explain.Subject(f)
	return subject != nil && !slices.ContainsFunc(explain.Conjoined(f), func(part *grammar.Formula) bool {
		return part != subject && (part.Op != grammar.Observe || part.Observation.Comparator == "")
	})
}

func (w *wording) denial(f *grammar.Formula) string {
	switch {
	case isEvent(f):
		return "no " + describe(f) + " occurs"
	case (f.Op == grammar.Eventually || f.Op == grammar.Once) && isEvent(f.Args[0]):
		return "no " + describe(f.Args[0]) + " occurs " + reach(f)
	}
	return "it is not so that " + w.operand(f)
}

// operand puts a clause in brackets if it has parts.
func (w *wording) operand(f *grammar.Formula) string {
	if len(f.Args) == 0 || isEvent(f) || f.Op == grammar.Count || f.Op == grammar.Compare || f.Op == grammar.Not && isEvent(f.Args[0]) {
		return w.clause(f)
	}
	return "(" + w.clause(f) + ")"
}

func (w *wording) list(args []*grammar.Formula, joint string) string {
	var parts []string
	for i := 0; i < len(args) && w.left >= 0; i++ {
		parts = append(parts, w.operand(args[i]))
	}
	return strings.Join(parts, joint)
}

func side(f *grammar.Formula) string { return pick(f.Op >= grammar.Previous, "earlier", "later") }

// reach words the window of an operator.
func reach(f *grammar.Formula) string {
	if f.Bound == nil && f.Period == nil {
		if f.Op == grammar.Always || f.Op == grammar.Release || f.Op == grammar.Historically {
			return pick(f.Op == grammar.Historically, "up to and at that one", "from that one on")
		}
		return "at that event or " + side(f)
	}
	startsHere := f.Bound != nil && f.Bound.Low == 0 || f.Period != nil && f.Period.Low == 0
	text := strings.NewReplacer("cells", "events", "cell", "event").Replace(distance(f, side(f)))
	if f.Period != nil && f.Period.High == 0 {
		text = "at the same time"
	}
	return text + pick(startsHere, ", that event included", "")
}

func neighbour(f *grammar.Formula) string {
	text := pick(f.Op >= grammar.Previous, "at the event before", "at the next event")
	weak := f.Op == grammar.WeakNext || f.Op == grammar.WeakPrevious
	switch {
	case f.Bound != nil:
		text = Plural(f.Bound.Low, "event") + " later"
	case f.Period != nil:
		return text + pick(weak, ", if that is ", ", which is ") + distance(f, side(f))
	}
	return text + pick(weak, ", if there is one", "")
}
