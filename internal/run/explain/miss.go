package explain

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// mostCandidates is how many events are tried as a near miss, the nearest first.
const mostCandidates = 200

// nearMisses finds what came closest to a target that a window does not have, up to any stop.
func (p *prover) nearMisses(target *node, s spot, w Window, stop int) (misses []NearMiss) {
	if target == nil || p.around.steps < 0 {
		return nil
	}
	if w.Direction == BothWays {
		for _, w.Direction = range [...]Direction{Forwards, Backwards} {
			misses = append(misses, p.missesOnOneSide(target, s, w, stop)...)
		}
		return misses
	}
	misses = p.missesOnOneSide(target, s, w, stop)
	if misses != nil || stop != nowhere {
		return misses
	}
	return p.wrongSide(target, s, w)
}

func (p *prover) missesOnOneSide(target *node, s spot, w Window, stop int) []NearMiss {
	r := p.around.rangeOf(w, s.cell)
	first := func(flaw Flaw, near, far int) []NearMiss {
		if distance := p.around.find(target, yes, r.between(near, min(far, r.edge)), s.binding); distance != nowhere {
			return []NearMiss{{Event: p.event(r.cell(distance)), Flaw: flaw}}
		}
		return nil
	}
	if stop != nowhere {
		return slices.Concat(p.unfit(target, s, r.between(r.near, stop)), first(Blocked, max(r.near, stop+1), r.far))
	}
	own := min(1, w.Cells.Low) // the cell itself is no candidate if the window leaves it out
	return slices.Concat(first(TooFar, r.far+1, r.edge), p.unfit(target, s, r), first(TooNear, own, min(r.near-1, r.far)))
}

// unfit finds the event in a range that is of the right kind, and fails the fewest conditions.
func (p *prover) unfit(target *node, s spot, r cellRange) []NearMiss {
	var fields []string
	if target.op == grammar.With {
		target, fields = target.args[0], target.formula.Fields
	}
	id := target.identity()
	if id == nil || len(fields) > 0 && len(id.free) > 0 {
		return nil
	}
	var best spot
	var fewest []*node
	for range mostCandidates {
		distance := p.around.find(id, yes, r, s.binding)
		if distance == nowhere || len(fewest) == 1 {
			break
		}
		r.near = distance + 1
		at := s.at(r.cell(distance))
		if len(fields) > 0 {
			at.binding = &binding{fields, at.cell, s.binding}
		}
		failed := slices.DeleteFunc(slices.Clone(target.args), func(n *node) bool { return p.around.value(n, at.cell, at.binding) != no })
		if len(failed) > 0 && (fewest == nil || len(failed) < len(fewest)) && !slices.ContainsFunc(failed, func(n *node) bool { return p.answersAnother(n, at.cell) }) {
			best, fewest = at, failed
		}
	}
	if fewest == nil {
		return nil
	}
	miss := NearMiss{Event: p.event(best.cell), Flaw: Unfit}
	for _, n := range fewest {
		miss.Facts = append(miss.Facts, p.disprove(p.around, n, best)...)
	}
	return []NearMiss{miss}
}

// An asking is a field of the events where a trigger holds.
type asking struct {
	trigger *node
	field   string
}

// answersAnother reports whether an event fails a test such as id == $id by having
// the id of another obligation. It is then a bystander.
func (p *prover) answersAnother(failed *node, cell int) bool {
	if failed.op != grammar.Observe || len(failed.free) == 0 || failed.sides != nil || failed.formula.Observation.Comparator != grammar.Equal {
		return false
	}
	if p.trigger == nil {
		return true
	}
	key := asking{p.trigger, failed.free[0]}
	if p.asked[key] == nil {
		p.asked[key] = map[string]bool{}
		for i := range p.around.cells {
			if value := p.column(i, failed.right); len(value) > 0 && p.around.value(p.trigger, i, nil) == yes {
				p.asked[key][string(value)] = true
			}
		}
	}
	return p.asked[key][string(p.column(cell, failed.left))]
}

// wrongSide finds a target that came out of order, unless it answered an earlier obligation.
func (p *prover) wrongSide(target *node, s spot, w Window) []NearMiss {
	if p.trigger == nil || s.cell != p.raised || target.temporal || Subject(target.formula) == nil {
		return nil
	}
	r := p.around.rangeOf(Window{Direction: -w.Direction, Cells: grammar.Bound{Low: 1, High: grammar.Inf}}, s.cell)
	distance := p.around.find(target, yes, r, s.binding)
	if distance == nowhere {
		return nil
	}
	miss := []NearMiss{{Event: p.event(r.cell(distance)), Flaw: WrongSide}}
	if w.Direction == Backwards {
		return miss
	}
	for range mostCandidates {
		distance = p.around.find(p.trigger, yes, r.between(distance, r.far), nil)
		if distance == nowhere {
			return miss
		}
		differs := func(field string) bool { return !bytes.Equal(p.field(r.cell(distance), field), p.field(s.cell, field)) }
		if !slices.ContainsFunc(target.free, differs) {
			break
		}
		distance++
	}
	return nil
}
