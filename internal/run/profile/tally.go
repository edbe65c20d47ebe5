package profile

import (
	"cmp"
	"maps"
	"slices"
	"unicode/utf8"
)

// A tally counts the commonest texts. When it is full it forgets the rarer half, as
// Space-Saving forgets the rarest. A text that comes in after that may have been counted
// and forgotten, so its count is an estimate. The others stay exact.
type tally struct {
	room    int
	entries map[uint64]*tallied
	// floor is the most that a forgotten text can have had.
	floor int64
}

type tallied struct {
	text string
	// n counts from when the text came in, and missed is the floor at that time.
	n, missed int64
	// kind is for the owner of the tally to set.
	kind Kind
}

// longestKept is how many bytes of a text are kept.
const longestKept = 200

func newTally(room int) tally { return tally{room: room, entries: map[uint64]*tallied{}} }

// add counts a text, and returns its entry. The n of a new entry is 1.
func (t *tally) add(hash uint64, text []byte) *tallied {
	entry := t.entries[hash]
	if entry == nil {
		if len(t.entries) >= t.room {
			t.forget()
		}
		entry = &tallied{text: shortened(text), missed: t.floor}
		t.entries[hash] = entry
	}
	entry.n++
	return entry
}

func (t *tally) forget() {
	highest := make([]int64, 0, len(t.entries))
	for _, entry := range t.entries {
		highest = append(highest, entry.n+entry.missed)
	}
	slices.Sort(highest)
	t.floor = highest[len(highest)/2]
	maps.DeleteFunc(t.entries, func(_ uint64, entry *tallied) bool { return entry.n+entry.missed <= t.floor })
}

// commonest returns up to the given number of texts.
func (t *tally) commonest(most int) []Value {
	values := make([]Value, 0, len(t.entries))
	for _, entry := range t.entries {
		values = append(values, Value{entry.text, Count{entry.n, entry.missed > 0}})
	}
	sortValues(values)
	return slices.Clone(values[:min(most, len(values))])
}

func sortValues(values []Value) {
	slices.SortFunc(values, func(a, b Value) int { return cmp.Or(cmp.Compare(b.N, a.N), cmp.Compare(a.Text, b.Text)) })
}

func shortened(text []byte) string {
	if len(text) <= longestKept {
		return string(text)
	}
	end := longestKept
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return string(text[:end]) + "…"
}
