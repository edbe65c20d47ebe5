package advice

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// Sightings are what a watcher met for the first time in one chunk.
type Sightings struct {
	events, fields []string
	had            []observe.FieldID
	odd            []oddValue
	met            []literalSighting
	namesAsValues  []nameAsValue
	nearPhrases    []nearPhrase
	// header says that all records have the same fields.
	header bool
	// shown has the observations that hold in some event.
	shown expr.Bits
	// syntax is the state that the chunk's parser has left.
	syntax format.State
}

// An oddValue is a value, in quotes, of a field that should have been true or false.
type oddValue struct {
	field observe.FieldID
	text  string
}

// A literalSighting says that a field has had a literal, or else a variant of it.
type literalSighting struct {
	literal int
	likeness
	text string
}

// A Watcher is the [observe.Observer] that fills the Sightings of each chunk. It is for one goroutine.
type Watcher struct {
	*Brief
	seen *Sightings

	// These count the names that have been noted.
	events, fields int
	// hasFlags says that some field has the name of a plain observation.
	hasFlags bool
	odd      []bool             // by field: an odd value has been noted
	unmet    [][]int            // by field: the literals that it has not had
	varied   [][likenesses]bool // by literal: it has been met in such a variant

	outline []byte
	number  value.Number
}

// NewWatcher returns a watcher for one maker.
func NewWatcher(brief *Brief) *Watcher {
	w := &Watcher{Brief: brief, odd: make([]bool, len(brief.plan.Wanted)), varied: make([][likenesses]bool, len(brief.literals))}
	for _, literals := range brief.literalsOf {
		w.unmet = append(w.unmet, slices.Clone(literals))
	}
	return w
}

// Begin starts to fill seen.
func (w *Watcher) Begin(seen *Sightings) {
	*seen = Sightings{shown: seen.shown[:0]}
	w.seen = seen
}

// Finish takes the finished block, and the state that its parser has left.
func (w *Watcher) Finish(b *observe.Block, syntax format.State) {
	for word, words := 0, w.plan.Words; word < words; word++ {
		var shown uint64
		for i, observed := word, b.Observed; i < len(observed); i += words {
			shown |= observed[i]
		}
		w.seen.shown = append(w.seen.shown, shown)
	}
	w.seen.shown = append(w.seen.shown, b.Filtered...)
	w.seen.syntax = syntax
}

// Field implements observe.Observer.
func (w *Watcher) Field(name string, standsFor []observe.FieldID) {
	w.seen.had = append(w.seen.had, standsFor...)
	w.hasFlags = w.hasFlags || slices.ContainsFunc(standsFor, w.isFlag)
	if w.fields < 2*mostCandidates { // a name may come more than once
		w.fields++
		w.seen.fields = append(w.seen.fields, name)
	}
}

// isFlag reports whether a field that is true makes an observation of the schema hold.
func (b *Brief) isFlag(at observe.FieldID) bool {
	f := &b.plan.Wanted[at]
	return len(f.Flags) > 0 && !f.Filters
}

// Header implements observe.Observer.
func (w *Watcher) Header() { w.seen.header = true }

var nearMiss = warning.Spelling.Cause("event", "not observed for differing from a name in a property in letter case, spaces or punctuation")

// Name implements observe.Observer.
func (w *Watcher) Name(name []byte) *warning.Cause {
	if len(name) > longestCandidate {
		return nil
	}
	if w.events < 2*mostCandidates {
		w.events++
		w.seen.events = append(w.seen.events, string(name))
	}
	w.outline = value.AppendOutline(w.outline[:0], name)
	if w.outlines[string(w.outline)] && len(w.plan.NameBits(string(name))) == 0 {
		return nearMiss
	}
	return nil
}

// OddFlag implements observe.Observer.
func (w *Watcher) OddFlag(at observe.FieldID, text []byte) {
	if !w.odd[at] {
		w.odd[at] = true
		w.seen.odd = append(w.seen.odd, oddValue{at, record.Quote(text)})
	}
}

// Value implements observe.Observer.
func (w *Watcher) Value(at observe.FieldID, v *expr.Value, isItem bool) *warning.Cause {
	for i := len(w.unmet[at]) - 1; i >= 0; i-- { // backwards, as the list may shrink
		n := w.unmet[at][i]
		how := w.meets(n, v.Text)
		if how == unlike {
			continue
		}
		w.seen.met = append(w.seen.met, literalSighting{n, how, string(v.Text)})
		w.varied[n][how] = true
		if how == same {
			w.unmet[at] = slices.Delete(w.unmet[at], i, i+1)
		}
	}
	if isItem {
		return nil
	}
	return w.checkOrder(at, v.Text)
}

// Heeds implements observe.Observer.
func (w *Watcher) Heeds(at observe.FieldID, v *expr.Value) bool {
	for _, n := range w.unmet[at] {
		if w.meets(n, v.Text) != unlike {
			return true
		}
	}
	return w.checkOrder(at, v.Text) != nil
}

// meets says how a text is like literal n. It returns unlike if an earlier text had the same likeness.
func (w *Watcher) meets(n int, text []byte) likeness {
	if how := liken(w.literals[n].text, text); !w.varied[n][how] {
		return how
	}
	return unlike
}

func (w *Watcher) checkOrder(at observe.FieldID, text []byte) *warning.Cause {
	for i := range w.lookalikes[at] {
		if cause := w.lookalikes[at][i].check(text, &w.number); cause != nil {
			return cause
		}
	}
	return nil
}
