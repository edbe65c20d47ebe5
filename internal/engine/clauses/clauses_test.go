package clauses

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate"
)

// The verdicts themselves are tested in package local, against the definition.

type run struct {
	*Machine
	t       *testing.T
	monitor Monitor
	latest  Place
	packer  *pack.Packer
	batch   event.Batch
}

func start(t *testing.T, formula string) *run {
	system, err := lower.Compile(grammar.MustParse(formula))
	if err != nil {
		t.Fatal(err)
	}
	schema := event.NewIndex(lower.Needs(system))
	return &run{Machine: New(system, schema, Options{Memo: 1 << 20}), t: t, packer: pack.New(schema.Schema)}
}

func (r *run) try(time int64, id int, labels ...string) (translate.Verdict, error) {
	r.batch.Reset()
	r.packer.Add(&r.batch, "", reference.Cell{Labels: labels, Time: time, Fields: map[string]string{"id": strconv.Itoa(id), "doc": strconv.Itoa(id / 2)}}, false)
	outlook, err := r.ReadOne(&r.monitor, r.latest, &r.batch, 0)
	r.latest = Place{r.latest.Cell + 1, time}
	return outlook.Verdict, err
}

func (r *run) read(time int64, id int, labels ...string) translate.Verdict {
	v, err := r.try(time, id, labels...)
	if err != nil {
		r.t.Fatal(err)
	}
	return v
}

func TestPruningKeepsStatesSmall(t *testing.T) {
	for formula, most := range map[string]int32{
		"G(a -> F[0,50ms] b)": 2, "G(a -> F[20ms,50ms] b)": 22, "G(a -> F[0,50ms](b & F[0,30ms] c))": 4,
		"G(a -> F[0,50ms] G[0,5ms] !d)": 8, "G(a -> F(b & F[20,20] c))": 3,
	} {
		r, random, largest := start(t, formula), rand.New(rand.NewPCG(1, 2)), int32(0)
		for i := range int64(20_000) {
			var labels []string
			for label, odds := range []int{3, 3, 3, 8} {
				if random.IntN(odds) == 0 {
					labels = append(labels, "abcd"[label:][:1])
				}
			}
			if r.read(i*1e6, 0, labels...).Certain() {
				r.Reset(&r.monitor)
				r.latest = Place{}
				continue
			}
			r.view(&r.monitor, r.latest, func(f *fullState) { largest = max(largest, f.set.clauses) })
		}
		if largest < 2 || largest > most {
			t.Errorf("%s has up to %d clauses", formula, largest)
		}
	}
}

func TestWhatACellDoesNotConcernSleeps(t *testing.T) {
	const pending = 2000
	r := start(t, "G(a -> F[0,1h](b & id == $id)) & G(c -> !(d & id == $id) S (a & id == $id & doc == $doc))")
	for i := range pending {
		r.read(int64(i), i, "a")
	}
	for i := range pending / 2 {
		r.stepper.woken = nil
		// The first of a kind fills the memo. After that, a cell wakes only the clause that it ends.
		r.read(pending, 2*i, "b", "d")
		if i > 0 && len(r.stepper.woken) != 1 {
			t.Fatalf("answer %d woke %d clauses, or stepped them all", i, len(r.stepper.woken))
		}
	}
	if n := r.monitor.full.set.clauses; n != pending/2+2 || r.monitor.full.past.size() > pending+1 {
		t.Errorf("%d clauses and %d witnesses are left", n, r.monitor.full.past.size())
	}
	if r.read(pending, 1, "c").Certain() || r.read(pending, 2, "c") != translate.Violated {
		t.Error("the witnesses that are left are not those of the odd ids")
	}
	r.Reset(&r.monitor)
	if r.stepper.store.byValue.used > 0 {
		t.Errorf("the index keeps %d entries", r.stepper.store.byValue.used)
	}
}

func TestTimesCenturiesApart(t *testing.T) {
	const first, last = math.MinInt64 + 1, math.MaxInt64
	for formula, want := range map[string]translate.Verdict{
		"F[106751d,inf] b": translate.Satisfied, "F[0,106751d] b": translate.Violated,
		"X Y[106751d,inf] a": translate.Satisfied, "X O[0,106751d] a": translate.Violated,
	} {
		r := start(t, formula)
		r.read(first, 0, "a")
		if r.read(last, 0, "b") != want {
			t.Errorf("%s is not %s", formula, want)
		}
	}
	r := start(t, "F[0,1d] b")
	r.read(last-1, 0)
	if r.read(last, 0, "b") != translate.Satisfied {
		t.Error("a deadline past the last time is taken to have passed")
	}
}

