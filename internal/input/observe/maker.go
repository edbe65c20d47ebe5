package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Maker is the [record.Consumer] that makes events. It is for one goroutine.
type Maker struct {
	draft  draft
	values valueTable
	// observed has the observations of the record at hand, and then those of Where.
	observed expr.Bits

	keys     keyring
	header   headerReader
	roles    roleFinder
	cases    caseFinder
	sortKeys sortKeyFinder
	times    timeFinder
	numbers  numberReader
	zones    zoneReader
	dates    dateReader
	names    namer
	tests    tester
	terms    calculator
	kept     valueKeeper
	evidence evidenceWriter
	spans    spanWriter
	batcher  batcher

	// needsMore says, for each sort of unparsed line, whether the plan asks for a field that such lines lack.
	needsMore map[*record.Unparsed]bool
}

var _ record.RowConsumer = (*Maker)(nil)

// NewMaker returns a maker. It may tell its observer of a name in one block only, so
// whoever throws a block away must throw the maker away too.
func NewMaker(plan *Plan, observer Observer) *Maker {
	m := &Maker{
		draft:     draft{plan: plan},
		values:    valueTable{byField: make([]datum, len(plan.Wanted))},
		observed:  make(expr.Bits, plan.AllWords()),
		needsMore: map[*record.Unparsed]bool{},
	}
	d, values := &m.draft, &m.values
	m.keys.draft, m.keys.observer = d, observer
	m.header = headerReader{draft: d, keys: &m.keys}
	m.roles = roleFinder{draft: d, values: values}
	m.cases = caseFinder{draft: d, values: values}
	m.sortKeys = sortKeyFinder{draft: d, values: values}
	m.numbers = numberReader{draft: d}
	m.zones = zoneReader{draft: d, Region: value.Region{Location: plan.Location}}
	m.dates = dateReader{draft: d, values: values, zones: &m.zones}
	m.times = timeFinder{draft: d, values: values, header: &m.header, reader: &timeReader{draft: d, numbers: &m.numbers, zones: &m.zones}}
	m.names = namer{draft: d, values: values, observer: observer, observed: m.observed}
	m.tests = tester{draft: d, values: values, names: &m.names, numbers: &m.numbers, dates: &m.dates, observer: observer, observed: m.observed}
	moments := &momentReader{draft: d, dates: &m.dates, numbers: &m.numbers, zones: &m.zones}
	m.terms = calculator{draft: d, operands: operandReader{draft: d, values: values, numbers: &m.numbers, moments: moments}}
	m.kept = valueKeeper{draft: d, values: values, numbers: &m.numbers, terms: &m.terms}
	m.evidence = evidenceWriter{draft: d, values: values, names: &m.names, sortKeys: &m.sortKeys}
	m.batcher = batcher{draft: d, names: &m.names, tests: &m.tests, times: m.times.reader, terms: &m.terms, kept: &m.kept, evidence: &m.evidence, spans: &m.spans}
	return m
}

// NewOnePassMaker is NewMaker for records that cannot be read twice. If a record shows that an
// earlier one was misread, the block ends in a problem. The result of Finish can be ignored.
func NewOnePassMaker(plan *Plan, observer Observer) *Maker {
	m := NewMaker(plan, observer)
	m.draft.readsOnce = true
	return m
}

// Begin starts to fill a block.
func (m *Maker) Begin(b *Block, state State) {
	m.draft.begin(b, state)
	m.spans = spanWriter{block: b}
	b.Filtered = append(b.Filtered, m.observed[m.draft.plan.Words:]...)
}

// Finish completes the block. If a record has settled how earlier records
// should have been read, it returns the state in which to read the chunk again.
func (m *Maker) Finish() (revised *State) {
	m.spans.close(len(m.draft.block.Lines), false)
	m.draft.finish()
	return m.draft.hindsight.revised
}

// Key implements record.Consumer.
func (m *Maker) Key(name []byte) *record.Key { return m.keys.key(name) }

// Header implements record.Consumer.
func (m *Maker) Header(h record.Header) []*record.Key {
	m.numbers.commaLikely = h.DecimalComma
	if h.Open {
		return m.header.readOpen(h.Names)
	}
	return m.header.readClosed(h.Names, h.Line)
}

// Add implements record.Consumer. It is the one path from a record to an event.
func (m *Maker) Add(r *record.Record) bool {
	d := &m.draft
	if d.failed() {
		return false
	}
	d.line, d.source, d.event = r.Line, r.Text, len(d.block.Lines)
	// Stack traces and banners are only text, so such a line never ends the input for lacking a case or a time.
	d.lenient = d.plan.Lenient || r.Unparsed != nil || r.FreeText
	if r.Unparsed != nil && !m.admit(r.Unparsed) {
		return true
	}
	m.values.load(r.Fields)
	var suspect *meaning
	for _, name := range r.Names {
		suspect = m.names.show(name, suspect)
	}
	if (d.plan.filter == nil || m.passesFilter(r)) && m.place(r) {
		m.addEvent(r, suspect)
	}
	m.observed.Clear()
	m.cases.more = m.cases.more[:0]
	return !d.failed()
}

