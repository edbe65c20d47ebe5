package runner

import "github.com/rulerunner/rulerunner/internal/base/wire"

// An Annex is an observer that saves something of its own after the cases. A run has at most one.
type Annex interface {
	Save(*wire.Encoder)
	// Load is told the run's index of each saved property, which is -1 if the property is gone.
	Load(d *wire.Decoder, properties []int)
}

func (a *audience) saveAnnex(to *wire.Encoder) {
	if annexes := thatAre[Annex](a.all); len(annexes) > 0 {
		to.Block(func() { annexes[0].Save(to) })
	}
}

// loadAnnex passes over a saved annex if the run has none.
func (a *audience) loadAnnex(d *wire.Decoder, properties []int) {
	switch annexes := thatAre[Annex](a.all); {
	case !d.More():
	case len(annexes) == 0:
		d.Block(nil)
	default:
		d.Block(func() { annexes[0].Load(d, properties) })
	}
}
