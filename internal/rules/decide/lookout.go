package decide

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// A Lookout is an automaton that reads a trace, and tells when all ways to go on give a formula
// the same value. It stands at a place. In each cell it goes from place to place by what the
// cell shows, until it comes to a place that waits for the next cell or has an answer.
type Lookout struct {
	// Places has the fixed places first. The tests of a cell lead only to places before them.
	Places []Place
	// Start waits for the first cell, or is Blind.
	Start int
	// Exact says that the lookout tells of every such moment. If not, the budget ran out, and it may miss some.
	Exact bool
}

// The places that every lookout has.
const (
	// Blind is where the lookout has nothing more to tell.
	Blind = iota
	// AllHold and AllFail are where every continuation satisfies the formula, and where none does.
	AllHold
	AllFail
	FirstPlace
)

// A Place tests an observation, or else waits.
type Place struct {
	// Observation indexes those of the formula. It is [Waits] where the next cell starts at Then.
	Observation int
	Then, Else  int
}

// Waits marks a place that is a state between two cells.
const Waits = -1

// A situation is all that matters of a trace so far: what is owed from the next cell on, and what is remembered.
type situation struct {
	owed diagram
	// held has a byte for each remembered term: 1 if it held in the last cell, and else 0.
	held string
}

// Observations come first in a diagram. The variables after them say that a term holds in the next cell.
const lastVariable = noVariable - 1

func isOwed(variable int32) bool { return variable > lastVariable/2 }

type lookoutBuilder struct {
	Lookout
	*diagrams
	atoms      *atoms
	endless    bool
	mostPlaces int
	// observations has the place of each proposition among the formula's observations.
	observations map[term]int
	remembered   map[term]int // its place in situation.held
	inOrder      []term       // the remembered terms

	places  map[situation]int
	waiting []situation
	tests   map[string]int
	terms   map[diagram]term
	owes    map[term]diagram
	cells   map[string]*cellView // by situation.held
}

// NewLookout returns the lookout of a formula that has ground rules. It has about mostPlaces at most.
// A continuation has at least one cell, and if endless is set it has no last one.
func NewLookout(f *grammar.Formula, endless bool, mostPlaces int, budget *sat.Budget) Lookout {
	s := newSearch(World{}, longBound)
	s.budget = budget
	root := s.of(s.normalize(f), context{weaker: true, offset: anywhere})
	b := &lookoutBuilder{
		Lookout: Lookout{Places: make([]Place, FirstPlace), Exact: true}, diagrams: newDiagrams(budget),
		atoms: s.atoms, endless: endless, mostPlaces: mostPlaces, observations: map[term]int{}, remembered: map[term]int{},
		places: map[situation]int{}, tests: map[string]int{}, terms: map[diagram]term{no: bottom, yes: top},
		owes: map[term]diagram{}, cells: map[string]*cellView{},
	}
	if s.loose {
		return Lookout{Places: b.Places}
	}
	for i, o := range f.Observations() {
		b.observations[s.observation(o)] = i
	}
	s.finite.state([]term{root}, beforeTheFirstCell)
	for i, m := range s.finite.memories {
		b.remembered[m.of] = i
		b.inOrder = append(b.inOrder, m.of)
	}
	b.Start = b.wait(situation{b.owe(root), string(make([]byte, len(b.inOrder)))})
	for i := 0; i < len(b.waiting); i++ {
		b.explore(b.waiting[i])
	}
	b.prune()
	return b.Lookout
}

func (b *lookoutBuilder) isOver() bool { return b.budget.Spent() || len(b.Places) > b.mostPlaces }

func (b *lookoutBuilder) wait(at situation) int {
	b.places[at] = len(b.Places)
	b.Places = append(b.Places, Place{Observation: Waits})
	b.waiting = append(b.waiting, at)
	return b.places[at]
}

// explore works out where each cell leads from a situation.
func (b *lookoutBuilder) explore(from situation) {
	view := b.cells[from.held]
	if view == nil {
		view = &cellView{lookoutBuilder: b, held: from.held, now: map[term]diagram{}, after: map[diagram]diagram{}}
		b.cells[from.held] = view
	}
	outcome := []diagram{view.progress(from.owed)}
	for _, t := range b.inOrder {
		outcome = append(outcome, view.value(t))
	}
	first := b.split(outcome)
	b.Places[b.places[from]].Then = first
}

// split tests the observations that an outcome depends on: what is owed after a cell, and then each remembered term.
func (b *lookoutBuilder) split(outcome []diagram) int {
	if b.isOver() {
		b.Exact = false
		return Blind
	}
	switch outcome[0] {
	case yes:
		return AllHold
	case no:
		return AllFail
	}
	b.budget.Spend(stepsPerNode + 10*len(outcome))
	key := fmt.Sprint(outcome)
	if place, known := b.tests[key]; known {
		return place
	}
	first := int32(noVariable)
	for _, d := range outcome {
		first = min(first, b.forks[d].variable)
	}
	if isOwed(first) {
		b.tests[key] = b.arrive(outcome)
		return b.tests[key]
	}
	then, els := slices.Clone(outcome), slices.Clone(outcome)
	for i, d := range outcome {
		then[i], els[i] = b.given(d, first)
	}
	test := Place{b.observations[term(first)], b.split(then), b.split(els)}
	b.tests[key] = test.Then
	if test.Then != test.Else {
		b.tests[key] = len(b.Places)
		b.Places = append(b.Places, test)
	}
	return b.tests[key]
}

