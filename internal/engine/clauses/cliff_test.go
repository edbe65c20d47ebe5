package clauses

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A site has the dense traces of one size, in several weathers. A window in them has a quarter of the cells.
type site struct {
	window  int
	schema  *event.Index
	batches []*event.Batch
}

func newSite(window, keys int) *site {
	// One schema serves all rules, so it is that of a formula which reads all that they do.
	system, _ := systemOf(bodyOf("F[0,1s](a & b & c & d & k == $k & x == $x & v == $v & v > $v & x > $x & v > $v - 5 & v < $v + 5 & sum(x, true) > 0 & max(v, true) < v + 0 & distinct(x, true) > 0)"))
	s := &site{window: window, schema: event.NewIndex(lower.Needs(system))}
	random, rare := rand.New(rand.NewPCG(26, 3)), window/2
	for _, w := range []weather{
		{odds: [4]int{2, 3, 3, 3}, keys: keys, trend: 1},
		{odds: [4]int{2, 3, 3, 3}, keys: keys, trend: -1},
		{odds: [4]int{2, 3, 0, 3}, keys: keys, trend: -1},
		{odds: [4]int{2, 3, 0, 0}, keys: keys, trend: 1},
		{odds: [4]int{2, 0, 3, 3}, keys: keys},
		{odds: [4]int{2, 3, rare, 0}, keys: 100 * keys, trend: -1},
		{odds: [4]int{2, 3, 3, 0}, keys: 100 * keys, trend: -1},
		{odds: [4]int{2, rare, rare, rare}, keys: keys},
	} {
		s.batches = append(s.batches, pack.New(s.schema.Schema).Trace(w.trace(random, 4*window)))
	}
	return s
}

// tooManySteps is the most steps for a cell that are counted.
const tooManySteps = 400

// work returns the steps for a cell, on average.
func (s *site) work(t *testing.T, rule string, b *event.Batch, keeping Keeping) float64 {
	r, cells := newRaiser(s.system(t, rule), s.schema, keeping), len(b.Lines)
	r.limit.most = 50 * cells // to give up early on an exponential state
	for i := range cells {
		if r.read(b, i) != nil || r.limit.steps > tooManySteps*cells {
			return tooManySteps
		}
		r.Failures()
	}
	return float64(r.limit.steps) / float64(cells)
}

func (s *site) system(t *testing.T, rule string) *linear.System {
	system, err := systemOf(bodyOf(s.fill(rule)))
	if err != nil {
		t.Fatal(err)
	}
	return system
}

func (s *site) cliffOf(t *testing.T, rule string) CliffKind { return FindCliff(s.system(t, rule)).Kind }

// fill gives a rule its bounds: LONG is the window, and SHORT is half of it.
func (s *site) fill(rule string) string {
	return strings.NewReplacer("LONG", fmt.Sprint(s.window, "ms"), "SHORT", fmt.Sprint(s.window/2, "ms")).Replace(rule)
}

// steepness describes how the work for a cell grows with the windows, or is empty if it does not.
func steepness(t *testing.T, small, large *site, rule string) string {
	for _, keeping := range []Keeping{NoCauses, AllCauses} {
		for i := range small.batches {
			after := large.work(t, rule, large.batches[i], keeping)
			if after < 2*few { // up to so many, nothing is looked up
				continue
			}
			if before := small.work(t, rule, small.batches[i], keeping); after == tooManySteps || after > 2.5*before {
				return fmt.Sprintf("from %.0f steps to %.0f, in weather %d, keeping %d", before, after, i, keeping)
			}
		}
	}
	return ""
}

// plausibleRule makes a rule of the cookbook's parts, nested two deep.
func plausibleRule(random *rand.Rand) string {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	event := func(name string) string {
		return name + pick("", "", "", "", " & k == $k", " & k == $k", " & k == $k", " & v > $v", " & k == $k & v > $v", " & k != $k", " & (k == $k | x == $x)")
	}
	future := func(operand string) string {
		return fmt.Sprintf(pick("F(%s)", "F[0,LONG](%s)", "F[0,LONG](%s)", "F[0,SHORT](%s)", "F[SHORT,LONG](%s)", "G[0,LONG] !(%s)", "G[0,SHORT] !(%s)", "WX G !(%s)", "X(%s)", "F[1ns,LONG](%s)", "G[1ns,SHORT] !(%s)", "WX G[0,SHORT] !(%s)", "!d U (%s)", "!d U[0,LONG] (%s)"), operand)
	}
	past := func(operand string) string {
		return fmt.Sprintf(pick("O(%s)", "O[0,LONG](%s)", "!O[1ns,LONG](%s)", "!d S (%s)", "count[0,LONG](%s) <= 5", "sum[0,LONG](x, %s) <= 1000", "distinct[0,LONG](x, %s) < 3", "Y(%s)", "!Y O(%s)", "max[1,inf](v, %s) < v + 0"), operand)
	}
	part := func(operand string) string {
		if random.IntN(3) == 0 {
			return past(operand)
		}
		return future(operand)
	}
	switch random.IntN(8) {
	case 0:
		return "a -> " + part(event("b"))
	case 1:
		return "a -> (" + future(event("b")+" & "+future("d")) + ") | (" + future(event("c")) + ")"
	case 2:
		return "a -> (" + part(event("b")) + ") | (" + part(event("c")) + ")"
	case 3:
		return "a -> " + past(event("b")+" & ("+past(event("c"))+")")
	case 4:
		return "a -> " + future(part(event("c")))
	}
	return "a -> " + future(event("b")+" & "+pick("", "", "!")+"("+part(event("c"))+")")
}

