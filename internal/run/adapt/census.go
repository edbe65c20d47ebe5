package adapt

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// These bound the memory of a census. A field with more values than that is an id or free text, which explains nothing.
const (
	mostColumns  = 2000
	mostValues   = 200
	mostFeatures = 50_000
	longestValue = 80
)

// A census is a [runner.Observer] that counts, for each rule and each feature of a case, the
// activated and the violating cases that have it. The verdicts are the runner's.
type census struct {
	drafts []*draft
	run    *runner.Run
	// places has the events that some rule names.
	places   map[string]*place
	anywhere place
	first    place
	columns  int

	features []feature
	ids      map[feature]int
	open     []openCase // by slot
	// tallies is by rule and feature, and totals by rule.
	tallies [][]tally
	totals  []tally
}

type tally struct{ activated, violated int64 }

// A place is some events of a case: all of them, the first, or those that have one name.
type place struct {
	name    string
	columns map[string]*column
}

// A column is a field in one place. The column without a field has the names of the events.
type column struct {
	place *place
	field string
	// values has the feature of each value, and varied says that there were too many.
	values map[string]int
	varied bool
	// kind is what all its values are.
	kind grammar.Kind
}

// A feature is that some event of a case has a value in a column that compares so with the text.
type feature struct {
	*column
	comparator grammar.Comparator
	text       string
}

type openCase struct {
	begun    bool
	features []int // sorted
	ranges   []numberRange
}

type numberRange struct {
	column      *column
	least, most float64
}

func newCensus(drafts []*draft) *census {
	c := &census{drafts: drafts, places: map[string]*place{}, ids: map[feature]int{}}
	c.tallies, c.totals = make([][]tally, len(drafts)), make([]tally, len(drafts))
	for _, d := range drafts {
		names, _ := topicsOf(d.formula, nil)
		for name := range names {
			c.places[name] = &place{name: name}
		}
	}
	return c
}

func (c *census) Attach(run *runner.Run) error {
	c.run, run.Schema.Details, run.Schema.Packed = run, true, true
	return nil
}

func (c *census) caseAt(slot int) *openCase {
	for len(c.open) <= slot {
		c.open = append(c.open, openCase{})
	}
	return &c.open[slot]
}

func (c *census) Read(_ *route.Case, g *engine.Segment, b *event.Batch, from, to int) error {
	open := c.caseAt(g.Slot)
	for i := from; i < to; i++ {
		names := b.Details[i].Names
		if name := b.Details[i].Event; name != "" {
			names = []string{name}
		}
		places := append(make([]*place, 0, 4), &c.anywhere)
		if !open.begun {
			places, open.begun = append(places, &c.first), true
		}
		for _, name := range names {
			c.see(open, &c.anywhere, nil, []byte(name))
			if p := c.places[name]; p != nil {
				places = append(places, p)
			}
		}
		for f := range record.Unpack(b.Packed.At(i)) {
			if text := bytes.TrimSpace(f.Text); len(f.Name) > 0 && len(text) > 0 && f.Kind.CanName() && !f.Item {
				for _, p := range places {
					c.see(open, p, f.Name, text)
				}
			}
		}
	}
	return nil
}

// see notes that a case has a value.
func (c *census) see(open *openCase, p *place, field, text []byte) {
	col := c.columnOf(p, field, text)
	if col == nil {
		return
	}
	if col.kind != grammar.Text && kindOf(text) != col.kind {
		col.kind = grammar.Text
	}
	if col.kind == grammar.Number {
		open.widen(col, text)
	}
	id, known := col.values[string(text)]
	if !known && (len(text) > longestValue || col.varied) {
		return
	}
	if !known {
		id = c.idOf(feature{col, grammar.Equal, string(text)})
		col.values[string(text)], col.varied = id, len(field) > 0 && len(col.values) >= mostValues
	}
	if at, has := slices.BinarySearch(open.features, id); !has {
		open.features = slices.Insert(open.features, at, id)
	}
}

// columnOf returns nil if there is no room for another column.
func (c *census) columnOf(p *place, field, text []byte) *column {
	col := p.columns[string(field)]
	if col != nil || c.columns == mostColumns {
		return col
	}
	col = &column{place: p, field: string(field), values: map[string]int{}}
	if col.field != "" {
		col.kind = kindOf(text)
	}
	if p.columns == nil {
		p.columns = map[string]*column{}
	}
	p.columns[col.field] = col
	c.columns++
	return col
}

// plainNumber leaves out what may be an id, such as 007 or 12e4.
var plainNumber = lazy.Regexp(`^-?(0|[1-9]\d*)(\.\d+)?$`)

func kindOf(text []byte) grammar.Kind {
	switch {
	case string(text) == "true" || string(text) == "false":
		return grammar.Boolean
	case plainNumber().Match(text):
		return grammar.Number
	}
	return grammar.Text
}

// noFeature stands for those that there was no room for.
const noFeature = -1

func (c *census) idOf(f feature) int {
	id, known := c.ids[f]
	if !known && len(c.features) == mostFeatures {
		return noFeature
	}
	if !known {
		id = len(c.features)
		c.ids[f], c.features = id, append(c.features, f)
	}
	return id
}

func (o *openCase) widen(col *column, text []byte) {
	n, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return
	}
	for i, r := range o.ranges {
		if r.column == col {
			o.ranges[i] = numberRange{col, min(r.least, n), max(r.most, n)}
			return
		}
	}
	o.ranges = append(o.ranges, numberRange{col, n, n})
}

// Finished gives a case one feature for each end of a range. The clues add those up.
func (c *census) Finished(o *runner.Outcome) error {
	open := c.caseAt(o.Slot)
	for _, r := range open.ranges {
		open.features = append(open.features,
			c.idOf(feature{r.column, grammar.GreaterOrEqual, round(r.most, math.Floor)}),
			c.idOf(feature{r.column, grammar.LessOrEqual, round(r.least, math.Ceil)}))
	}
	for p := range c.drafts {
		var counts runner.Counts
		counts.Add(o.Verdicts[p], c.run.Trigger(o.Verdicts, p), o.Ended, 1)
		if counts.Activated() == 0 {
			continue
		}
		one := tally{1, counts.Violated()}
		c.totals[p].add(one)
		c.tallies[p] = append(c.tallies[p], make([]tally, len(c.features)-len(c.tallies[p]))...)
		for _, id := range open.features {
			if id != noFeature {
				c.tallies[p][id].add(one)
			}
		}
	}
	*open = openCase{features: open.features[:0], ranges: open.ranges[:0]}
	return nil
}

func (t *tally) add(other tally) {
	t.activated += other.activated
	t.violated += other.violated
}

// round keeps two digits, so that an exception has a threshold that a person might have chosen.
func round(n float64, toward func(float64) float64) string {
	digits, exponent, _ := bytes.Cut(strconv.AppendFloat(nil, n, 'e', -1, 64), []byte("e"))
	tenfold, _ := strconv.ParseFloat(string(digits)+"e1", 64)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(toward(tenfold)/10, 'f', 1, 64)+"e"+string(exponent), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