// arrive returns the place of the situation after a cell. The search says whether it has an answer.
func (b *lookoutBuilder) arrive(outcome []diagram) int {
	held := make([]byte, len(b.inOrder))
	for i, d := range outcome[1:] {
		held[i] = byte(d)
	}
	at := situation{outcome[0], string(held)}
	canHold, canFail := b.possible(b.term(at.owed), at), b.possible(b.term(at.owed).not(), at)
	b.Exact = b.Exact && canHold != sat.Unknown && canFail != sat.Unknown
	switch place, known := b.places[at]; {
	case canHold == sat.No:
		return AllFail
	case canFail == sat.No:
		return AllHold
	case known:
		return place
	}
	return b.wait(at)
}

func (b *lookoutBuilder) possible(t term, at situation) (answer sat.Answer) {
	sys := newSystem(b.atoms)
	start := sys.state([]term{t}, func(t term) bool { return at.held[b.remembered[t]] == 1 })
	b.budget.Spend(stepsPerNode / 4 * len(sys.lits))
	if b.endless {
		answer, _, _ = findEndless(sys, start, b.budget)
	} else {
		answer, _, _ = (&finiteSearch{system: sys, budget: b.budget}).find(start, false)
	}
	return answer
}

// owe returns the diagram that says that a term holds in the next cell.
func (b *lookoutBuilder) owe(t term) diagram {
	if t.isNegated() {
		return b.not(b.owe(t.not()))
	}
	d, known := b.owes[t]
	if known {
		return d
	}
	d = b.variable(lastVariable - int32(t))
	switch n := b.atoms.node(t); {
	case n.op == opTrue:
		d = yes
	case n.op == opAnd:
		d = b.and(b.owe(n.left), b.owe(n.right))
	case n.op == opUntil && n.high != noLimit:
		// A deadline meets all later ones. To say so leaves a situation for each deadline, not for each set of them.
		n.high++
		if later, found := b.atoms.known[n]; found {
			d = b.and(d, b.owe(later))
		}
	}
	b.owes[t] = d
	return d
}

// term is the inverse of owe.
func (b *lookoutBuilder) term(d diagram) term {
	t, known := b.terms[d]
	if !known {
		f, a := b.forks[d], b.atoms
		asked, then, els := term(lastVariable-f.variable), b.term(f.then), b.term(f.els)
		// Where one branch implies the other, the search need not settle what is asked.
		switch b.and(f.then, f.els) {
		case f.els:
			t = a.or(els, a.and(asked, then))
		case f.then:
			t = a.or(then, a.and(asked.not(), els))
		default:
			t = a.or(a.and(asked, then), a.and(asked.not(), els))
		}
		b.terms[d] = t
	}
	return t
}

// A cellView evaluates terms in a cell that is not the last, given what is remembered.
type cellView struct {
	*lookoutBuilder
	held  string
	now   map[term]diagram
	after map[diagram]diagram
}

// progress turns what is owed from this cell on into what the cell has to show and what is owed after it.
func (v *cellView) progress(owed diagram) diagram {
	d, known := v.after[owed]
	switch {
	case owed == yes || owed == no:
		return owed
	case !known:
		f := v.forks[owed]
		d = v.choose(v.value(term(lastVariable-f.variable)), v.progress(f.then), v.progress(f.els))
		v.after[owed] = d
	}
	return d
}

func (v *cellView) value(t term) diagram {
	if t.isNegated() {
		return v.not(v.value(t.not()))
	}
	d, known := v.now[t]
	if known {
		return d
	}
	recall := func(t term) diagram { return diagram(v.held[v.remembered[t]]) }
	switch n := v.atoms.node(t); n.op {
	case opTrue:
		d = yes
	case opLast:
		d = no
	case opAtom:
		d = v.variable(int32(t))
	case opAnd:
		d = v.and(v.value(n.left), v.value(n.right))
	case opNext:
		d = v.owe(n.right)
	case opUntil:
		d = v.or(v.value(n.right), v.and(v.value(n.left), v.owe(v.atoms.rest(t))))
	case opPrevious:
		d = recall(n.right)
	case opSince:
		d = v.or(v.value(n.right), v.and(v.value(n.left), recall(v.atoms.rest(t))))
	}
	v.budget.Spend(stepsPerNode / 10)
	v.now[t] = d
	return d
}

// prune leaves out the places from which no answer can be reached.
func (l *Lookout) prune() {
	comesFrom := make([][]int, len(l.Places))
	for i := FirstPlace; i < len(l.Places); i++ {
		for _, to := range []int{l.Places[i].Then, l.Places[i].Else} {
			comesFrom[to] = append(comesFrom[to], i)
		}
	}
	useful := make([]bool, len(l.Places))
	for queue := []int{AllHold, AllFail}; len(queue) > 0; queue = queue[1:] {
		if at := queue[0]; !useful[at] {
			useful[at] = true
			queue = append(queue, comesFrom[at]...)
		}
	}
	kept, moved := []Place{Blind: {}}, make([]int, len(l.Places))
	for i, p := range l.Places {
		if useful[i] {
			moved[i] = len(kept)
			kept = append(kept, p)
		}
	}
	for i, p := range kept {
		kept[i].Then, kept[i].Else = moved[p.Then], moved[p.Else]
	}
	l.Places, l.Start = kept, moved[l.Start]
}
