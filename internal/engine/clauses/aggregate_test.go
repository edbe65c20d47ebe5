package clauses

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// A watch asks an instant formula in every cell. Unlike a verdict, it goes on after the formula has failed.
type watch struct {
	*Stepper
	t      *testing.T
	past   Past
	packer *pack.Packer
	batch  event.Batch
}

func newWatch(t *testing.T, body *grammar.Formula) *watch {
	system, err := lower.CompileAll([]*grammar.Formula{normal.Freeze(body)})
	if err != nil {
		t.Fatal(err)
	}
	schema := event.NewIndex(lower.Needs(system))
	return &watch{Stepper: NewStepper(system, schema, Options{}), t: t, packer: pack.New(schema.Schema)}
}

// bodyOf parses a formula in which each cell freezes its own values.
func bodyOf(text string) *grammar.Formula { return grammar.MustParse("G(" + text + ")").Args[0] }

func (w *watch) try(c reference.Cell) (holds bool, err error) {
	w.batch.Reset()
	w.packer.Add(&w.batch, "", c, false)
	w.Begin(&w.past, &w.batch, 0)
	return w.Holds(0), w.End()
}

func (w *watch) read(c reference.Cell) bool {
	holds, err := w.try(c)
	if err != nil {
		w.t.Fatal(err)
	}
	return holds
}

func (w *watch) saveAndLoad() {
	var to wire.Encoder
	var saved bytes.Buffer
	w.NewSaver(&to).Past(&w.past)
	if err := to.Seal(&saved); err != nil {
		w.t.Fatal(err)
	}
	from, err := wire.Open(saved.Bytes())
	if err != nil {
		w.t.Fatal(err)
	}
	w.Forget(&w.past)
	w.NewLoader(from).Past(&w.past)
	if err := from.Close(); err != nil {
		w.t.Fatal(err)
	}
}

// countedSize is Past.size, counted afresh.
func (w *watch) countedSize() (size int) {
	for _, store := range w.past.stores {
		for _, b := range store.buckets {
			size += 1 + len(b.witnesses()) + len(slices.Collect(b.summary.entries()))
		}
	}
	return size
}

// busyTrace has enough cells and keys to fill windows, and for buckets to be swept and used again.
func busyTrace(random *rand.Rand) (trace []reference.Cell) {
	values := []string{"", "0", "1", "2", "2.0", "3", "0.1", "0.2", "0.3", "-1.5"}
	keys, now := []int{2, 3, 30}[random.IntN(3)], int64(0)
	for range 45 {
		now += []int64{0, 0, 1, 1e9, 1e9, 1e9, 2e9, 5e9}[random.IntN(8)]
		c := reference.Cell{Time: now, Fields: map[string]string{
			"k": strconv.Itoa(random.IntN(keys)), "x": values[random.IntN(len(values))], "y": values[random.IntN(len(values))],
		}}
		for _, label := range []string{"a", "b"} {
			if random.IntN(3) > 0 {
				c.Labels = append(c.Labels, label)
			}
		}
		trace = append(trace, c)
	}
	return trace
}

func TestAggregatesAgreeWithTheDefinitionInEveryCell(t *testing.T) {
	random := rand.New(rand.NewPCG(20, 1))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	for _, reducer := range []string{"count", "distinct", "sum", "min", "max", "avg"} {
		for _, bound := range []string{"", "[0,9s]", "[0,0s]", "[1ns,12s]", "[3s,9s]", "[2s,inf]", "[0,0]", "[0,7]", "[1,5]", "[3,inf]"} {
			for _, condition := range []string{
				"true", "a & k == $k", "x != $x", "y < $y", "a | y >= $y", "k == $k & (b | x != $x)", "Y(a & k == $k)",
			} {
				term := pick("x, ", "x, ", "y, ", "x - y, ", "x / y, ")
				if reducer == "count" {
					term = ""
				}
				aggregate := fmt.Sprintf("%s%s(%s%s)", reducer, bound, term, condition)
				comparator, constant := pick("==", "!=", "<", "<=", ">", ">="), pick("0", "0.3", "1", "2", "2.5", "3")
				for _, text := range []string{
					fmt.Sprint(constant, " ", comparator, " ", aggregate),
					fmt.Sprintf("%s(%s %s %s)", pick("", "", "Y", "Y Y"), aggregate, comparator, pick("y + 0", "y + 1", "2 * $x", constant+" + 0")),
				} {
					checkEveryCell(t, bodyOf(text), busyTrace(random), random.IntN(2) == 0)
				}
			}
		}
	}
}

func checkEveryCell(t *testing.T, body *grammar.Formula, trace []reference.Cell, saves bool) {
	w, always := newWatch(t, body), grammar.New(grammar.Always, body)
	for i, c := range trace {
		got, want := w.read(c), reference.BodyAt(always, trace, i, false, 0) == reference.Yes
		if got != want {
			t.Fatalf("%s is %t in the last cell of %v; it is saved after each: %t", body, got, trace[:i+1], saves)
		}
		if saves {
			w.saveAndLoad()
		}
		if w.past.size() != w.countedSize() {
			t.Fatalf("%s keeps %d after %v, but counts %d", body, w.countedSize(), trace[:i+1], w.past.size())
		}
	}
}

// numbered returns cells a millisecond apart, whose x counts up from 1.
func numbered(i int) reference.Cell {
	return reference.Cell{Time: int64(i) * 1e6, Fields: map[string]string{
		"x": strconv.Itoa(i + 1), "digit": strconv.Itoa(i % 10), "k": strconv.Itoa(i % 2),
	}}
}