// admit counts an unparsed line that lacks fields which are asked for, and reports whether to read it.
func (m *Maker) admit(u *record.Unparsed) bool {
	d := &m.draft
	needsMore, known := m.needsMore[u]
	if !known {
		needsMore = d.plan.AsksBeyond(u.Fields)
		m.needsMore[u] = needsMore
	}
	switch {
	case needsMore && d.plan.Lenient && u.Skippable:
		d.count(record.MalformedLine, 0, d.source)
		return false
	case needsMore:
		d.count(u.Cause, 0, d.source)
	}
	return true
}

// passesFilter reports whether Where holds. Where may need the event name, so the event field
// can be detected in a record that is left out. The fields of the case and the time cannot.
func (m *Maker) passesFilter(r *record.Record) bool {
	d, filter := &m.draft, m.draft.plan.filter
	if r.Event == nil && d.state.fields[record.EventRole] == 0 {
		m.roles.detect(record.EventRole)
	}
	if name := m.names.eventName(r); name != nil {
		m.names.show(name, nil)
	}
	passes := filter.condition.Holds(func(observation int) bool {
		test := &filter.tests[observation]
		if test.terms != nil {
			m.terms.test(test.terms, r, m.observed)
		} else if m.values.get(test.field) != nil {
			m.tests.test(test.field, r)
		}
		return m.observed.Has(test.bit)
	})
	d.block.Filtered.Add(m.observed[d.plan.Words:])
	if !passes {
		d.block.LeftOut++
	}
	return passes && !d.failed()
}

// place finds where a record belongs: its case, its sort keys and its time. It is false if the record lacks one of them.
func (m *Maker) place(r *record.Record) bool {
	d := &m.draft
	if m.roles.hasIdleCandidate() {
		m.roles.detectAll(r)
	}
	return !d.failed() && m.cases.find(r) && (!d.plan.Sorts() || m.sortKeys.find()) && (m.times.isIdle(r) || m.times.find(r))
}

// addEvent appends the record's event to the block. suspect is the last of r.Names that the
// observer suspects, or nil.
func (m *Maker) addEvent(r *record.Record, suspect *meaning) {
	d, b := &m.draft, m.draft.block
	if len(m.values.present) > 0 {
		m.tests.testAll(r)
	}
	if d.plan.terms != nil {
		m.terms.test(d.plan.terms, r, m.observed)
	}
	name := m.names.eventName(r)
	if name != nil {
		suspect = m.names.show(name, suspect)
	} else if d.state.fields[record.EventRole] != 0 {
		m.countUnnamed()
	}
	if suspect != nil {
		d.count(suspect.suspicion, 0, []byte(suspect.alone[0]))
	}
	if len(d.plan.Kept) > 0 {
		m.kept.keepAll()
	}
	if d.failed() {
		return
	}
	m.spans.enter(d.event, m.cases.first)
	b.Lines = append(b.Lines, r.Line)
	for _, word := range m.observed[:d.plan.Words] {
		b.Observed = append(b.Observed, word)
	}
	if d.plan.Sorts() {
		m.addSortKeys()
	}
	if d.plan.Texts || d.plan.Details || d.plan.Packed {
		m.evidence.write(r, name)
	}
	for _, id := range m.cases.more {
		m.repeat(id)
	}
}

// countUnnamed counts a record whose event field is empty, unless the role finder has counted it.
func (m *Maker) countUnnamed() {
	d := &m.draft
	if d.plan.MissesName(m.observed) && m.roles.candidate(record.EventRole) == 0 {
		d.count(Unnamed, 0, d.source)
	}
}

func (m *Maker) addSortKeys() {
	for i := range m.sortKeys.keys.Len() {
		m.draft.block.SortKeys.Add(m.sortKeys.keys.At(i))
	}
}

// repeat gives the event that was added last to another case too.
func (m *Maker) repeat(id []byte) {
	b := m.draft.block
	last := len(b.Lines) - 1
	m.spans.enter(last+1, id)
	m.draft.plan.Copy(&b.Batch, &b.Batch, last)
	m.addSortKeys()
	if len(b.Days) > last {
		b.Days = append(b.Days, b.Days[last])
	}
	b.Undecided.repeat(last)
}

// TakesRows implements record.RowConsumer.
func (m *Maker) TakesRows() bool { return m.draft.plan.allowsBatches() }

// AddRows implements record.RowConsumer.
func (m *Maker) AddRows(rows *record.Rows, single func(row int)) { m.batcher.add(rows, single) }

var blankRow = warning.Row.Cause("row", "passed over for having only empty fields")

// AddBlank implements record.Consumer. In a table of flags, such a row may have been meant as an event.
func (m *Maker) AddBlank(line int64) {
	if fields := &m.draft.state.fields; fields[record.EventRole] == 0 && fields[record.CaseRole] == 0 {
		m.Count(blankRow, line, nil)
	}
}

// EndCase implements record.Consumer.
func (m *Maker) EndCase(id []byte) { m.spans.endCase(id) }

// Count implements record.Consumer.
func (m *Maker) Count(cause *warning.Cause, line int64, example []byte) {
	m.draft.line = line
	m.draft.count(cause, 0, example)
}

// Fail implements record.Consumer.
func (m *Maker) Fail(problem *record.Problem) { m.draft.fail(problem) }

// Failed implements record.Consumer.
func (m *Maker) Failed() bool { return m.draft.failed() }
