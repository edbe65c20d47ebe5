package local

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

// A duel runs the same cases on an engine with a memo and on one without. The first has
// automata, and spares resting monitors their cells. The second chains every clause in every cell.
type duel struct {
	fataler
	random      *rand.Rand
	properties  []*property.Property
	names       []string
	packer      *pack.Packer
	quick, slow engine.Engine
}

func newDuel(t fataler, seed, memo int, formulas []*grammar.Formula) *duel {
	d, schema := &duel{fataler: t, random: rand.New(rand.NewPCG(uint64(seed), 1))}, event.NewIndex(event.Schema{Timed: true})
	for _, f := range formulas {
		if p, err := property.Compile(f.String(), f, property.Options{Linear: d.random.IntN(4) > 0, MaxRules: 500}); err == nil {
			d.properties, d.names = append(d.properties, p), append(d.names, p.Name)
			schema.Add(p.Needs())
		}
	}
	d.packer = pack.New(schema.Schema)
	d.quick, _ = WithMemo(memo)(d.properties, schema)
	d.slow, _ = WithMemo(0)(d.properties, schema)
	return d
}

func (d *duel) trace(length int) (trace []reference.Cell) {
	odds, now := []int{1 + d.random.IntN(6), 1 + d.random.IntN(6), 1 + d.random.IntN(6)}, int64(d.random.IntN(3)-1)*1e9
	gaps := []int64{0, 0, 5e8, 1e9, 1e9, 2e9, 1, 1e9 - 1, 5e9}[:3+d.random.IntN(7)]
	for range length {
		now += gaps[d.random.IntN(len(gaps))]
		c := reference.Cell{Time: now, Fields: map[string]string{}}
		for i, label := range "abcdefghij" {
			if d.random.IntN(odds[i%3]+1) == 0 {
				c.Labels = append(c.Labels, string(label))
			}
		}
		for _, field := range "xyz" {
			c.Fields[string(field)] = []string{"1", "2", "1", ""}[d.random.IntN(4)]
		}
		trace = append(trace, c)
	}
	return trace
}

func (d *duel) agree(trace []reference.Cell, quick, slow []int) {
	if a, b := d.quick.Verdicts(0), d.slow.Verdicts(0); !slices.Equal(a, b) || !slices.Equal(quick, slow) {
		d.Fatalf("%q on %v: with a memo %v and %v, without %v and %v", d.names, trace, a, quick, b, slow)
	}
}

func (d *duel) run(trace []reference.Cell) {
	batch := d.packer.Trace(trace)
	for _, e := range []engine.Engine{d.quick, d.slow} {
		e.Prepare(batch, nil)
		e.Start(0, engine.All)
		defer e.Free(0)
	}
	for at := 0; at < len(trace); {
		to := min(len(trace), at+1+d.random.IntN(1+len(trace)/3))
		cells, quick, err := d.quick.Run(0, at, to)
		same, slow, slowErr := d.slow.Run(0, at, to)
		if err != nil && slowErr != nil && cells == same {
			d.properties = nil // both have met the limit, and are of no further use
			return
		}
		at += cells
		if err != nil || slowErr != nil || cells != same {
			d.Fatalf("%q on %v: with a memo %v after %d cells (%v), without %v after %d (%v)", d.names, trace[:to], quick, at, err, slow, at-cells+same, slowErr)
		}
		d.agree(trace[:at], quick, slow)
		switch n := d.random.IntN(8); {
		case n == 0:
			saveAndLoad(d.fataler, d.quick, d.names)
			d.agree(trace[:at], nil, nil)
		case n < 3 && at < len(trace):
			tick := trace[at].Time - d.random.Int64N(2)*(trace[at].Time-trace[at-1].Time)/2
			due := d.quick.Due(0)
			quick, _ = d.quick.Tick(0, tick)
			slow, _ = d.slow.Tick(0, tick)
			if d.agree(trace[:at], quick, slow); len(quick) > 0 && due > tick {
				d.Fatalf("%v is decided at %d, before it is due at %d", quick, tick, due)
			}
		}
	}
}

