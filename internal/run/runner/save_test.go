package runner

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
)

// resumed returns a rig that goes on from r's saved state.
func (r *rig) resumed(o Options) *rig {
	var saved bytes.Buffer
	r.must(r.Save(&saved, []byte("place")))
	r.must(r.Close())
	next := newRig(r.t, r.Properties[0].Formula, o, true)
	next.results = r.results
	place, changes, err := next.Restore(saved.Bytes())
	if next.must(err); string(place) != "place" || len(changes.Kept) != 1 {
		r.t.Fatalf("%q, %+v", place, changes)
	}
	return next
}

// outline has what a report shows of results.
func outline(results []Result, timing bool) (lines []string) {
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
		f := anyFormula(random, 2+random(9))
		if random(2) == 0 {
			f = always(t, f)
		}
		var events []arrival
		for id := range 1 + random(2) {
			for _, c := range generate.Events(random, f) {
				c.Time %= 1000e9
				events = append(events, arrival{fmt.Sprint(id), c})
			}
		}
		slices.SortStableFunc(events, func(a, b arrival) int { return cmp.Compare(a.Time, b.Time) })
		o := Options{Durable: true, All: random(4) == 0, Rules: property.Options{Linear: random(3) == 0}}
		if !o.All && random(3) == 0 {
			o.Explain = ExplainViolations
		}
		o.Cases = []Cases{{}, {Clock: true}, {Lateness: 2 * time.Second}, {EndAfter: 3 * time.Second}, {EndWhen: grammar.MustParse("c & O[0,2] b")}}[random(5)]
		// The translation may change, and a memo may be full.
		changes := random(4) == 0
		if random(4) == 0 {
			o.Engine = local.WithMemo(0)
		}
		whole, cut := newRig(t, f, o, true), newRig(t, f, o, true)
		for _, e := range events {
			whole.feed(e.id, e.Cell)
			cut.feed(e.id, e.Cell)
			o.Rules.Linear = o.Rules.Linear != (changes && random(3) == 0)
			cut = cut.resumed(o)
		}
		whole.must(whole.End())
		cut.must(cut.End())
		// Ground rules may see through a tautology that the formula which they owe no longer shows.
		timing := !changes && whole.Properties[0].Linear != nil
		if got, want := outline(cut.results, timing), outline(whole.results, timing); !slices.Equal(got, want) {
			t.Fatalf("%s on %v:\n%q, but without saving\n%q", f, events, got, want)
		}
		got, _ := cut.Summary()
		want, _ := whole.Summary()
		if !reflect.DeepEqual(got.Tallies, want.Tallies) || got.Events != want.Events || !reflect.DeepEqual(cut.Progress(), whole.Progress()) {
			t.Fatalf("%s on %v: the counts are %+v, but without saving %+v", f, events, got, want)
		}
	})
}

func runnerOf(t *testing.T, o Options, results *[]string, formulas ...string) *rig {
	for _, text := range formulas {
		p, err := property.Compile(text, grammar.MustParse(text), property.Options{})
		if err != nil {
			t.Fatal(err)
		}
		o.Properties = append(o.Properties, p)
	}
	o.Durable, o.Results = true, AllResults
	o.Result = func(r *Result) {
		*results = append(*results, fmt.Sprintf("%s:%s:%s@%d", r.Case, formulas[r.Property], r.Verdict, r.Cell))
	}
	r := &rig{t: t}
	return r.start(o, true)
}

func TestChangedProperties(t *testing.T) {
	const kept, dropped, added, timed = "G(a -> F b)", "G(a -> X[0,9s] a)", "G !c", "G(c -> O[0,1s] b)"
	cell := func(label string, seconds int64) reference.Cell {
		return reference.Cell{Labels: []string{label}, Time: seconds * 1e9}
	}
	for _, c := range []struct {
		name, id string
		cases    Cases
		want     []string
	}{
		{"cases", "A", Cases{}, []string{"B:G !c:violated@1", "B:G(c -> O[0,1s] b):violated@1", "A:G(a -> F b):violated@3", "B:G(a -> F b):satisfied@1"}},
		{"a single trace", "", Cases{}, []string{":G !c:violated@3", ":G(c -> O[0,1s] b):violated@3", ":G(a -> F b):violated@3"}},
		// The events at 0 and 1 are still held when the state is saved, and lack the bit for c.
		{"held events", "", Cases{Lateness: 3 * time.Second}, []string{":G !c:violated@3", ":G(c -> O[0,1s] b):violated@3", ":G(a -> F b):violated@3"}},
	} {
		var results []string
		var saved bytes.Buffer
		before := runnerOf(t, Options{Cases: c.cases}, &results, dropped, kept)
		before.feed(c.id, cell("c", 0))
		before.feed(c.id, cell("a", 1))
		before.must(before.Save(&saved, nil))
		after := runnerOf(t, Options{Cases: c.cases}, &results, added, kept, timed)
		_, changes, err := after.Restore(saved.Bytes())
		if after.must(err); !reflect.DeepEqual(changes, Changes{[]string{kept}, []string{added, timed}, []string{dropped}}) {
			t.Errorf("%s: %+v", c.name, changes)
		}
		if after.feed(c.id, cell("c", 2)); c.id != "" {
			after.feed("B", cell("c", 2))
		}
		if after.must(after.End()); !slices.Equal(results, c.want) {
			t.Errorf("%s: %q", c.name, results)
		}
	}
}

func sample(t testing.TB, o Options) (*rig, []byte) {
	r := newRig(t, grammar.MustParse("G(a -> F[0,5s](b & x == $x) & Y(y > $y) & !O(c & x != $y)) & G(c -> O a)"), o, true)
	for i, c := range letters("bacab") {
		c.Fields = map[string]string{"x": fmt.Sprint(i % 2), "y": fmt.Sprint(-i)}
		r.feed("A", c)
	}
	var saved bytes.Buffer
	r.must(r.Save(&saved, nil))
	return r, saved.Bytes()
}

func TestDamageIsNoticed(t *testing.T) {
	o := Options{Durable: true, All: true, Cases: Cases{Lateness: time.Second}}
	r, saved := sample(t, o)
	for i := range saved {
		flipped := bytes.Clone(saved)
		flipped[i] ^= 1 << (i % 8)
		for _, bad := range [][]byte{saved[:i], flipped} {
			if _, _, err := newRig(t, r.Properties[0].Formula, o, true).Restore(bad); err == nil {
				t.Fatalf("damage at byte %d of %d passes", i, len(saved))
			}
		}
	}
}

// With its checksum made right, any state is refused or runs.
func FuzzRestore(f *testing.F) {
	o := Options{Durable: true, All: true, Cases: Cases{Lateness: time.Second}}
	r, saved := sample(f, o)
	f.Add(saved[:len(saved)-4])
	f.Fuzz(func(t *testing.T, state []byte) {
		next := newRig(t, r.Properties[0].Formula, o, true)
		sum := crc32.Checksum(state, crc32.MakeTable(crc32.Castagnoli))
		if _, _, err := next.Restore(binary.BigEndian.AppendUint32(slices.Clip(state), sum)); err == nil {
			var b event.Batch
			next.packer.Add(&b, "A", reference.Cell{Labels: []string{"a"}, Time: 20e9}, false)
			_ = cmp.Or(next.Feed(&b), next.End())
		}
	})
}
