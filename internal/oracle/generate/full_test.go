package generate

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

const (
	stepBack    = "under Y or Z and one more"
	illegal     = "illegal"
	unsupported = "beyond what is supported"
)

var opNames = map[grammar.Op]string{
	grammar.Next: "X", grammar.WeakNext: "WX", grammar.Eventually: "F", grammar.Always: "G", grammar.Until: "U", grammar.Release: "R",
	grammar.WeakUntil: "W", grammar.StrongRelease: "M", grammar.Previous: "Y", grammar.WeakPrevious: "Z", grammar.Once: "O",
	grammar.Historically: "H", grammar.Since: "S", grammar.Count: "count",
}

func isTemporal(f *grammar.Formula) bool { return opNames[f.Op] != "" }
func isBounded(f *grammar.Formula) bool  { return f.Bound != nil || f.Period != nil }

// forms names what a formula contains. It reads the finished tree, and so owes
// nothing to the generators' scopes.
func forms(root *grammar.Formula) map[string]bool {
	found := map[string]bool{}
	var visit func(path []*grammar.Formula)
	visit = func(path []*grammar.Formula) {
		f, above := path[len(path)-1], path[:len(path)-1]
		inPast := slices.ContainsFunc(above, looksBack)
		for form, is := range map[string]bool{
			opNames[f.Op]:              isTemporal(f),
			opNames[f.Op] + " in time": f.Period != nil,
			"inf in time":              f.Period != nil && f.Period.High == grammar.Forever,
			"inf in cells":             f.Bound != nil && f.Bound.High == grammar.Inf,
			"count in cells":           f.Op == grammar.Count && f.Bound != nil,
			"nested windows":           isBounded(f) && slices.ContainsFunc(above, isBounded),
			"END":                      f.Op == grammar.End,
			"with in the past":         f.Op == grammar.With && inPast,
			"with of two":              len(f.Fields) == 2,
			illegal:                    inPast && !f.IsInstant() || f.Bound != nil && f.Period != nil,
		} {
			if is {
				found[form] = true
			}
		}
		if f.Op == grammar.Count {
			found["count "+string(f.Threshold.Comparator)] = true
		}
		if frozenField(f) != "" {
			freeze, place := placeOfFrozen(path)
			found["$f"], found[string(f.Observation.Comparator)+" $f"], found[freeze], found[place] = true, true, true, true
		}
		for _, arg := range f.Args {
			visit(append(path, arg))
		}
	}
	visit([]*grammar.Formula{root})
	return found
}

// placeOfFrozen says what froze the $f at the end of a path, and what stands between them.
func placeOfFrozen(path []*grammar.Formula) (freeze, place string) {
	leaf := path[len(path)-1]
	field := frozenField(leaf)
	freeze, start := "implicit", slices.IndexFunc(path, isTemporal)
	for i, f := range path {
		if slices.Contains(f.Fields, field) {
			freeze, start = "explicit", i
		}
	}
	path = path[start+1:]
	switch moved := slices.ContainsFunc(path, isTemporal); {
	case !moved && leaf.Observation.Name == field:
		return freeze, illegal
	case !moved:
		return freeze, "in its own cell"
	}
	fixes := func(operand *grammar.Formula) bool {
		return operand.Op == grammar.And && slices.ContainsFunc(operand.Args, func(f *grammar.Formula) bool {
			return frozenField(f) == field && f.Observation.Comparator == grammar.Equal
		})
	}
	place, enclosing := "in the future", -1
	for i, f := range path {
		if !looksBack(f) {
			continue
		}
		switch {
		case enclosing < 0:
			place = "under " + opNames[f.Op]
		case fixes(path[enclosing+1]):
			place = "deeper, and fixed"
		case enclosing == i-1 && path[enclosing].Op <= grammar.WeakPrevious && place != stepBack:
			place = stepBack
		default:
			return freeze, unsupported
		}
		enclosing = i
		if f.Op == grammar.Since && path[i+1] == f.Args[0] {
			if !fixes(f.Args[1]) {
				return freeze, unsupported
			}
			place = "left of S, and fixed"
		}
	}
	return freeze, place
}

// tally counts the formulas that have each form.
func tally(formulas []*grammar.Formula) map[string]int {
	counts := map[string]int{}
	for _, f := range formulas {
		for form := range forms(f) {
			counts[form]++
		}
	}
	return counts
}

