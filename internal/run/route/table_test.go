package route

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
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
				table.remove(slot)
				table.remove(slot) // changes nothing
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
	var batch event.Batch
	for i := range open {
		id := fmt.Appendf(nil, "order-%07d", i)
		model[string(id)] = table.at(table.add(Case{ID: string(id)}, table.hash(id)))
		batch.Cases = fmt.Appendf(batch.Cases, "order-%07d", i*104729%open)
		batch.Spans = append(batch.Spans, event.Span{IDEnd: len(batch.Cases)})
	}
	b.Run("table", func(b *testing.B) {
		var hashes [spansPerBlock]uint32
		for b.Loop() {
			for first := 0; first < open; first += spansPerBlock {
				block := hashes[:min(spansPerBlock, open-first)]
				table.warm(&batch, first, block)
				for i, hash := range block {
					table.at(table.find(batch.ID(first+i), hash)).Cells++
				}
			}
		}
	})
	b.Run("map", func(b *testing.B) {
		for b.Loop() {
			for i := range open {
				model[string(batch.ID(i))].Cells++
			}
		}
	})
}
