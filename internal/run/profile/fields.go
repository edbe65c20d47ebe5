package profile

import (
	"github.com/cespare/xxhash/v2"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A fieldTable gives each field of a record to its counter.
type fieldTable struct {
	conventions observe.Conventions
	all         []*fieldCounter
	byName      map[string]*fieldCounter
	// more has the names that there was no room for.
	more sample[struct{}]
	// plainLines counts the records that have only the field of the whole line.
	plainLines int64

	// usual has the counter of each place in the last record, which the next mostly has too.
	usual   []*fieldCounter
	present []*fieldCounter
}

// An occasion is the event at hand.
type occasion struct {
	// event counts from 1.
	event int64
	names occasionNames
}

// The first fields get much room for their values, and the others little.
const (
	mostFields  = 2000
	roomyFields = 100
	longestName = 1000

	muchRoom, littleRoom = 8192, 128
	// valuesShown is how many of its commonest values a field tells.
	valuesShown = 20
)

func newFieldTable(conventions observe.Conventions) *fieldTable {
	return &fieldTable{conventions: conventions, byName: map[string]*fieldCounter{}, more: newSample[struct{}](muchRoom)}
}

func (t *fieldTable) add(packed []byte, at occasion) {
	t.present = t.present[:0]
	place := 0
	for f := range record.Unpack(packed) {
		c := t.counterAt(place, f.Name)
		place++
		if c == nil {
			continue
		}
		if c.lastEvent != at.event {
			c.lastEvent, c.pending = at.event, c.pending[:0]
			t.present = append(t.present, c)
		}
		c.offer(f)
	}
	for _, c := range t.present {
		c.count(at)
	}
	if len(t.present) == 1 && t.present[0].name == record.LineField {
		t.plainLines++
	}
}

// counterAt returns nil for a field that there is no room for.
func (t *fieldTable) counterAt(place int, name []byte) *fieldCounter {
	if place >= mostFields {
		return t.counter(name)
	}
	if place == len(t.usual) {
		t.usual = append(t.usual, nil)
	}
	if c := t.usual[place]; c == nil || c.name != string(name) {
		t.usual[place] = t.counter(name)
	}
	return t.usual[place]
}

func (t *fieldTable) counter(name []byte) *fieldCounter {
	if c := t.byName[string(name)]; c != nil {
		return c
	}
	if len(t.all) == mostFields || len(name) > longestName {
		t.more.find(xxhash.Sum64(name))
		return nil
	}
	room := muchRoom
	if len(t.all) >= roomyFields {
		room = littleRoom
	}
	c := &fieldCounter{
		name: string(name), values: newTally(room / 4), uses: newSample[use](room),
		classifier: classifier{conventions: &t.conventions},
	}
	t.all, t.byName[c.name] = append(t.all, c), c
	return c
}

// describe takes the names of events by their numbers.
func (t *fieldTable) describe(names []string) (fields []*Field) {
	for _, c := range t.all {
		fields = append(fields, c.describe(names))
	}
	return fields
}

// A fieldCounter sums up the values of one field.
type fieldCounter struct {
	name    string
	present int64
	kinds   [KindCount]int64
	// on counts the events that have a value, by the number of their name.
	on         []int64
	onOthers   int64
	values     tally
	uses       sample[use]
	classifier classifier

	// pending has what the record of lastEvent gives the field: one value, or the items of a list.
	lastEvent int64
	pending   []record.Field
}

// offer takes a field of the record at hand. Of two with one name the later counts, unless they are items.
func (c *fieldCounter) offer(f record.PackedField) {
	if !f.Item || len(c.pending) > 0 && !c.pending[0].Item {
		c.pending = c.pending[:0]
	}
	c.pending = append(c.pending, record.Field{Text: f.Text, Kind: f.Kind, Item: f.Item})
}

// count adds what was offered.
func (c *fieldCounter) count(at occasion) {
	kind := c.countValues(at)
	clear(c.pending) // or a rare field would keep the memory of a whole batch
	if cap(c.pending) > littleRoom {
		c.pending = nil
	}
	if kind == Empty {
		return
	}
	c.present++
	c.kinds[kind]++
	if len(at.names.numbers) == 0 {
		c.onOthers++
	}
	for _, number := range at.names.numbers {
		if lacking := number + 1 - len(c.on); lacking > 0 {
			c.on = append(c.on, make([]int64, lacking)...)
		}
		c.on[number]++
	}
}

func (c *fieldCounter) countValues(at occasion) Kind {
	items, isList := c.pending, c.pending[0].Item
	if !isList {
		items, isList = record.AppendItems(nil, value.Clean(c.pending[0].Text))
	}
	if isList {
		for _, item := range items {
			c.countText(item.Text, at)
		}
		return List
	}
	f := c.pending[0]
	text := value.Clean(f.Text)
	if len(text) == 0 {
		return Empty
	}
	// A text that the tally knows has been classified, and is within the ranges.
	entry := c.countText(text, at)
	if entry.kind == Empty {
		entry.kind = c.classifier.add(text, f.Kind)
	}
	return entry.kind
}

func (c *fieldCounter) countText(text []byte, at occasion) *tallied {
	hash := xxhash.Sum64(text)
	if u := c.uses.find(hash); u != nil {
		u.add(at)
	}
	return c.values.add(hash, text)
}

func (c *fieldCounter) describe(names []string) *Field {
	f := &Field{
		Name: c.name, Kind: commonestKind(c.kinds), Kinds: c.kinds, Present: c.present, OnOthers: c.onOthers,
		Distinct: c.uses.distinct(), Values: c.values.commonest(valuesShown),
	}
	if f.Kinds[List] == 0 {
		f.Distinct.N = min(f.Distinct.N, f.Present)
	}
	for number, n := range c.on {
		if n > 0 {
			f.On = append(f.On, Value{names[number], Count{N: n}})
		}
	}
	sortValues(f.On)
	c.classifier.describe(f)
	return f
}
