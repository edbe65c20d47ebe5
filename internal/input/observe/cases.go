package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A caseFinder finds the cases that a record belongs to.
type caseFinder struct {
	*draft
	values *valueTable
	// first is the id of the record's case, which is empty in a single trace. If the record has
	// a list of ids, more has the other ids. The caller must clear more.
	first []byte
	more  [][]byte

	joined []byte
}

// mostCases bounds the events that one record makes.
const mostCases = 10_000

var (
	noCaseID    = newLack("case id", "no case id")
	listNotCase = newLack("single case id", "a list and no case id")
)

// find is false if the record needs a case id and has none.
func (f *caseFinder) find(r *record.Record) bool {
	f.first = r.Case
	return r.Case != nil || f.state.fields[record.CaseRole] == 0 || f.findInFields()
}

func (f *caseFinder) findInFields() bool {
	at := f.state.fields[record.CaseRole]
	f.first = f.values.name(at)
	if f.first != nil {
		return true
	}
	for i := 0; f.first == nil && i < len(f.plan.caseWays); i++ {
		f.follow(f.plan.caseWays[i])
	}
	switch d := f.values.get(at); {
	case f.first != nil:
		return !f.failed()
	case f.plan.CaseOptional:
		return true
	case d != nil && d.isArray():
		f.refuse(listNotCase, at, message.Textf(`, or %s "%s[]" to give the event to each id of the list`, option.Case, d.Key.Name))
	default:
		f.refuse(noCaseID, at, message.Textf(", or %s for one trace", option.NoCase))
	}
	return false
}

func (f *caseFinder) follow(way caseWay) {
	f.first = f.values.name(way.whole)
	switch {
	case f.first != nil:
	case way.list != 0:
		f.takeList(way.list)
	case way.parts != nil && !slices.ContainsFunc(way.parts, func(at FieldID) bool { return f.values.name(at) == nil }):
		f.joined = f.joined[:0]
		for _, at := range way.parts {
			f.joined = append(appendEscaped(f.joined, f.values.name(at)), '+')
		}
		f.first = f.joined[:len(f.joined)-1]
	}
}

// appendEscaped keeps the id of the parts a+b and c apart from the id of a and b+c.
func appendEscaped(id, part []byte) []byte {
	for _, c := range part {
		if c == '+' || c == '\\' {
			id = append(id, '\\')
		}
		id = append(id, c)
	}
	return id
}

func (f *caseFinder) takeList(at FieldID) {
	d := f.values.get(at)
	if d == nil {
		return
	}
	taken := map[string]bool{}
	for _, item := range f.values.items(d) {
		id := value.Clean(item.Text)
		if len(id) == 0 || !item.Kind.CanName() || taken[string(id)] {
			continue
		}
		taken[string(id)] = true
		if f.first == nil {
			f.first = id
		} else {
			f.more = append(f.more, id)
		}
		if len(taken) > mostCases {
			f.failf("the list in field %q has more than the limit of %d case ids; split the record", f.plan.Wanted[at].Name, mostCases)
			return
		}
	}
}
