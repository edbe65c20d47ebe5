package native

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A letter is a set of a fleet's observations, resolved for the programs that mention one of them.
type letter struct {
	// number counts the letters in the order that they are resolved, from zero.
	number   uint64
	mentions []mention
	// recurs says that the letter has been looked up more than once.
	recurs bool
}

// A mention is a program, with the column that a cell has in its memo.
type mention struct{ program, column uint32 }

// An alphabet finds the letter of a cell. That takes time for the observations that hold
// and for the programs that mention them, and hardly any for the others.
type alphabet struct {
	programs []*Program
	places   []event.Projection // by program
	// alone has, by observation, the mentions of the cell that shows nothing else. A column is 0 until it is needed.
	alone [][]mention
	words int
	// direct is indexed by the cell itself, if that is a small number.
	direct []*letter
	// hashed is by the numbers of the observations that hold. hashedBytes is about what it takes.
	hashed      map[string]*letter
	hashedBytes int
	resolved    uint64

	key      []byte
	indexes  []int
	mentions []mention
	// placeOf has, by program, one more than its place in mentions, or 0.
	placeOf []int
}

const (
	directObservations = 10
	// alphabetBudget bounds the bytes of hashed letters, which a log with many
	// independent fields could otherwise add to for ever.
	alphabetBudget = 16 << 20
)

func newAlphabet(programs []*Program, observations []grammar.Observation) alphabet {
	a := alphabet{programs: programs, words: max(1, event.WordsFor(len(observations))), hashed: map[string]*letter{}, placeOf: make([]int, len(programs))}
	if len(observations) <= directObservations {
		a.direct = make([]*letter, 1<<len(observations))
	}
	a.alone = make([][]mention, 64*a.words)
	index := event.NewIndex(event.Schema{Observations: observations})
	for i, p := range programs {
		a.places = append(a.places, index.Onto(p.system.Observations))
		for _, bit := range a.places[i] {
			if bit >= 0 {
				a.alone[bit] = append(a.alone[bit], mention{program: uint32(i)})
			}
		}
	}
	return a
}

func (a *alphabet) letter(observed []uint64) *letter {
	if a.direct != nil {
		if a.direct[observed[0]] == nil {
			a.direct[observed[0]] = a.resolve(observed)
			a.direct[observed[0]].recurs = true // as there are so few
		}
		return a.direct[observed[0]]
	}
	a.key = a.key[:0]
	for w, word := range observed {
		for ; word != 0; word &= word - 1 {
			a.key = binary.AppendUvarint(a.key, uint64(64*w+bits.TrailingZeros64(word)))
		}
	}
	if l := a.hashed[string(a.key)]; l != nil {
		l.recurs = true
		return l
	}
	if a.hashedBytes > alphabetBudget {
		clear(a.hashed)
		a.hashedBytes = 0
	}
	l := a.resolve(observed)
	a.hashed[string(a.key)] = l
	a.hashedBytes += 2*mapOverhead + len(a.key) + 8*len(l.mentions)
	return l
}

func (a *alphabet) resolve(observed []uint64) *letter {
	a.mentions = a.mentions[:0]
	for w, word := range observed {
		for ; word != 0; word &= word - 1 {
			a.addMentions(64*w+bits.TrailingZeros64(word), observed)
		}
	}
	for _, m := range a.mentions {
		a.placeOf[m.program] = 0
	}
	a.resolved++
	return &letter{number: a.resolved - 1, mentions: slices.Clone(a.mentions)}
}

// addMentions adds the programs that mention one observation of a cell.
func (a *alphabet) addMentions(bit int, observed []uint64) {
	for i := range a.alone[bit] {
		m := &a.alone[bit][i]
		program := int(m.program)
		if place := a.placeOf[program]; place > 0 { // it mentions another one too
			a.mentions[place-1].column = a.cell(program, observed).column
			continue
		}
		if m.column == 0 {
			m.column = a.programs[program].Cell(slices.Index(a.places[program], bit)).column
		}
		a.mentions = append(a.mentions, *m)
		a.placeOf[program] = len(a.mentions)
	}
}

// cell returns the part of a fleet's cell that one program sees.
func (a *alphabet) cell(program int, observed []uint64) Cell {
	a.indexes = a.places[program].Append(a.indexes[:0], observed)
	return a.programs[program].Cell(a.indexes...)
}