func TestAFullWindowTakesNoMoreWork(t *testing.T) {
	small, large := newSite(50, 3), newSite(300, 3)
	for _, rule := range []string{
		"F[0,LONG] G[0,SHORT] !c",
		"F[0,LONG](b & G[0,SHORT] !c)",
		"F[0,LONG] G[0,SHORT] !(c & k == $k)",
		"F[0,LONG](b & F[0,SHORT] c)",
		"G[0,LONG](b -> F[0,SHORT] c)",
		"G(b -> F[0,SHORT] c)",
		"G(b -> F c)",
		"F[0,LONG] b | G[0,SHORT] !c",
		"WX G(a & k == $k -> v >= $v)",
		"F(b & v > $v)",
		"(b -> v <= $v) U (c & k == $k)",
		"F(b & k == $k & v == $v)",
		"count[0,LONG](a & k != $k) <= 1000",
		"sum[0,LONG](x, a & v > $v) <= 1000",
		"max[0,LONG](v, a & k != $k) < v + 0",
		"O[0,LONG](b & v > $v)",
		"!Y O(a & (k == $k | v == $v))",
		"!(c & k == $k & v == $v) S (b & k == $k & v == $v)",
	} {
		if growth := steepness(t, small, large, "a -> "+rule); growth != "" || large.cliffOf(t, "a -> "+rule) != NoCliff {
			t.Errorf("%s is taken for a cliff, or goes %s", rule, growth)
		}
	}
}

var huntedRules = flag.Int("hunted-rules", 100, "how many plausible rules to measure")

func TestEachSteepRuleIsKnownAsACliff(t *testing.T) {
	small, large := newSite(50, 50), newSite(300, 300)
	random, known := rand.New(rand.NewPCG(26, 4)), 0
	for range *huntedRules {
		rule := plausibleRule(random)
		if _, err := systemOf(bodyOf(small.fill(rule))); err != nil {
			continue // a deeper past operator has a value that is not fixed
		}
		if large.cliffOf(t, rule) != NoCliff {
			known++
		} else if growth := steepness(t, small, large, rule); growth != "" {
			t.Errorf("%s goes %s", rule, growth)
		}
	}
	if known > *huntedRules/3 {
		t.Errorf("%d of %d rules are taken for cliffs", known, *huntedRules)
	}
	t.Logf("%d of %d rules are known as cliffs", known, *huntedRules)
}

func TestEachKindOfCliffIsSteep(t *testing.T) {
	small, large := newSite(50, 50), newSite(300, 300)
	for rule, kind := range map[string]CliffKind{
		"a -> F(b & F[0,SHORT](c & k == $k))":             Restarted,
		"a -> F[0,LONG](b & G[1ns,SHORT] !c)":             Restarted,
		"a -> G[0,LONG](b -> F[0,SHORT] c) | F[0,LONG] d": Restarted,
		"a -> count(b & x > $x & v < $v) < 999":           Scanned,
		"a -> F(b & O(c & k == $k))":                      AskedByAll,
		"a -> F(b & F[SHORT,LONG] c)":                     Piled,
		"a -> F(b & with(k) F(c & k == $k))":              Piled,
		"distinct[0,LONG](x, a & k != $k) < 3":            Scanned,
		"count[0,LONG](k == $k | v > $v) < 9":             NoCliff,
		"count[0,LONG](v > $v - 5 & v < $v + 5) < 99":     NoCliff,
	} {
		if growth := steepness(t, small, large, rule); large.cliffOf(t, rule) != kind || (growth == "") != (kind == NoCliff) {
			t.Errorf("%s is of kind %d, and goes %q", rule, large.cliffOf(t, rule), growth)
		}
	}
}

func TestPlausibleRulesAgreeWithTheDefinition(t *testing.T) {
	s, random := site{window: 36}, rand.New(rand.NewPCG(26, 6))
	for range *huntedRules / 2 {
		rule := s.fill(plausibleRule(random))
		if system, err := systemOf(bodyOf(rule)); err == nil && FindCliff(system).Kind != Piled { // which may take long
			tryOn(t, rule, randomWeather(random), random)
		}
	}
}
