package explain

import (
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// An awaited is the target that a template with a time condition asks for. When that came is
// looked up apart from the reason, which may be that the order was wrong.
type awaited struct {
	target *node
	// frozen lists the fields that the target takes from the activation.
	frozen []string
	window Window
	// nearestOnly says that no target but the nearest could have counted.
	nearestOnly bool
}

// awaited returns nil for a conjunct that is not such a template.
func (c *compiler) awaited(part *Conjunct) *awaited {
	t, side := part.Template, part.Activation
	if t == nil || side == NoActivation || t.Period == nil || strings.HasPrefix(t.Name, "not_") || t.Relation != nil && t.Relation[side] == nil {
		return nil
	}
	target := t.Args[1-side]
	if t.Relation != nil {
		target = grammar.New(grammar.And, target, t.Relation[side])
	}
	a := &awaited{
		target: c.compile(normal.Freeze(target)), nearestOnly: strings.HasPrefix(t.Name, "chain"),
		window: Window{Direction(1 - 2*side), grammar.Bound{High: grammar.Inf}, t.Period},
	}
	if len(normal.Free(target)) > 0 {
		a.target, a.frozen = a.target.args[0], a.target.formula.Fields
	}
	if strings.HasSuffix(t.Name, "existence") {
		a.window.Direction = BothWays
	}
	if a.nearestOnly || strings.HasPrefix(t.Name, "alternate") && side == 0 {
		a.window.Cells.Low = 1
	}
	return a
}

// delay finds when the awaited target came. One in the window counts first, then the
// nearest past the window, and then the nearest short of it.
func (p *prover) delay(a *awaited) Delay {
	best := Delay{Timing: NeverCame, Direction: a.window.Direction}
	for _, side := range [...]Direction{Forwards, Backwards} {
		if a.window.Direction != side && a.window.Direction != BothWays {
			continue
		}
		timing, by := p.timingOnOneSide(a, side)
		if timing > best.Timing || timing == best.Timing && by.Abs() < best.By.Abs() {
			best.Timing, best.By = timing, by
		}
	}
	return best
}

func (p *prover) timingOnOneSide(a *awaited, side Direction) (_ Timing, by time.Duration) {
	w := a.window
	w.Direction = side
	r, frozen := p.around.rangeOf(w, p.raised), &binding{a.frozen, p.raised, nil}
	ranges := []cellRange{r, r.between(max(w.Cells.Low, r.far+1), r.edge), r.between(w.Cells.Low, r.edge)}
	if a.nearestOnly {
		ranges = ranges[2:]
	}
	for _, r := range ranges {
		if distance := p.around.find(a.target, yes, r, frozen); distance != nowhere {
			d := delayOf(apart(p.Times[p.raised], p.Times[r.cell(distance)]), w)
			return d.Timing, d.By
		}
	}
	return NeverCame, 0
}
