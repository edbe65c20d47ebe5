package runner_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

// resumed returns a rig that goes on from r's saved state.
func resumed(r *runtest.Rig, o runner.Options, wants observers.Wants) *runtest.Rig {
	var saved bytes.Buffer
	r.Must(r.Save(&saved, []byte("place")))
	r.Must(r.Close())
	next := runtest.New(r.T, r.Property().Formula, o, wants, true)
	next.Results = r.Results
	place, changes, err := next.Restore(saved.Bytes())
	if next.Must(err); string(place) != "place" || len(changes.Kept) != 1 {
		r.T.Fatalf("%q, %+v", place, changes)
	}
	return next
}

// outline has what a report shows of results.
func outline(results []runner.Result, timing bool) (lines []string) {
	for _, r := range results {
		line := fmt.Sprint(r.Case, r.Verdict)
		if f := r.Cause(); f != nil {
			line += fmt.Sprint(f.Rule, f.Raised, f.Frozen)
		}
		if timing {
			line += fmt.Sprint(r.Cell, r.AtEnd, r.Deadline)
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return lines
}

func TestSavingAfterEveryCellChangesNothing(t *testing.T) {
	testenv.Property(t, 1200, func(t *rapid.T, random func(int) int) {
		f := runtest.AnyFormula(random, 2+random(9))
		if random(2) == 0 {
			f = runtest.Always(t, f)
		}
		var events []arrival
		for id := range 1 + random(2) {
			for _, c := range generate.Events(random, f) {
				c.Time %= 1000e9
				events = append(events, arrival{fmt.Sprint(id), c})
			}
		}
		slices.SortStableFunc(events, func(a, b arrival) int { return cmp.Compare(a.Time, b.Time) })
		o := runner.Options{Durable: true}
		wants := observers.Wants{All: random(4) == 0}
		o.Rules.Linear = random(3) == 0
		if !wants.All && random(3) == 0 {
			wants.Explain = observers.ExplainViolations
		}
		o.Cases = []runner.Cases{{}, {InOrder: true}, {Lateness: 2 * time.Second}, {EndAfter: 3 * time.Second}, {EndWhen: grammar.MustParse("c & O[0,2] b")}}[random(5)]
		// The translation may change, and a memo may be full.
		changes := random(4) == 0
		if random(4) == 0 {
			o.Engine = local.WithMemo(0)
		}
		whole, cut := runtest.New(t, f, o, wants, true), runtest.New(t, f, o, wants, true)
		for _, e := range events {
			whole.FeedCell(e.id, e.Cell)
			cut.FeedCell(e.id, e.Cell)
			o.Rules.Linear = o.Rules.Linear != (changes && random(3) == 0)
			cut = resumed(cut, o, wants)
		}
		whole.Must(whole.End())
		cut.Must(cut.End())
		// Ground rules may see through a tautology that the formula which they owe no longer shows.
		timing := !changes && whole.Property().Linear != nil
		if got, want := outline(cut.Results, timing), outline(whole.Results, timing); !slices.Equal(got, want) {
			t.Fatalf("%s on %v:\n%q, but without saving\n%q", f, events, got, want)
		}
		got, _ := cut.Summary()
		want, _ := whole.Summary()
		if !reflect.DeepEqual(got.Tallies, want.Tallies) || got.Events != want.Events || !reflect.DeepEqual(cut.Progress(), whole.Progress()) {
			t.Fatalf("%s on %v: the counts are %+v, but without saving %+v", f, events, got, want)
		}
	})
}

func runnerOf(t *testing.T, o runner.Options, results *[]string, formulas ...string) *runtest.Rig {
	for _, text := range formulas {
		p, err := property.Compile(text, grammar.MustParse(text), property.Options{})
		if err != nil {
			t.Fatal(err)
		}
		o.Properties = append(o.Properties, p)
	}
	o.Durable, o.Results = true, runner.AllResults
	o.Result = func(r *runner.Result) {
		*results = append(*results, fmt.Sprintf("%s:%s:%s@%d", r.Case, formulas[r.Property], r.Verdict, r.Cell))
	}
	return runtest.Start(t, o, observers.Wants{}, true)
}

func TestChangedProperties(t *testing.T) {
	const kept, dropped, added, timed = "G(a -> F b)", "G(a -> X[0,9s] a)", "G !c", "G(c -> O[0,1s] b)"
	cell := func(label string, seconds int64) reference.Cell {
		return reference.Cell{Labels: []string{label}, Time: seconds * 1e9}
	}
	for _, c := range []struct {
		name, id string
		cases    runner.Cases
		want     []string
	}{
		{"cases", "A", runner.Cases{}, []string{"B:G !c:violated@1", "B:G(c -> O[0,1s] b):violated@1", "A:G(a -> F b):violated@3", "B:G(a -> F b):satisfied@1"}},
		{"a single trace", "", runner.Cases{}, []string{":G !c:violated@3", ":G(c -> O[0,1s] b):violated@3", ":G(a -> F b):violated@3"}},
		// The events at 0 and 1 are still held when the state is saved, and lack the bit for c.
		{"held events", "", runner.Cases{Lateness: 3 * time.Second}, []string{":G !c:violated@3", ":G(c -> O[0,1s] b):violated@3", ":G(a -> F b):violated@3"}},
	} {
		var results []string
		var saved bytes.Buffer
		before := runnerOf(t, runner.Options{Cases: c.cases}, &results, dropped, kept)
		before.FeedCell(c.id, cell("c", 0))
		before.FeedCell(c.id, cell("a", 1))
		before.Must(before.Save(&saved, nil))
		after := runnerOf(t, runner.Options{Cases: c.cases}, &results, added, kept, timed)
		_, changes, err := after.Restore(saved.Bytes())
		if after.Must(err); !reflect.DeepEqual(changes, runner.Changes{Kept: []string{kept}, New: []string{added, timed}, Dropped: []string{dropped}}) {
			t.Errorf("%s: %+v", c.name, changes)
		}
		if after.FeedCell(c.id, cell("c", 2)); c.id != "" {
			after.FeedCell("B", cell("c", 2))
		}
		if after.Must(after.End()); !slices.Equal(results, c.want) {
			t.Errorf("%s: %q", c.name, results)
		}
	}
}

func TestHeldEventsResumeInARunWithoutTimes(t *testing.T) {
	var results []string
	var saved bytes.Buffer
	before := runnerOf(t, runner.Options{Cases: runner.Cases{Lateness: time.Minute}}, &results, "F b")
	before.Must(before.Feed(before.Packer.Trace(runtest.Letters("ab"))))
	before.Must(before.Save(&saved, nil))
	after := runnerOf(t, runner.Options{}, &results, "F b")
	_, _, err := after.Restore(saved.Bytes())
	after.Must(err)
	after.Must(after.Waited(0))
	if !slices.Equal(results, []string{":F b:satisfied@2"}) {
		t.Errorf("%q", results)
	}
}

var eachFailure = observers.Wants{All: true}

func sample(t testing.TB, o runner.Options) (*runtest.Rig, []byte) {
	r := runtest.New(t, grammar.MustParse("G(a -> F[0,5s](b & x == $x) & Y(y > $y) & !O(c & x != $y)) & G(c -> O a)"), o, eachFailure, true)
	for i, c := range runtest.Letters("bacab") {
		c.Fields = map[string]string{"x": fmt.Sprint(i % 2), "y": fmt.Sprint(-i)}
		r.FeedCell("A", c)
	}
	var saved bytes.Buffer
	r.Must(r.Save(&saved, nil))
	return r, saved.Bytes()
}

func TestDamageIsNoticed(t *testing.T) {
	o := runner.Options{Durable: true, Cases: runner.Cases{Lateness: time.Second}}
	r, saved := sample(t, o)
	for i := range saved {
		flipped := bytes.Clone(saved)
		flipped[i] ^= 1 << (i % 8)
		for _, bad := range [][]byte{saved[:i], flipped} {
			if _, _, err := runtest.New(t, r.Property().Formula, o, eachFailure, true).Restore(bad); err == nil {
				t.Fatalf("damage at byte %d of %d passes", i, len(saved))
			}
		}
	}
}

// With its checksum made right, any state is refused or runs.
func FuzzRestore(f *testing.F) {
	o := runner.Options{Durable: true, Cases: runner.Cases{Lateness: time.Second}}
	r, saved := sample(f, o)
	f.Add(saved[:len(saved)-4])
	f.Fuzz(func(t *testing.T, state []byte) {
		next := runtest.New(t, r.Property().Formula, o, eachFailure, true)
		sum := crc32.Checksum(state, crc32.MakeTable(crc32.Castagnoli))
		if _, _, err := next.Restore(binary.BigEndian.AppendUint32(slices.Clip(state), sum)); err == nil {
			var b event.Batch
			next.Packer.Add(&b, "A", reference.Cell{Labels: []string{"a"}, Time: 20e9}, false)
			_ = cmp.Or(next.Feed(&b), next.End())
		}
	})
}