var newForms = []string{
	"X in time", "WX in time", "F in time", "G in time", "U in time", "R in time", "Y in time", "Z in time", "O in time", "H in time",
	"S in time", "count in time", "count in cells", "inf in time", "inf in cells", "END", "implicit", "explicit", "with in the past",
	"in its own cell", "in the future", "under O", "under H", "under Y", "under Z", "under S", "under count", stepBack,
}

func sample(random Source, n int) (formulas []*grammar.Formula) {
	for range n {
		formulas = append(formulas, Full(random, 4+random(9)))
	}
	return formulas
}

func TestFullReachesEachForm(t *testing.T) {
	const n = 4000
	counts := tally(sample(rand.New(rand.NewPCG(1, 1)).IntN, n))
	percent := map[string]int{"$f": 50, "nested windows": 40, "left of S, and fixed": 5, "deeper, and fixed": 3}
	for _, form := range slices.Concat(newForms, []string{"W", "M", "with of two"}) {
		percent[form] = 1
	}
	for _, c := range []string{"==", "!=", "<", "<=", ">", ">="} {
		percent[c+" $f"], percent["count "+c] = 5, 2
	}
	for form, least := range percent {
		if counts[form] < least*n/100 {
			t.Errorf("%s: in only %d of %d formulas", form, counts[form], n)
		}
	}
	if counts[illegal] > 0 || counts[unsupported] == 0 || counts[unsupported] > n/25 {
		t.Errorf("of %d formulas, %d are illegal and %d are beyond what is supported", n, counts[illegal], counts[unsupported])
	}
}

func TestOnlyDaringGoesBeyondWhatIsSupported(t *testing.T) {
	s := scope{random: rand.New(rand.NewPCG(3, 3)).IntN}
	for i := range 4000 {
		if f := s.formula(1 + i%16); forms(f)[unsupported] || forms(f)[illegal] {
			t.Fatalf("formula %d has %v", i, forms(f))
		}
	}
}

func TestAllFull(t *testing.T) {
	small, large := AllFull(3), AllFull(4)
	if len(small) < 1000 || len(small) > 5000 || len(large) > 50_000 {
		t.Errorf("%d formulas of size 3, and %d of size 4", len(small), len(large))
	}
	if n := tally(small)[unsupported]; n > 0 {
		t.Errorf("%d of size 3 are beyond what is supported", n)
	}
	counts := tally(large)
	for _, form := range newForms {
		if counts[form] == 0 {
			t.Errorf("%s: in no formula", form)
		}
	}
	if counts[illegal] > 0 {
		t.Errorf("%d are illegal", counts[illegal])
	}
}

func TestEventsReachEachEdgeAndVerdict(t *testing.T) {
	const n = 2000
	random, counts := rand.New(rand.NewPCG(2, 2)).IntN, map[string]int{}
	for _, f := range sample(random, n) {
		trace := Events(random, f)
		compared, ends := survey(f).fields, survey(f).ends
		found := map[string]bool{
			fmt.Sprint("holds: ", reference.Holds(f, trace)):  true,
			fmt.Sprint("open: ", reference.Open(f, trace, 0)): true,
		}
		for i, cell := range trace {
			if i >= 16 || i > 0 && cell.Time < trace[i-1].Time {
				t.Fatalf("too long, or out of order: %v", trace)
			}
			if len(cell.Fields) < len(compared) {
				found["a missing field"] = true
			}
			for _, earlier := range trace[:i] {
				if cell.Time == earlier.Time {
					found["equal times"] = true
				}
				if len(cell.Fields) > 0 && maps.Equal(cell.Fields, earlier.Fields) {
					found["equal fields"] = true
				}
				for _, end := range ends {
					if off := cell.Time - earlier.Time - int64(end); end > 0 && -1 <= off && off <= 1 {
						found[fmt.Sprintf("an end %+d", off)] = true
					}
				}
			}
		}
		for edge := range found {
			counts[edge]++
		}
	}
	for _, edge := range []string{
		"holds: true", "holds: false", "open: yes", "open: no", "open: unknown",
		"a missing field", "equal times", "equal fields", "an end -1", "an end +0", "an end +1",
	} {
		if counts[edge] < n/10 {
			t.Errorf("%s: in only %d of %d traces", edge, counts[edge], n)
		}
	}
}
