package profile

import (
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A nameCounter counts the names of events.
type nameCounter struct {
	// guessed, unless empty, is the field to take the names from.
	guessed  string
	counts   tally
	distinct sample[struct{}]
	without  int64
	// known has the first names, and numbers has the place of each, by its hash.
	known   []string
	numbers map[uint64]int

	current occasionNames
}

// occasionNames are the names of one event.
type occasionNames struct {
	// numbers has the places of those that are known.
	numbers []int
	// bits has one of its bits set for each name.
	bits uint64
}

const (
	mostNames      = 10_000
	mostKnownNames = 512
)

func newNameCounter() nameCounter {
	return nameCounter{counts: newTally(mostNames), distinct: newSample[struct{}](mostNames), numbers: map[uint64]int{}}
}

// add counts the names of an event. Its result is valid until the next call.
func (c *nameCounter) add(detail event.Detail, packed []byte) occasionNames {
	c.current = occasionNames{numbers: c.current.numbers[:0]}
	switch {
	case c.guessed != "":
		c.count(textOf(c.guessed, packed))
	case detail.Event != "":
		c.count([]byte(detail.Event))
	default:
		for _, name := range givenNames(detail, packed) {
			c.count([]byte(name))
		}
	}
	if c.current.bits == 0 {
		c.without++
	}
	return c.current
}

func (c *nameCounter) count(name []byte) {
	if len(name) == 0 {
		return
	}
	hash := xxhash.Sum64(name)
	entry := c.counts.add(hash, name)
	if entry.n == 1 {
		c.distinct.find(hash)
	}
	number, known := c.numbers[hash]
	if !known && len(c.known) == mostKnownNames {
		c.current.bits |= 1 << (hash % 64)
		return
	}
	if !known {
		number = len(c.known)
		c.numbers[hash], c.known = number, append(c.known, entry.text)
	}
	c.current.numbers = append(c.current.numbers, number)
	c.current.bits |= 1 << (number % 64)
}

func (c *nameCounter) describe() Names {
	return Names{Guessed: c.guessed, Values: c.counts.commonest(mostNames), Distinct: c.distinct.distinct(), Without: c.without}
}

// givenNames returns the name in the event field, or else those that the record lists
// outright. Detail.Names also has the fields that are true, which are described as fields.
func givenNames(detail event.Detail, packed []byte) []string {
	if detail.Event != "" {
		return []string{detail.Event}
	}
	if len(detail.Names) == 0 || len(packed) == 0 {
		return detail.Names
	}
	isField := make([]bool, len(detail.Names))
	for f := range record.Unpack(packed) {
		if i, found := slices.BinarySearch(detail.Names, string(f.Name)); found {
			isField[i] = true
		}
	}
	var names []string
	for i, name := range detail.Names {
		if !isField[i] {
			names = append(names, name)
		}
	}
	return names
}

// textOf returns the name that a field would give its event, or nil.
func textOf(field string, packed []byte) (text []byte) {
	for f := range record.Unpack(packed) {
		if string(f.Name) != field {
			continue
		}
		text = nil
		if f.Kind.CanName() {
			text = value.Clean(f.Text)
		}
	}
	return text
}