// saveAndLoad takes the first case of an engine, which has the named properties, through a state file.
func saveAndLoad(t fataler, e engine.Engine, names []string) {
	var to wire.Encoder
	var saved bytes.Buffer
	e.(engine.Durable).Saver(&to)(0)
	if err := to.Seal(&saved); err != nil {
		t.Fatalf("%v", err)
	}
	from, err := wire.Open(saved.Bytes())
	if err != nil {
		t.Fatalf("%v", err)
	}
	all := make([]int, len(names))
	for p := range all {
		all[p] = p
	}
	e.Free(0)
	e.(engine.Durable).Loader(from, all)(0)
	if from.Close() != nil {
		t.Fatalf("%s: %v", names, from.Close())
	}
}

// inTime turns the bounds in cells into seconds, as there is no automaton for both.
func inTime(f *grammar.Formula) *grammar.Formula {
	g := &grammar.Formula{Op: f.Op, Observation: f.Observation, Period: f.Period, Fields: f.Fields, Threshold: f.Threshold}
	if b := f.Bound; b != nil && b.High != grammar.Inf {
		g.Period = &grammar.Period{Low: time.Duration(b.Low) * time.Second, High: time.Duration(b.High) * time.Second}
	}
	for _, arg := range f.Args {
		g.Args = append(g.Args, inTime(arg))
	}
	return g
}

func TestTheMemoChangesNoVerdictInManyCases(t *testing.T) {
	testenv.Property(t, 700, func(t *rapid.T, random func(int) int) {
		formulas := make([]*grammar.Formula, 1+random(3))
		for i := range formulas {
			formulas[i] = generate.Full(random, 3+random(8))
			if random(3) > 0 {
				formulas[i] = inTime(formulas[i])
			}
		}
		d := newDuel(t, random(4096), []int{1 << 22, 1 << 22, 1 << 22, 20_000}[random(4)], formulas)
		for i := 0; i < 40 && len(d.properties) > 0; i++ {
			d.run(d.trace(1 + d.random.IntN(16)))
		}
	})
}

// These stay open for long, so that their monitors go out of the automaton and back.
func TestTheMemoChangesNoVerdictInLongCases(t *testing.T) {
	var formulas []*grammar.Formula
	for _, text := range []string{
		"G(a -> F[3s,40s] b)", "G(a -> F[9,60] b)", "G(a & b & c -> O[4s,40s] a | !O[50s,inf] true)", "G(count[0,6s](a & b) < 9)",
		"G(a -> F[0,99s](b & x == $x))", "G(a & b & c -> !(Y[0,0s] O[0,0s] (a & c) & Y Y[1s,2s] O[1s,3s] (b & c & Y a)))",
		"G(a & b -> !Y[1s,2s](c & x == $y & Y[0,0s] a))", "G(c & b & a -> Z !(b & c) S[0,50s] !a)", "G(a & b & c -> !Y[2s,2s] (c & b & a))",
		"G(a & b & c & !d & !e & f & g -> F[0,9s](h | i & j)) & G(a -> F[1s,50s] b)", "G(a & c -> !Y O[1s,1s](b & c & a))", "G(a & c -> !Y O[5,5](b & c & a))", "G(a & b -> !Y(c & a & x != $x))",
		"G(a & b & c -> !(count[3s,9s](a) >= 9 | H[20s,30s] b))", "G(a -> F[20,40] b | G[30,31] c & X d)", "G(a & b -> G[7s,8s] !(a & b & c & d & e & f))",
	} {
		formulas = append(formulas, grammar.MustParse(text))
	}
	for i := range len(formulas) + 1 {
		some := slices.Repeat(formulas, 5) // more than a word of a set
		if i < len(formulas) {
			some = formulas[i:][:1]
		}
		d := newDuel(t, i, 1<<24, some)
		for range max(2, 12/len(some)) {
			d.run(d.trace(700))
		}
	}
}

func TestALoadedGoalMayBeYoungerThanAnotherIsDue(t *testing.T) {
	d := newDuel(t, 1, 1<<20, []*grammar.Formula{grammar.MustParse("G(a -> F[1s,9s] b | F(c & F[0,5s] d))")})
	trace := []reference.Cell{{Labels: []string{"a"}}, {Labels: []string{"c"}, Time: 8e9}, {Labels: []string{"d"}, Time: 12e9}}
	d.quick.Prepare(d.packer.Trace(trace), nil)
	d.quick.Start(0, engine.All)
	_, _, _ = d.quick.Run(0, 0, 2)
	saveAndLoad(d.fataler, d.quick, d.names)
	_, _, _ = d.quick.Run(0, 2, 3)
	if !d.quick.Verdicts(0)[0].Holds() {
		t.Error("the window that c opened was lost")
	}
}
