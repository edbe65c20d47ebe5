package history

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

func TestChainsSurviveTheFileAndCompaction(t *testing.T) {
	j, random := New(&event.Schema{Texts: true}), rand.New(rand.NewPCG(1, 2))
	defer j.Close()
	chains, want := make([]Chain, 50), make([][]string, 50)
	check := func(c int) {
		var got []string
		err := j.Replay(chains[c], func(b *event.Batch) bool {
			for i := range b.Lines {
				got = append(got, string(b.Texts.At(i)))
			}
			return true
		})
		if err != nil || !slices.Equal(got, want[c]) {
			t.Fatalf("chain %d has %d events, not %d: %v", c, len(got), len(want[c]), err)
		}
	}
	var written, largest int64
	for round := range 4000 {
		c, b := random.IntN(len(chains)), event.Batch{}
		for range []int{1, 1, 3, 40, 5000}[min(random.IntN(400)/100+round%200/199, 4)] {
			text := fmt.Sprint(round, strings.Repeat("x", random.IntN(400)))
			b.Lines, b.Observed, want[c] = append(b.Lines, 1), append(b.Observed, 0), append(want[c], text)
			b.Texts.Add([]byte(text))
			written += int64(len(text))
		}
		if err := j.Add(&chains[c], &b, 0, len(b.Lines)); err != nil {
			t.Fatal(err)
		}
		if random.IntN(10) == 0 {
			check(c)
			check(c) // now from the decoded batch, if it fits
			j.Drop(&chains[c])
			want[c] = nil
		}
		largest = max(largest, j.spool.Len())
		if !j.Wasteful(len(chains)) {
			continue
		}
		if err := j.Compact(func(yield func(*Chain) bool) {
			for i := range chains {
				if !yield(&chains[i]) {
					return
				}
			}
		}); err != nil {
			t.Fatal(err)
		}
	}
	for c := range chains {
		check(c)
	}
	if largest < 5<<20 || largest > written*2/3 {
		t.Errorf("of %d bytes, the spool held up to %d: it has to reach its file, and to be compacted", written, largest)
	}
}
