package decide

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// No search here follows arithmetic or aggregates. Their examples are guessed, and then cut
// down while the judge still accepts them. So a shorter example may exist.

const (
	// stepsPerGuess is about what it costs to replay a short trace.
	stepsPerGuess = 10_000
	mostGuesses   = 400
	// longestGuess bounds the lengths that a formula's constants suggest.
	longestGuess = 1000
)

// addTerms gives the fields in a comparison of terms some values that are likely to matter.
func (s *samples) addTerms(o grammar.Observation) {
	s.hasTerms = true
	texts := []string{"1", "0", "2", "1000000", "-1"}
	for _, v := range o.Values {
		texts = append(texts, v.Text)
	}
	for t := range o.Terms() {
		switch t.Op {
		case grammar.NumberTerm:
			texts = append(texts, t.Text)
			if n, err := strconv.Atoi(t.Text); err == nil && 0 < n && n < longestGuess {
				s.lengths = append(s.lengths, n, n+1)
			}
		case grammar.DurationTerm:
			texts = append(texts, t.Text, "0s", "1000d")
		case grammar.TimeTerm:
			texts = append(texts, timesAround(t.Text)...)
		case grammar.TimeOfDayTerm, grammar.Weekday:
			texts = slices.DeleteFunc(texts, func(text string) bool { return read(text).Time == nil })
			for _, day := range []string{"2024-01-01T", "2024-01-03T", "2024-01-06T", "2024-01-07T"} { // a Monday is first
				texts = append(texts, day+"12:00:00Z", day+"00:00:00Z", day+"23:59:59Z")
				if t.Op == grammar.TimeOfDayTerm {
					texts = append(texts, day+(t.Text + ":00")[:len("00:00:00")]+"Z")
				}
			}
		}
	}
	for _, name := range slices.Concat(o.Fields(), o.FrozenFields()) {
		f := s.field(name)
		f.guesses = append(f.guesses, texts...)
	}
}

// guess tries traces at random, short ones first. The seed is fixed, so that the answer is.
func (s *samples) guess(judge Judge, budget *sat.Budget) (_ Example, found bool) {
	random := rand.New(rand.NewPCG(1, 1))
	accepts := func(e Example) bool { return budget.Spend(stepsPerGuess+stepsPerNode*len(e.Cells)) && judge(e) }
	for i := 0; i < mostGuesses && !budget.Spent(); i++ {
		cells := 1 + i/50
		if i >= 100 && i%2 == 0 && len(s.lengths) > 0 {
			cells = s.lengths[random.IntN(len(s.lengths))]
		}
		if e := s.draw(random, cells); accepts(e) {
			return trimmed(e, accepts), true
		}
	}
	return Example{}, false
}

func (s *samples) draw(random *rand.Rand, cells int) Example {
	e := Example{Timed: s.timed, Cells: make([]Cell, cells)}
	gap := []time.Duration{0, time.Second, time.Hour}[random.IntN(3)]
	for i := range e.Cells {
		e.Cells[i].Time = time.Duration(i) * gap
	}
	for _, at := range random.Perm(len(s.names)) {
		name, chance := s.names[at].Name, []float64{0, 0.5, 1, 1}[random.IntN(4)]
		for i := range e.Cells {
			c := &e.Cells[i]
			taken := s.world.Exclusive[name] && slices.ContainsFunc(c.Names, func(other string) bool { return s.world.Exclusive[other] })
			if random.Float64() < chance && !taken {
				c.Names = append(c.Names, name)
			}
		}
	}
	for _, f := range s.fields {
		valueAt := f.drawValues(random)
		for i := range e.Cells {
			c := &e.Cells[i]
			lacked := slices.ContainsFunc(c.Names, func(name string) bool { return slices.Contains(s.world.Lacks[name], f.name) })
			if text := valueAt(i); text != "" && !lacked {
				c.Fields = append(c.Fields, Field{f.name, text})
			}
		}
	}
	return e
}

// drawValues picks how a field goes on from cell to cell: it counts, stays, or jumps about.
func (f *sampledField) drawValues(random *rand.Rand) func(cell int) string {
	texts := append(slices.Clone(f.guesses), "1")
	for _, v := range f.values {
		texts = append(texts, v.text)
	}
	some := func(int) string { return texts[random.IntN(len(texts))] }
	switch steady := some(0); random.IntN(3) {
	case 0:
		return func(cell int) string { return strconv.Itoa(cell + 1) }
	case 1:
		return func(int) string { return steady }
	}
	return some
}

// trimmed leaves out the cells, and then the names, that an example can do without.
func trimmed(e Example, accepts Judge) Example {
	for i := len(e.Cells) - 1; i >= 0 && len(e.Cells) > 1; i-- {
		if shorter := (Example{Timed: e.Timed, Cells: slices.Delete(slices.Clone(e.Cells), i, i+1)}); accepts(shorter) {
			e = shorter
		}
	}
	for i := range e.Cells {
		for at := len(e.Cells[i].Names) - 1; at >= 0; at-- {
			names := e.Cells[i].Names
			e.Cells[i].Names = slices.Delete(slices.Clone(names), at, at+1)
			if !accepts(e) {
				e.Cells[i].Names = names
			}
		}
	}
	return e
}
