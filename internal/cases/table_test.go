package cases

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/trace"
)

func TestTableEqualsAMap(t *testing.T) {
	testenv.Property(t, 100, func(t *rapid.T, random func(int) int) {
		table, model := newTable(), map[string]int{}
		most := 0
		for range 400 {
			n := random(80)
			// Few hashes, and those at the end of the buckets, so that probes collide and wrap.
			id, hash := fmt.Sprint(n), ^uint32(n%7)
			slot, open := model[id]
			if got := table.find([]byte(id), hash); open && got != slot || !open && got != -1 {
				t.Fatalf("case %s is in slot %d; the map says %d, %t", id, got, slot, open)
			}
			if !open {
				model[id] = table.add(Case{ID: id}, hash)
			} else if random(2) == 0 {
				table.remove(slot, hash)
				table.release(slot)
				delete(model, id)
			}
			most = max(most, len(model))
		}
		if table.slots != most {
			t.Fatalf("%d slots for at most %d open cases", table.slots, most)
		}
	})
}

func BenchmarkLookup(b *testing.B) {
	const open = 1_000_000
	table, model := newTable(), map[string]*Case{}
	spans := make([]trace.Span, open)
	for i := range spans {
		id := fmt.Appendf(nil, "order-%07d", i)
		model[string(id)] = table.at(table.add(Case{ID: string(id)}, table.hash(id)))
		spans[i].Case = fmt.Appendf(nil, "order-%07d", i*104729%open)
	}
	b.Run("table", func(b *testing.B) {
		var hashes [spansPerBlock]uint32
		for b.Loop() {
			for block := range slices.Chunk(spans, spansPerBlock) {
				table.warm(block, hashes[:len(block)])
				for i, span := range block {
					table.at(table.find(span.Case, hashes[i])).Cells++
				}
			}
		}
	})
	b.Run("map", func(b *testing.B) {
		for b.Loop() {
			for _, span := range spans {
				model[string(span.Case)].Cells++
			}
		}
	})
}
