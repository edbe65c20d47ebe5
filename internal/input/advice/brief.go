package advice

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A Brief says what to watch for under one plan. It is immutable, and so safe to share.
type Brief struct {
	plan *observe.Plan
	// outlines has the outline of each plain observation; see value.AppendOutline.
	outlines map[string]bool
	literals []literal
	phrases  []phrase
	// These are by field. literalsOf has indexes into literals.
	literalsOf [][]int
	lookalikes [][]lookalike
}

// A literal is a text that a field is tested for. It is watched because
// level != "error" always holds in a log that says ERROR.
type literal struct {
	field observe.FieldID
	text  []byte
}

// mostLiterals bounds the literals that are watched in one field, since each slows its comparisons.
const mostLiterals = 16

// NewBrief works out what to watch for.
func NewBrief(plan *observe.Plan) *Brief {
	b := &Brief{plan: plan, outlines: map[string]bool{}, literalsOf: make([][]int, len(plan.Wanted)), lookalikes: make([][]lookalike, len(plan.Wanted))}
	b.phrases = phrasesOf(plan)
	for at := range plan.Wanted {
		f := &plan.Wanted[at]
		if len(f.Flags) > 0 {
			b.outlines[string(value.AppendOutline(nil, []byte(f.Name)))] = true
		}
		if f.Tests == nil {
			continue
		}
		for _, test := range f.Tests.Tests {
			if test.IsEquality() {
				b.addLiterals(observe.FieldID(at), test.Texts())
			} else if l, found := newLookalike(test); found {
				b.lookalikes[at] = append(b.lookalikes[at], l)
			}
		}
	}
	return b
}

func (b *Brief) addLiterals(at observe.FieldID, texts [][]byte) {
	for _, text := range texts {
		if len(b.literalsOf[at]) < mostLiterals && !b.hasLiteral(at, text) {
			b.literalsOf[at] = append(b.literalsOf[at], len(b.literals))
			b.literals = append(b.literals, literal{at, text})
		}
	}
}

func (b *Brief) hasLiteral(at observe.FieldID, text []byte) bool {
	return slices.ContainsFunc(b.literalsOf[at], func(i int) bool { return bytes.Equal(b.literals[i].text, text) })
}
