package decide

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// A timetable gives times to the cells of a bounded search. The solver decides which cells are
// within which distance of each other. If no times fit its choice, it is told why and chooses again.
type timetable struct {
	solver *sat.Solver
	cells  int
	limits map[limit]sat.Lit
	listed []limit
}

// A limit says that a later cell is at most so many nanoseconds after an earlier one.
type limit struct {
	earlier, later int
	most           int64
}

// apart returns the literal that the time between two cells is within a bound.
func (t *timetable) apart(i, j int, bound span) sat.Lit {
	return t.solver.And(t.atMost(limit{min(i, j), max(i, j), bound.high}), t.atMost(limit{min(i, j), max(i, j), bound.low - 1}).Not())
}

func (t *timetable) atMost(l limit) sat.Lit {
	if l.most < 0 || l.most == never || l.earlier == l.later {
		return constant(l.most >= 0)
	}
	lit, known := t.limits[l]
	if !known {
		lit = t.solver.Var()
		t.limits[l] = lit
		t.listed = append(t.listed, l)
		t.solver.Preferred = append(t.solver.Preferred, lit)
	}
	return lit
}

// A lead says that one cell's time is at least another's plus a gap, which may be negative.
type lead struct {
	from, to int
	gap      int64
	because  sat.Lit
}

// settle returns the earliest times that fit the solver's model, as round as they can be. If
// there are none, it adds a clause against that model.
func (t *timetable) settle(budget *sat.Budget) (_ []time.Duration, found bool) {
	var leads []lead
	for i := 1; i < t.cells; i++ {
		leads = append(leads, lead{i - 1, i, 0, sat.True})
	}
	for _, l := range t.listed {
		if lit := t.limits[l]; t.solver.Holds(lit) {
			leads = append(leads, lead{l.later, l.earlier, -l.most, lit})
		} else {
			leads = append(leads, lead{l.earlier, l.later, l.most + 1, lit.Not()})
		}
	}
	times, circle := t.earliest(leads, time.Nanosecond, budget)
	if circle != nil {
		t.solver.Add(circle...)
		return nil, false
	}
	for _, grain := range []time.Duration{time.Second, time.Millisecond, time.Microsecond} {
		if round, circle := t.earliest(leads, grain, budget); circle == nil {
			return round, true
		}
	}
	return times, true
}

// earliest finds times that are multiples of a grain, by Bellman and Ford's method. If the leads
// go round in a circle that gains time, it returns a clause against their reasons instead.
func (t *timetable) earliest(leads []lead, grain time.Duration, budget *sat.Budget) (times []time.Duration, circle []sat.Lit) {
	times = make([]time.Duration, t.cells)
	pushedBy := make([]*lead, t.cells)
	moved := 0
	for range t.cells + 1 {
		budget.Spend(len(leads))
		moved = -1
		for i, l := range leads {
			gap := time.Duration(l.gap).Truncate(grain)
			if gap < time.Duration(l.gap) {
				gap += grain
			}
			if times[l.from]+gap > times[l.to] {
				times[l.to], pushedBy[l.to], moved = times[l.from]+gap, &leads[i], l.to
			}
		}
		if moved < 0 {
			return times, nil
		}
	}
	for range t.cells { // which gets into the circle
		moved = pushedBy[moved].from
	}
	for at := moved; at != moved || circle == nil; at = pushedBy[at].from {
		circle = append(circle, pushedBy[at].because.Not())
	}
	return nil, circle
}
