package adapt

import (
	"cmp"
	"math"
	"math/big"
	"slices"
)

// fit returns a shape with the least move that brings it within the tolerance, or nil. It moves
// one knob if that will do, then several, and last one that makes the rule apply to fewer cases.
func (s *search) fit(sh *shape) *draft {
	if s.within(sh.draft) {
		return s.firstSound(sh.draft)
	}
	withRole := func(r role) []knob { return keep(sh.knobs, func(k knob) bool { return k.role == r }) }
	found := s.moveOne(sh.draft, withRole(limit))
	if found == nil {
		found = s.moveOne(sh.draft, withRole(indirect))
	}
	if knobs := sh.knobsBeyondTrigger(); found == nil && len(knobs) > 1 && s.within(sh.loosest) {
		found = s.firstSound(s.moveAll(sh.draft, knobs))
	}
	if found == nil && sh.excuse == nil {
		found = s.moveOne(sh.draft, withRole(trigger))
	}
	return found
}

// moveOne moves the knob that has the shortest way to go, relative to its value.
func (s *search) moveOne(d *draft, knobs []knob) *draft {
	var moved []*draft
	ways := map[*draft]float64{}
	for _, k := range keep(knobs, func(k knob) bool { return s.within(k.end) }) {
		t := s.track(d, k)
		to := s.least(t, nil)
		from, _ := t.value.Float64()
		end, _ := to.Float64()
		next := t.draftOf(to)
		moved, ways[next] = append(moved, next), math.Abs(end-from)/max(math.Abs(end), math.Abs(from))
	}
	s.count(moved...)
	slices.SortStableFunc(moved, func(a, b *draft) int { return cmp.Compare(ways[a], ways[b]) })
	return s.firstSound(moved...)
}

// moveAll moves each knob as little as it can while the later ones are at their ends. So in the end none can go back.
func (s *search) moveAll(d *draft, knobs []knob) *draft {
	for i, k := range knobs {
		t := s.track(d, k)
		d = t.draftOf(s.least(t, knobs[i+1:]))
	}
	s.count(d)
	return d
}

// probes is how many values of a knob one reading of the log tries.
const probes = 8

// least returns the first value on a track that is within the tolerance, given that its end is, with some other knobs at their ends.
//
// The value is exact wherever there is a least one, down to the finest step of its scale. There is none for
// x < 5, where anything above a value of the log will do: the answer is then one step above that value.
func (s *search) least(t track, others []knob) *big.Rat {
	passing := func(values ...*big.Rat) (passes []bool) {
		drafts := make([]*draft, len(values))
		for i, v := range values {
			if d := t.draftOf(v); d != nil {
				drafts[i] = s.atEnds(d, others)
			}
		}
		s.count(drafts...)
		for _, d := range drafts {
			passes = append(passes, s.within(d))
		}
		return passes
	}
	if len(others) > 0 && passing(t.start)[0] {
		return t.start
	}
	for end := t.reach(); ; end = t.parts {
		steps := t.firstPassing(end, passing)
		failing, found := t.valueAt(steps-1), t.valueAt(steps)
		hair := new(big.Rat).Mul(t.finest, whole(int64(t.step.Sign())))
		if new(big.Rat).Abs(t.step).Cmp(t.finest) <= 0 {
			return found
		}
		near := passing(new(big.Rat).Add(failing, hair), new(big.Rat).Sub(found, hair))
		if near[0] || !near[1] {
			return found
		}
		t.start, t.step = failing, new(big.Rat).Quo(t.step, whole(t.parts))
	}
}

// firstPassing returns the fewest steps that pass, given that end does and 0 does not.
func (t track) firstPassing(end int64, passing func(...*big.Rat) []bool) int64 {
	for low := int64(0); end-low > 1; {
		points := between(low, end)
		var values []*big.Rat
		for _, steps := range points {
			values = append(values, t.valueAt(steps))
		}
		for i, passes := range passing(values...) {
			if passes {
				end = points[i]
				break
			}
			low = points[i]
		}
	}
	return end
}

// between spreads the probes over the numbers between low and high. While the order of
// magnitude is open, it spreads them by that, as a short move is likelier than a long one.
func between(low, high int64) (points []int64) {
	for i := range int64(probes) {
		point := low + max(1, (high-low)/(probes+1))*(i+1)
		if ratio := float64(high) / float64(low+1); ratio > probes+1 {
			point = int64(float64(low+1) * math.Pow(ratio, float64(i+1)/(probes+1)))
		}
		if point < high {
			points = append(points, point)
		}
	}
	return slices.Compact(points)
}