func TestLimit(t *testing.T) {
	for _, formula := range []string{"G(a -> F(b & id == $id))", "G(b -> O(a & id == $id))", "G(a -> F[1h,2h] b)", "G(b -> O[1h,2h] a)"} {
		r := start(t, formula)
		r.stepper.limit.most = 100
		var err error
		cells := 0
		for ; err == nil && cells < 1000; cells++ {
			_, err = r.try(int64(cells), cells, "a")
		}
		if !errors.Is(err, errTooLarge) || cells < 50 || cells > 101 {
			t.Errorf("%s: after %d cells, %v", formula, cells, err)
		}
	}
}

func TestLargeBoundsTakeNoMoreStates(t *testing.T) {
	for _, formula := range []string{"G(a -> F[0,%d] b)", "G(a -> F[%d,inf] b)", "G(a -> F[%ds,9d] b)", "G(b -> !O[%ds,9d] c)", "G(c -> O[0,%ds] a)"} {
		for _, bound := range []int{100, 10_000} {
			r, random := start(t, fmt.Sprintf(formula, bound)), rand.New(rand.NewPCG(1, 2))
			for i := range int64(30_000) {
				if r.read(i*1e9, 0, []string{"a", "b", "d"}[random.IntN(3)]).Certain() || r.monitor.full != nil {
					t.Fatalf("%s with %d is decided, or leaves the automaton, in cell %d", formula, bound, i+1)
				}
			}
			if len(r.automaton.states) > 12 {
				t.Errorf("%s with %d has %d states", formula, bound, len(r.automaton.states))
			}
		}
	}
}

// So many are pending that the machine reads ahead in its index.
func TestManyPendingInOneBatch(t *testing.T) {
	const pending = 3 * fitsInCache
	for formula, skipped := range map[string]string{"G(a -> F[0,1h](b & id == $id))": "b", "G(b -> O(a & id == $id))": "a"} {
		for _, skips := range []bool{false, true} {
			r := start(t, formula)
			for _, label := range []string{"a", "b"} {
				for _, id := range rand.New(rand.NewPCG(1, uint64(label[0]))).Perm(pending) {
					if !skips || label != skipped || id != 77 {
						r.packer.Add(&r.batch, "", reference.Cell{Labels: []string{label}, Fields: map[string]string{"id": strconv.Itoa(id)}}, false)
					}
				}
			}
			if _, err := r.Read(&r.monitor, Place{}, &r.batch, 0, len(r.batch.Lines)); err != nil || r.verdict(&r.monitor).Holds() == skips {
				t.Errorf("%s is %s (%v); an event is missing: %t", formula, r.verdict(&r.monitor), err, skips)
			}
		}
	}
}

func TestValuesOfAnyLengthAreCutAsTheyWerePacked(t *testing.T) {
	for _, length := range []int{0, 1, 127, 128, 300, 1 << 14, 1<<14 + 129} {
		want := bytes.Repeat([]byte{0xff}, length)
		value, rest := cutValue(append(appendValue(nil, want), "rest"...))
		if !bytes.Equal(value, want) || string(rest) != "rest" {
			t.Errorf("a value of %d bytes is cut to %d, and leaves %d", length, len(value), len(rest))
		}
	}
}

func TestIndexFindsWhatAMapDoes(t *testing.T) {
	var x index
	random, byHash, entries := rand.New(rand.NewPCG(1, 2)), map[uint32][]int32{}, make([]int32, 300)
	// These crowd a few slots, and those at both ends of the table.
	pick := func() uint32 { return uint32(random.IntN(20))<<20 + uint32(random.IntN(6)) - 3 }
	for range 20_000 {
		owner, hash := random.Int32N(int32(len(entries))), pick()
		if random.IntN(3) > 0 {
			entries[owner] = x.add(hash, owner, entries[owner])
			byHash[hash] = slices.Insert(byHash[hash], 0, owner)
		} else {
			x.remove(&entries[owner])
			for hash, owners := range byHash {
				byHash[hash] = slices.DeleteFunc(owners, func(other int32) bool { return other == owner })
			}
		}
		hash = pick()
		if !slices.Equal(slices.Collect(x.owners(hash)), byHash[hash]) {
			t.Fatalf("hash %x has %v, want %v", hash, slices.Collect(x.owners(hash)), byHash[hash])
		}
	}
}
