package observers

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// Detail bounds what a run keeps of its violating cases. The zero value keeps none.
// A case that is an example in a Tally is kept beyond these bounds.
type Detail struct {
	// Cases is how many violating cases to list, and as many others. Violations is how many
	// violations the listed cases may have between them.
	Cases, Violations int
	// Timelines is how many of those violations to draw, and Marks with how many events in all.
	Timelines, Marks int
	// Reasons is the most violations for which each gets its own reason, and not just its pattern.
	Reasons int
	// Patterns is how many of each property's patterns have their examples drawn first.
	Patterns int
}

func (d Detail) wanted() bool { return d != Detail{} }

// A Violator is a case, with all that it violates.
type Violator struct {
	Source        *runner.Source
	Case          string
	Serial, Cells int64
	Ended         bool
	// Violated is in the order of the properties.
	Violated []Violation
	// Timelines has, by property, the failures that were looked for.
	Timelines map[int]*Timeline
	// Marks has the cells that the timelines share: all the cells of a short case. Of a
	// long case, it has the cells near its ends and near what each failure points at.
	Marks []Mark
}

// A Violation is a property that a case violates, with the class of its first failure.
type Violation struct {
	Property int32
	explain.Class
}

// A CleanCase is one that violates nothing.
type CleanCase struct {
	Source *runner.Source
	Case   string
	// Ended is false if it may yet violate something.
	Ended bool
}

// Violators lists the violating cases that a [Detail] has room for.
type Violators struct {
	// Clean has the other cases that there is room for.
	Clean []CleanCase

	room     Detail
	archive  *archive
	patterns *patterns

	run *runner.Run
	// kept has the cases by serial, and violations counts what they violate.
	kept       map[int64]*keptCase
	violations int
	list       []*Violator
	scratch    []Violation
}

// A keptCase is a violator with what it takes to run it again. It is filled in when the case is finished.
type keptCase struct {
	Violator
	past *past
	// passed is the time up to which the case was ticked.
	passed int64
}

// List returns the cases in the order that they began. It is ready once the run's summary is.
func (v *Violators) List() []*Violator { return v.list }

// Attach implements [runner.Observer].
func (v *Violators) Attach(run *runner.Run) error {
	v.run = run
	run.Requests.Unsavable = true
	return nil
}

// reserve has a violating case listed even if there is no room.
func (v *Violators) reserve(c *route.Case) {
	if v.kept[c.Serial] == nil {
		v.kept[c.Serial] = &keptCase{}
	}
}

// Finished lists a case, if there is room or it is reserved.
func (v *Violators) Finished(o *runner.Outcome) error {
	c := o.Case
	if !o.Violated {
		if len(v.Clean) < v.room.Cases {
			v.Clean = append(v.Clean, CleanCase{v.run.SourceOf(c), c.ID, o.Ended})
		}
		return nil
	}
	if len(v.kept) < v.room.Cases && v.violations < v.room.Violations {
		v.reserve(c)
	}
	k := v.kept[c.Serial]
	if k == nil {
		return nil
	}
	k.Violator = Violator{Source: v.run.SourceOf(c), Case: c.ID, Serial: c.Serial, Cells: c.Cells, Ended: o.Ended}
	v.scratch = v.scratch[:0]
	for p := range v.run.Properties {
		if o.Violates(p) {
			v.scratch = append(v.scratch, Violation{int32(p), v.patterns.classes[p]})
		}
	}
	k.Violated = slices.Clone(v.scratch)
	v.violations += len(k.Violated)
	k.past = v.archive.retain(o.Slot)
	k.passed = v.run.Passed()
	return nil
}

// Summarize makes the list, and draws the timelines that there is room for.
func (v *Violators) Summarize(s *runner.Summary) error {
	if v.list != nil || len(v.kept) == 0 {
		return nil
	}
	kept := slices.SortedFunc(maps.Values(v.kept), func(a, b *keptCase) int { return cmp.Compare(a.Serial, b.Serial) })
	for _, k := range kept {
		v.list = append(v.list, &k.Violator)
	}
	return drawTimelines(v.run, v.archive, kept, v.shareTimelines(s, kept), v.violations <= v.room.Reasons)
}

// shareTimelines returns, by serial, the properties to draw for each case. The examples
// come first, one of each property in turn, and then whole cases while there is room.
func (v *Violators) shareTimelines(s *runner.Summary, kept []*keptCase) map[int64][]int {
	chosen := map[int64][]int{}
	room := v.room
	choose := func(serial int64, property int) {
		k := v.kept[serial]
		if k == nil || room.Timelines <= 0 || room.Marks <= 0 || slices.Contains(chosen[serial], property) {
			return
		}
		if chosen[serial] == nil || k.Cells > wholeTimeline {
			room.Marks -= int(min(k.Cells, wholeTimeline))
		}
		room.Timelines--
		chosen[serial] = append(chosen[serial], property)
	}
	examples := make([][]int64, len(s.Tallies))
	for p := range examples {
		examples[p] = exampleSerials(&s.Tallies[p], room.Patterns)
	}
	ranked := s.Ranked()
	for turn := 0; len(ranked) > 0; turn++ {
		ranked = slices.DeleteFunc(ranked, func(p int) bool { return len(examples[p]) <= turn })
		for _, p := range ranked {
			choose(examples[p][turn], p)
		}
	}
	for _, k := range kept {
		for i := 0; i < len(k.Violated) && room.Timelines > 0 && room.Marks > 0; i++ {
			choose(k.Serial, int(k.Violated[i].Property))
		}
	}
	return chosen
}

func exampleSerials(t *runner.Tally, patterns int) (serials []int64) {
	top, _ := t.Patterns.Top(patterns)
	for _, pattern := range slices.Concat(top, t.Patterns.Conditions(patterns)) {
		serials = append(serials, pattern.Example.Serial)
	}
	for _, example := range t.Examples {
		serials = append(serials, example.Serial)
	}
	return serials
}
