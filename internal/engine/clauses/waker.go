package clauses

import "github.com/rulerunner/rulerunner/grammar"

// A waker works out which frozen values the current cell concerns, as boxes. The boxes may
// have too many values, and never too few. So for a waker, yes means only "perhaps all".
type waker struct {
	evaluator *evaluator
	boxStack
}

// concerned finds the members of a group that may not stay as they are. It starts at the
// decision that the letter leads to.
func (w *waker) concerned(d *decision) truth {
	if d == nil || d.outcome != nil {
		return truthOf(!d.stays())
	}
	e := w.evaluator
	first, found := w.height(), no
	for answer, next := range d.next {
		if found == yes || next.stays() {
			continue
		}
		start := w.height()
		e.bindSymbolic(&d.question)
		e.atEnd = d.question.atEnd
		branch := w.where(d.question.node, truth(answer))
		e.atEnd = false
		if branch != no {
			second := w.height()
			branch = w.overlap(start, second, branch, w.concerned(next))
		}
		found = w.either(first, found, branch)
	}
	return found
}

// soleProbe is concerned for the usual decision, which is that a clause stays unless a field equals its one value.
func (w *waker) soleProbe(d *decision) (_ probe, found bool) {
	if d == nil || len(d.question.sources) != 1 || d.question.sources[0] < 0 || !d.next[no].stays() {
		return probe{}, false
	}
	e := w.evaluator
	node := e.letter.deciders[d.question.node]
	if n := &e.nodes[node]; n.Op == grammar.Observe && e.tests[node].signs == equal {
		return probe{int(d.question.sources[0]), equal, e.field(n)}, true
	}
	return probe{}, false
}

// where finds the values of the symbolic variables for which a node has the wanted value.
func (w *waker) where(node int, wanted truth) truth {
	e := w.evaluator
	if settled := e.letter.settled[node]; settled != maybe {
		return truthOf(settled == wanted)
	}
	node = int(e.letter.deciders[node])
	n := &e.nodes[node]
	if !e.hasSymbolic(n) {
		return truthOf(e.evaluate(node) == wanted)
	}
	switch n.Op {
	case grammar.Observe:
		return w.whereCompared(node, wanted)
	case grammar.And, grammar.Or:
		return w.whereJoined(node, wanted)
	case grammar.Not:
		return w.where(n.Left, wanted.not())
	case grammar.With:
		e.freeze(n)
		found := w.where(n.Left, wanted)
		e.thaw(n)
		return found
	case grammar.Previous:
		if !e.hasPrevious(n) {
			return truthOf(wanted == no)
		}
		return w.where(n.Left, wanted)
	case grammar.Since:
		if wanted == yes && e.windowOf[node].storeIn(e.past).empty() {
			return w.where(n.Right, yes)
		}
	}
	return yes
}

// whereCompared is where for the comparison of a field with a symbolic variable.
func (w *waker) whereCompared(node int, wanted truth) truth {
	e := w.evaluator
	n := &e.nodes[node]
	p := probe{e.variables[n.Variable].place, e.tests[node].signs.swapped(), e.field(n)}
	if len(p.value) == 0 {
		return truthOf(wanted == no)
	}
	if wanted == no {
		p.signs = p.signs.not()
	}
	if p.signs == unequal {
		return yes
	}
	w.push(p)
	// A missing frozen value fails each comparison.
	switch hasMissing := p.signs&below != 0; {
	case wanted == yes && hasMissing:
		w.narrow(probe{p.place, above, nil})
	case wanted == no && !hasMissing:
		w.push(probe{p.place, equal, nil})
	}
	return maybe
}

// whereJoined is where for & or |.
func (w *waker) whereJoined(node int, wanted truth) truth {
	n := &w.evaluator.nodes[node]
	needsBoth := (n.Op == grammar.And) == (wanted == yes)
	first := w.height()
	left := w.where(n.Left, wanted)
	if left == truthOf(!needsBoth) {
		return left
	}
	second := w.height()
	right := w.where(n.Right, wanted)
	if needsBoth {
		return w.overlap(first, second, left, right)
	}
	return w.either(first, left, right)
}

// overlap is both, but makes do with the left part where the boxes would be too many.
func (w *waker) overlap(first, second int, left, right truth) truth {
	const mostBoxes = 64
	if right == yes || (second-first)*(w.height()-second) > mostBoxes {
		w.boxes = w.boxes[:second]
		return left
	}
	return w.both(first, second, left, right)
}
