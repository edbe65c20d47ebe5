package clauses

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// The tests here have windows so full that the indexes and the bundles come into play.

// A weather says what a dense trace is like. Its cells are a millisecond apart on average.
type weather struct {
	// odds has how seldom each of a, b, c and d comes. Zero is never.
	odds [4]int
	// keys is how many values k has. Trend is 1, 0 or -1 as v rises, is random or falls.
	keys, trend int
	// rough says that some cells share a time, and some lack a field.
	rough bool
}

func (w weather) trace(random *rand.Rand, cells int) (trace []reference.Cell) {
	now := int64(0)
	for i := range cells {
		v := random.IntN(cells)
		if w.trend != 0 {
			v = w.trend*i/2 + random.IntN(3)
		}
		c := reference.Cell{Fields: map[string]string{
			"k": strconv.Itoa(random.IntN(w.keys)), "x": strconv.Itoa(random.IntN(w.keys)),
			"v": strconv.Itoa(v), "near": strconv.Itoa(v + random.IntN(61) - 30),
		}}
		now += 1e6
		if w.rough {
			now += int64(random.IntN(3)-1) * 1e6
			delete(c.Fields, string("kvx-----------------"[random.IntN(20)]))
		}
		c.Time = now
		for label, odds := range w.odds {
			if odds > 0 && random.IntN(odds) == 0 {
				c.Labels = append(c.Labels, "abcd"[label:][:1])
			}
		}
		trace = append(trace, c)
	}
	return trace
}

func randomWeather(random *rand.Rand) weather {
	odds := func() int { return []int{2, 4, 15, 60}[random.IntN(4)] }
	return weather{[4]int{1 + random.IntN(2), odds(), odds(), odds()}, []int{2, 6, 60}[random.IntN(3)], random.IntN(3) - 1, random.IntN(3) > 0}
}

// A raiser raises an obligation in each cell, as an explanation does.
type raiser struct {
	*Stepper
	past Past
	set  Set
}

func systemOf(body *grammar.Formula) (*linear.System, error) {
	return lower.CompileAll([]*grammar.Formula{normal.Freeze(body)})
}

func newRaiser(system *linear.System, schema *event.Index, keeping Keeping) *raiser {
	return &raiser{Stepper: NewStepper(system, schema, Options{Memo: 1 << 22, Causes: keeping})}
}

func (r *raiser) read(b *event.Batch, i int) error {
	var cause func() *Cause
	if r.ledger.keeping != NoCauses {
		cause = func() *Cause { return &Cause{Cell: int64(i)} }
	}
	r.Begin(&r.past, b, i)
	r.Step(&r.set)
	r.Raise(&r.set, 0, cause)
	return r.End()
}

