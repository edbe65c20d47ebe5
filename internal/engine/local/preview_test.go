package local

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// runRound shows the quick engine the segments of some cases, and the slow engine none. It returns the error that both meet.
func (d *duel) runRound(traces [][]reference.Cell) error {
	batch, segments := &event.Batch{}, []engine.Segment{}
	for slot, trace := range traces {
		g := engine.Segment{Slot: slot, From: len(batch.Lines), To: len(batch.Lines) + len(trace), Last: d.random.IntN(8) > 0}
		for _, c := range trace {
			d.packer.Add(batch, "", c, false)
		}
		segments = append(segments, g)
	}
	d.quick.Prepare(batch, segments)
	d.slow.Prepare(batch, nil)
	for _, g := range segments {
		if err := d.runSegment(g, traces[g.Slot]); err != nil {
			return err
		}
	}
	return nil
}

func (d *duel) runSegment(g engine.Segment, trace []reference.Cell) error {
	for _, e := range []engine.Engine{d.quick, d.slow} {
		e.Start(g.Slot, engine.All)
		defer e.Free(g.Slot)
	}
	for at := g.From; at < g.To; {
		to := at + 1 + d.random.IntN(g.To-at)
		cells, quick, err := d.quick.Run(g.Slot, at, to)
		same, slow, slowErr := d.slow.Run(g.Slot, at, to)
		if cells != same || !slices.Equal(quick, slow) || fmt.Sprint(err) != fmt.Sprint(slowErr) {
			d.Fatalf("%q on %v: a preview decides %v after %d cells (%v), and a lane %v after %d (%v)", d.names, trace, quick, cells, err, slow, same, slowErr)
		}
		if err != nil {
			return err
		}
		at += cells
		if a, b := d.quick.Verdicts(g.Slot), d.slow.Verdicts(g.Slot); !slices.Equal(a, b) {
			d.Fatalf("%q on %v: a preview has %v, and a lane %v", d.names, trace[:at-g.From], a, b)
		}
		if g.Slot == 0 && d.random.IntN(8) == 0 {
			saveAndLoad(d.fataler, d.quick, d.names)
		}
	}
	return nil
}

func TestAPreviewChangesNoVerdict(t *testing.T) {
	testenv.Property(t, 30, func(t *rapid.T, random func(int) int) {
		formulas := make([]*grammar.Formula, 20+random(40))
		for i := range formulas {
			formulas[i] = inTime(generate.Full(random, 2+random(6)))
			if random(3) > 0 {
				formulas[i] = grammar.New(grammar.Always, formulas[i])
			}
		}
		d := newDuel(t, random(4096), 1<<22, formulas)
		d.slow, _ = New(d.properties, d.quick.(*nativeEngine).schema)
		for range 3 {
			// The larger rounds take several scouts.
			traces := make([][]reference.Cell, []int{1, 10, 100}[d.random.IntN(3)])
			for i := range traces {
				traces[i] = d.trace(1 + d.random.IntN(12))
			}
			if d.runRound(traces) != nil {
				t.Skip()
			}
		}
	})
}

// previewing returns a duel of some formulas, and of enough others for a preview.
func previewing(t *testing.T, texts ...string) *duel {
	var formulas []*grammar.Formula
	for i := range fewMachines {
		texts = append(texts, fmt.Sprintf("G(a -> F[0,%ds] b)", i+1))
	}
	for _, text := range texts {
		formulas = append(formulas, grammar.MustParse(text))
	}
	return newDuel(t, 1, 1<<22, formulas)
}

func TestAPreviewFailsAtTheSameEvent(t *testing.T) {
	d := previewing(t, "G(b -> sum(x) > 0)")
	cell := func(x string) reference.Cell { return reference.Cell{Fields: map[string]string{"x": x}} }
	err := d.runRound([][]reference.Cell{{cell("1")}, {cell("1"), cell("1e90"), cell("1e-90"), cell("1")}, {cell("1")}})
	if err == nil || !strings.Contains(err.Error(), "too long") {
		t.Errorf("got %v", err)
	}
}

func TestAPreviewedCaseOwesTheSame(t *testing.T) {
	d := previewing(t, "G(a -> G[0,9s] !(b & x == $x))")
	batch := d.packer.Trace([]reference.Cell{{Time: 1e9}, {Time: 2e9, Labels: []string{"a"}, Fields: map[string]string{"x": "7"}}, {Time: 3e9}})
	d.quick.Prepare(batch, []engine.Segment{{To: 3, Last: true}})
	d.slow.Prepare(batch, nil)
	for _, e := range []engine.Engine{d.quick, d.slow} {
		e.Start(0, engine.All)
		if cells, _, err := e.Run(0, 0, 3); cells != 3 || err != nil {
			t.Fatal(cells, err)
		}
	}
	for p, name := range d.names {
		if got, want := d.quick.Owed(0, p).String(), d.slow.Owed(0, p).String(); got != want {
			t.Errorf("%s owes %s, want %s", name, got, want)
		}
	}
}