func TestNoMoreIsKeptThanTheComparisonNeeds(t *testing.T) {
	for text, want := range map[string]int{
		"distinct[0,1h](x) < 5": 5, "distinct[0,1h](x) <= 5": 6, "5 > distinct(x)": 5, "distinct[0,1h](x, k == $k) < 5": 10,
		"distinct[0,1h](digit) < x + 0": 10, "distinct[0,1h](digit, digit != $digit) < 20": 10,
		"2.5 < count[0,1h](true)": 3, "count(true) > x + 0": 1, "sum(x) > 0": 1, "avg(x, k == $k) > 0": 2,
		"min(x) < x + 0": 1, "max[0,1h](x) > x + 0": 1, "min[0,1h](x) > 500": 3, "max(x, k != $k) > x + 0": 2,
		"sum[0,99ms](x) > 0": 100, "sum[1ms,inf](x) > 0": 2,
	} {
		w := newWatch(t, bodyOf(text))
		for i := range 1000 {
			w.read(numbered(i))
		}
		if kept := w.past.size() - len(w.past.stores[0].buckets); kept != want {
			t.Errorf("%s keeps %d values, want %d", text, kept, want)
		}
	}
}

func TestValuesOfOneTimeShareAnEntry(t *testing.T) {
	for _, text := range []string{"sum[0,1h](x) > 0", "min[0,1h](x) < x + 0"} {
		w := newWatch(t, bodyOf(text))
		for i := range 1000 {
			c := numbered(i)
			c.Time = int64(i/100) * 1e9
			w.read(c)
		}
		if kept := w.past.stores[0].plain().size(); kept != 10 {
			t.Errorf("%s keeps %d entries for 10 times", text, kept)
		}
	}
}

// firstError returns how many cells were read without one.
func firstError(w *watch) (cells int, err error) {
	for ; cells < 1000; cells++ {
		_, err = w.try(numbered(cells))
		if err != nil {
			break
		}
	}
	return cells, err
}

func TestAWindowWithTooManyValues(t *testing.T) {
	for _, aggregate := range []string{"sum[0,1h](x)", "distinct(x)", "min[0,1h](x)", "avg[1h,2h](x)", "count[0,1h](x > $x)"} {
		w := newWatch(t, bodyOf("O(k == $k) & "+aggregate+" > x + 0"))
		w.limit.most = 100
		cells, err := firstError(w)
		if cells < 95 || cells > 100 || !strings.Contains(fmt.Sprint(err), "the window of "+aggregate) {
			t.Errorf("%s: after %d cells, %v", aggregate, cells, err)
		}
	}
}

func TestANumberThatGrowsTooLong(t *testing.T) {
	// The sum of 1/n has a denominator of 101 digits from n = 233 on.
	for text, want := range map[string]int{
		"sum(1 / x) > 0": 232, "false | avg(1 / x) > 0": 232, "sum[0,9](1 / x) > 0": 1000,
		"max(x) * 1e99 > 0": 9, "min(x / 1e-99) > 0": 9,
	} {
		cells, err := firstError(newWatch(t, bodyOf(text)))
		if cells > want || cells < want-10 || errors.Is(err, expr.ErrTooLong) != (want < 1000) {
			t.Errorf("%s: after %d cells, %v", text, cells, err)
		}
	}
}

func TestAggregatesAsStepsShowsThem(t *testing.T) {
	r := start(t, "G(a -> X(sum[0,1h](doc, a) < 9 * $id & distinct(id, doc == $doc) < 5 & min[1h,2h](id / 3) != 0 | count(a) > 0.5))")
	r.read(0, 4, "a")
	r.read(0, 7, "a")
	_, got := r.Texts(&r.monitor, r.latest)
	want := []string{
		"2 times witness{sum[0,1h](doc, a)}(0s, V=5) in all",
		`witness{distinct(id, doc == $doc)}(doc="2", V="4")`,
		`witness{distinct(id, doc == $doc)}(doc="3", V="7")`,
		"witness{min[1h,2h](id / 3)}(0s, V=4/3)",
		"witness{min[1h,2h](id / 3)}(0s, V=7/3)",
		"2 times witness{count(a)}",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the witnesses are\n%s", strings.Join(got, "\n"))
	}
	const owed = `sum[0,1h](doc, a) < 9 * 7 & distinct(id, doc == "3") < 5`
	if got := r.Owed(&r.monitor, r.latest).String(); !strings.Contains(got, owed) {
		t.Errorf("%s is owed, which lacks %s", got, owed)
	}
}

// A monitor tries to go back into the automaton meanwhile, which must not measure cells by the time.
func TestAWindowInCellsBesideABoundInTime(t *testing.T) {
	r := start(t, "G(a -> sum[0,999](id, b) == 7) & G(c -> F[0,9s] d)")
	r.read(0, 7, "b")
	for i := range int64(2 * cellsBeforeRetry) {
		r.read(i*1e9, 0)
	}
	if v := r.read(1000e9, 0, "a"); !v.Holds() {
		t.Errorf("the property is %s", v)
	}
}

func TestAGoalDoesNotSleepThroughItsAggregate(t *testing.T) {
	r := start(t, "G(a -> F(b & sum(id, c) == $id))")
	for id := range 4 {
		r.read(0, 1+id, "a")
	}
	for id := range 4 {
		r.read(0, 1, "c")
		if v := r.read(0, 9, "b"); v.Holds() != (id == 3) {
			t.Fatalf("with %d of 4 goals met, the property is %s", id+1, v)
		}
	}
}