func (r *raiser) saveAndLoad(t *testing.T) {
	var to wire.Encoder
	var saved bytes.Buffer
	saver := r.NewSaver(&to)
	saver.Past(&r.past)
	saver.Set(&r.set, func(c *Cause) { to.Int(c.Cell) })
	if err := to.Seal(&saved); err != nil {
		t.Fatal(err)
	}
	from, err := wire.Open(saved.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	r.Clear(&r.set)
	r.Forget(&r.past)
	loader := r.NewLoader(from)
	loader.Past(&r.past)
	loader.Set(&r.set, &r.past, func() *Cause { return &Cause{Cell: from.Int()} })
	if err := from.Close(); err != nil {
		t.Fatal(err)
	}
}

// A trial is one obligation on one trace.
type trial struct {
	*testing.T
	name   string
	always *grammar.Formula
	system *linear.System
	schema *event.Index
	trace  []reference.Cell
	batch  *event.Batch
	// failsIn has, by the cell that raised it, the cell in which an obligation fails. That is the
	// length of the trace if the obligation fails at the end, and neverFails if it is met.
	failsIn []int
}

const neverFails = 1 << 30

func tryOn(t *testing.T, text string, w weather, random *rand.Rand) {
	const cells = 240
	body := bodyOf(text)
	system, err := systemOf(body)
	if err != nil {
		t.Fatal(err)
	}
	x := trial{T: t, name: fmt.Sprintf("%s in %+v", text, w), always: grammar.New(grammar.Always, body), system: system}
	x.schema, x.trace = event.NewIndex(lower.Needs(system)), w.trace(random, cells)
	x.batch = pack.New(x.schema.Schema).Trace(x.trace)
	x.findFailures(random.IntN(2 * cells))
	x.checkFailures()
	x.checkFirstFailures(NoCauses)
	x.checkFirstFailures(EarliestCause)
}

// findFailures saves and loads the state after the given cell.
func (x *trial) findFailures(savedAfter int) {
	r := newRaiser(x.system, x.schema, AllCauses)
	x.failsIn = slices.Repeat([]int{neverFails}, len(x.trace))
	for i := range x.trace {
		if err := r.read(x.batch, i); err != nil {
			x.Fatal(x.name, err)
		}
		for _, f := range r.Failures() {
			if x.failsIn[f.Cell] != neverFails {
				x.Fatalf("%s: the obligation of cell %d fails twice", x.name, f.Cell)
			}
			x.failsIn[f.Cell] = i
		}
		if i == savedAfter {
			r.saveAndLoad(x.T)
		}
	}
	for _, c := range r.Unmet(&r.set) {
		x.failsIn[c.Cell] = len(x.trace)
	}
}

// checkFailures asks the definition whether each obligation fails, and in which cell.
func (x *trial) checkFailures() {
	for raised, cell := range x.failsIn {
		hasFailedAfter := func(cells int) bool {
			return raised < cells && cells <= len(x.trace) && reference.BodyAt(x.always, x.trace[:cells], raised, true, x.trace[cells-1].Time) == reference.No
		}
		holds := reference.BodyAt(x.always, x.trace, raised, false, 0) == reference.Yes
		// An instant formula has no other cell to fail in.
		isTimely := x.always.Args[0].IsInstant() || holds || !hasFailedAfter(cell) && (cell == len(x.trace) || hasFailedAfter(cell+1))
		if holds != (cell == neverFails) || !isTimely {
			x.Fatalf("%s: the obligation of cell %d fails in cell %d; by the definition it holds: %t", x.name, raised, cell, holds)
		}
	}
}

// checkFirstFailures is for the steppers that find only one failure. They start afresh after each.
func (x *trial) checkFirstFailures(keeping Keeping) {
	r, since := newRaiser(x.system, x.schema, keeping), 0
	for i := range x.trace {
		if err := r.read(x.batch, i); err != nil {
			x.Fatal(x.name, err)
		}
		want, failures := slices.Index(x.failsIn[since:], i), r.Failures()
		failed := r.set.broken || len(failures) > 0
		isEarliest := func(f Failure) bool { return f.Cell == int64(since+want) }
		if failed != (want >= 0) || len(failures) > 0 && !slices.ContainsFunc(failures, isEarliest) {
			x.Fatalf("%s, keeping %d: in cell %d it fails: %t, and the first to fail is %d after %d", x.name, keeping, i, failed, want, since)
		}
		if failed {
			r.Clear(&r.set)
			since = i + 1
		}
	}
	if holds := r.set.Verdict().Holds(); holds == slices.Contains(x.failsIn[since:], len(x.trace)) {
		x.Fatalf("%s, keeping %d: at the end it holds: %t", x.name, keeping, holds)
	}
}

func TestManyPendingAgreeWithTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(26, 1))
	for _, text := range []string{
		"F[0,60ms] G[0,25ms] !b",
		"F[0,60ms](b & G[0,25ms] !c)",
		"F[0,60ms] G[0,25ms] !(b & k == $k)",
		"F[0,12ms](b & with(k) F[0,9ms](c & k == $k))",
		"F[0,40](b & G[0,9] !c)",
		"F[0,60ms](b & k == $k & G[0,9ms] !c)",
		"F[10ms,50ms](b & F[0,5ms] c & G[0,5ms] !d)",
		"F[0,50ms](b & G[3ms,6ms] !c)",
		"F[0,70ms](b & c) | G[0,40ms] !d",
		"F[0,70ms](b & F[0,2ms] c) | G[0,40ms] !d",
		"F[0,70ms](b & F[0,2ms] c) | F[30ms,40ms] d",
		"G[0,40ms](b -> F[0,6ms] c)",
		"G(b -> F[0,6ms] c)",
		"G[5,40](b -> X !c)",
		"F[0,14ms] G[0,14ms](b -> F[0,14ms](c & X d))",
		"(c -> F[0,4ms] d) U[20ms,60ms] b",
		"WX G(a & k == $k -> v >= $v)",
		"F(b & v > $v)",
		"F[0,80ms](b & v <= $v & k != $k)",
		"F(b & v > $v - 9 & v < $v + 9)",
		"(b -> v < $v) U (c & k == $k)",
		"G[0,90ms](b & k == $k -> v > $v | X c)",
		"F(b & k == $k & x == $x)",
		"F(b & (k == $k | Y(v >= $v)) & x < $x)",
		"G[0,90ms] !(b & k == $k & O(c & x == $x))",
	} {
		for range 5 {
			tryOn(t, "a -> "+text, randomWeather(random), random)
		}
	}
	// Here the first to fail has had many rivals.
	for range 10 {
		tryOn(t, "a -> F[0,50ms] b | G[0,40ms] !d", weather{odds: [4]int{1, 0, 0, 90}, keys: 1}, random)
	}
}

func TestManyWitnessesAgreeWithTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(26, 2))
	for _, condition := range []string{
		"k != $k", "k == $k | v == $v", "v > $v", "!(v >= $v)", "k != $k & v <= $v", "k == $k & v < $v", "k != $k | x != $x",
		"b & k == $k | v >= $v", "v > $v - 5 & v < $v + 5", "c | x == $k | x == $x", "k == $x | Y(k == $x)", "k < $k & v < $v",
	} {
		for _, question := range []string{
			"Y O%s(%s)", "!(b & c & d) S%s (%s)", "count%s(%s) >= 3", "count%s(%s) > x + 0", "sum%s(x, %s) > 4 * v", "avg%s(x, %s) > x + 0",
			"max%s(v, %s) > v + 9", "min%s(x, %s) < 1", "distinct%s(x, %s) > 2",
		} {
			bound := []string{"", "[0,70ms]", "[20ms,70ms]", "[25,inf]"}[random.IntN(4)]
			text := fmt.Sprintf(question, bound, "a & ("+condition+")")
			tryOn(t, text, randomWeather(random), random)
		}
	}
	// Here witnesses are thinned out, and the answer turns on single ones.
	for _, question := range []string{"O%s(v > $near)", "count%s(v > $near) >= 3", "max%s(x, v > $near) > k + 0"} {
		for _, bound := range []string{"", "[0,50ms]", "[25,inf]"} {
			for _, trend := range []int{-1, 1} {
				tryOn(t, fmt.Sprintf(question, bound), weather{keys: 60, trend: trend, rough: true}, random)
			}
		}
	}
	for range 4 {
		tryOn(t, "!(b & k == $k & x == $x) S (a & k == $k & x == $x)", randomWeather(random), random)
	}
}

func TestAClauseWithManyRivalsDoesNotComeTwice(t *testing.T) {
	const rivals = 100
	r := start(t, "G(a -> F[0,1h] b | G[0,1h] !c)")
	for i := range int64(rivals) {
		r.read(i, 0, "a")
	}
	store, set := r.stepper.store, &r.monitor.full.set
	for range 3 {
		for _, c := range slices.Collect(store.all(set)) {
			store.insertGoals(set, c.goals(&goalBuffer{}), c.group.shape.weak, nil, event.NoTime)
		}
	}
	// Those that came while the rivals were few are not hashed as a whole, and may come once more.
	if set.clauses > 1+rivals+few {
		t.Errorf("%d clauses have become %d", 1+rivals, set.clauses)
	}
}

func TestWitnessesThatComeAgainAreThinnedOut(t *testing.T) {
	for _, text := range []string{"O(k == $k | x == $x)", "O[0,1h](k == $k | x == $x)", "count(k != $k & x > $x) > 2"} {
		w := newWatch(t, bodyOf(text))
		for _, c := range (weather{keys: 10}).trace(rand.New(rand.NewPCG(26, 5)), 3000) {
			w.read(c)
		}
		if kept := w.past.size(); kept > 800 {
			t.Errorf("%s keeps %d witnesses of 100 different ones", text, kept)
		}
	}
}

func TestBundlesThatVaryInDifferentStartsStayApart(t *testing.T) {
	system, _ := systemOf(bodyOf("F[0,1h] b | G[0,1h] !c"))
	store := newRaiser(system, event.NewIndex(lower.Needs(system)), AllCauses).store
	nodeOf := func(op grammar.Op) int {
		return slices.IndexFunc(system.Nodes, func(n linear.Node) bool { return n.Op == op })
	}
	var both Set
	for _, later := range [][2]int64{{5, 0}, {0, 5}} {
		var set Set
		for _, starts := range [][2]int64{{0, 0}, later} {
			store.insertGoals(&set, []goal{
				{node: nodeOf(grammar.Eventually), phase: linear.Open, start: starts[0]},
				{node: nodeOf(grammar.Always), phase: linear.Open, start: starts[1]},
			}, true, &Cause{}, event.NoTime)
		}
		pair := slices.Collect(store.all(&set))
		store.bundle(&set, pair[0], pair[1:])
		store.insertGoals(&both, pair[0].goals(&goalBuffer{}), true, pair[0].cause, event.NoTime)
	}
	var members []string
	for c := range store.all(&both) {
		for goals := range store.apart(c, &goalBuffer{}) {
			members = append(members, fmt.Sprint(goals[0].start, goals[1].start))
		}
	}
	if want := []string{"0 0", "5 0", "0 0", "0 5"}; both.clauses != 2 || !slices.Equal(members, want) {
		t.Errorf("%d clauses have the members %q, want %q", both.clauses, members, want)
	}
}
