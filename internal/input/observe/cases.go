package observe

import (
	"slices"
	"strings"
)

// A caseWay is one of the ways, between commas, in which --case finds an id.
// The field that has the way's whole text as its name always comes first.
type caseWay struct {
	whole fieldID
	parts []fieldID // of a+b
	list  fieldID   // of items[]
}

// mostCases bounds the events that one record makes.
const mostCases = 10_000

func (p *Plan) planCase() {
	if !strings.ContainsAny(p.Case, "+,") && !strings.HasSuffix(p.Case, "[]") {
		return
	}
	if strings.Contains(p.Case, ",") {
		p.caseWays = []caseWay{{whole: p.given[caseRole]}}
	}
	for text := range strings.SplitSeq(p.Case, ",") {
		way := caseWay{whole: p.name(text), parts: p.parts(text)}
		if list, found := strings.CutSuffix(strings.TrimSpace(text), "[]"); found && way.parts == nil {
			way.list = p.name(list)
		}
		if way.whole != 0 {
			p.caseWays = append(p.caseWays, way)
		}
		for _, at := range append([]fieldID{way.whole, way.list}, way.parts...) {
			p.fields[at].inCase = true
		}
	}
}

// missing returns a field that the way needs and the input lacks, or 0.
func (w caseWay) missing(had func(fieldID) bool) fieldID {
	switch {
	case had(w.whole), w.list != 0 && had(w.list):
		return 0
	case w.list != 0:
		return w.list
	case w.parts == nil:
		return w.whole
	}
	if i := slices.IndexFunc(w.parts, func(at fieldID) bool { return !had(at) }); i >= 0 {
		return w.parts[i]
	}
	return 0
}

// missingCase returns a field of --case if the input has no way to an id, or else 0.
func (p *Plan) missingCase(had func(fieldID) bool) fieldID {
	missing := p.given[caseRole]
	if had(missing) {
		return 0
	}
	for _, way := range slices.Backward(p.caseWays) {
		lacking := way.missing(had)
		if lacking == 0 {
			return 0
		} else if lacking != p.given[caseRole] {
			missing = lacking
		}
	}
	return missing
}

// findCases sets s.cases to the record's ids, and is false if it should have one
// and has not. The id of a single trace is empty.
func (s *Sink) findCases(r *Record) bool {
	at := s.state.fields[caseRole]
	id := r.Case
	if id == nil {
		id = s.text(at)
	}
	if id != nil || at == 0 {
		s.cases = append(s.cases[:0], id)
		return true
	}
	s.cases = s.cases[:0]
	for i := 0; len(s.cases) == 0 && i < len(s.plan.caseWays); i++ {
		s.follow(s.plan.caseWays[i], r)
	}
	switch d := &s.values[at]; {
	case len(s.cases) > 0:
	case d.match != 0 && isArray(d):
		s.lacks(r, at, "record%s skipped for having a list and no case id", "single case id", `, or --case "`+d.key.name+`[]" to give the event to each id of the list`)
	default:
		s.lacks(r, at, "record%s skipped for having no case id", "case id", ", or --no-case for one trace")
	}
	return len(s.cases) > 0 && !s.Failed()
}

func (s *Sink) follow(way caseWay, r *Record) {
	switch id := s.text(way.whole); {
	case id != nil:
		s.cases = append(s.cases, id)
	case way.list != 0:
		s.listCases(way.list, r)
	case way.parts != nil && !slices.ContainsFunc(way.parts, func(at fieldID) bool { return s.text(at) == nil }):
		s.caseID = s.caseID[:0]
		for _, at := range way.parts {
			s.caseID = append(appendEscaped(s.caseID, s.text(at)), '+')
		}
		s.cases = append(s.cases, s.caseID[:len(s.caseID)-1])
	}
}

// appendEscaped keeps the id of the parts a+b and c apart from that of a and b+c.
func appendEscaped(id, part []byte) []byte {
	for _, c := range part {
		if c == '+' || c == '\\' {
			id = append(id, '\\')
		}
		id = append(id, c)
	}
	return id
}

func (s *Sink) listCases(at fieldID, r *Record) {
	taken := map[string]bool{}
	for _, it := range s.itemsOf(at) {
		if id := it.clean(); len(id) > 0 && it.kind < Composite && !taken[string(id)] {
			taken[string(id)], s.cases = true, append(s.cases, id)
		}
		if len(s.cases) > mostCases {
			s.Failf(r.Line, "the list in field %q has more than the limit of %d case ids; split the record", s.plan.fields[at].name, mostCases)
			return
		}
	}
}

// repeat gives the event that was added last to another case too.
func (s *Sink) repeat(id []byte) {
	b := s.block
	last := len(b.Lines) - 1
	s.enterCase(id)
	s.plan.Copy(&b.Batch, &b.Batch, last)
	if s.plan.sortBy != 0 {
		b.SortKeys.Add(s.sortKey)
	}
	if len(b.Days) > last {
		b.Days = append(b.Days, b.Days[last])
	}
	if dates := b.Undecided.dates; len(dates) > 0 && dates[len(dates)-1].event == last {
		b.Undecided.dates = append(dates, undecidedDate{last + 1, dates[len(dates)-1].monthFirst})
	}
}
