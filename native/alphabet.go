package native

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A letter is a set of a fleet's observations, resolved for all its programs.
type letter struct {
	// number counts the letters in the order that they are resolved, from zero.
	number   uint64
	observed []uint64
	columns  []uint32
	// mentioned is the set of programs that mention one of the observations.
	mentioned []uint32
}

// An alphabet finds the letter of a cell.
type alphabet struct {
	programs []*Program
	places   []event.Projection // by program
	words    int
	// direct is indexed by the cell itself, if that is a small number.
	direct   []*letter
	hashed   map[string]*letter
	resolved uint64

	key     []byte
	indexes []int
}

const (
	directObservations = 10
	// alphabetBudget bounds the bytes of hashed letters, which a log with many
	// independent fields could otherwise add to for ever.
	alphabetBudget = 16 << 20
)

func newAlphabet(programs []*Program, observations []grammar.Observation) alphabet {
	a := alphabet{programs: programs, words: max(1, (len(observations)+63)/64), hashed: map[string]*letter{}}
	if len(observations) <= directObservations {
		a.direct = make([]*letter, 1<<len(observations))
	}
	index := event.NewIndex(event.Schema{Observations: observations})
	for _, p := range programs {
		a.places = append(a.places, index.Onto(p.system.Observations))
	}
	return a
}

func (a *alphabet) letter(observed []uint64) *letter {
	if a.direct != nil {
		if a.direct[observed[0]] == nil {
			a.direct[observed[0]] = a.resolve(observed)
		}
		return a.direct[observed[0]]
	}
	a.key = a.key[:0]
	for _, word := range observed {
		a.key = binary.LittleEndian.AppendUint64(a.key, word)
	}
	l := a.hashed[string(a.key)]
	if l == nil {
		if len(a.hashed)*(2*mapOverhead+2*len(a.key)+4*len(a.programs)) > alphabetBudget {
			clear(a.hashed)
		}
		l = a.resolve(observed)
		a.hashed[string(a.key)] = l
	}
	return l
}

func (a *alphabet) resolve(observed []uint64) *letter {
	n := len(a.programs)
	l := &letter{a.resolved, slices.Clone(observed), make([]uint32, n), make([]uint32, setWords(n))}
	a.resolved++
	for i := range a.programs {
		l.columns[i] = a.cell(i, observed).column
		if l.columns[i] != 0 {
			l.mentioned[i/32] |= 1 << (i % 32)
		}
	}
	return l
}

// cell returns the part of a fleet's cell that one program sees.
func (a *alphabet) cell(program int, observed []uint64) Cell {
	a.indexes = a.places[program].Append(a.indexes[:0], observed)
	return a.programs[program].Cell(a.indexes...)
}
