package observe

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A caseWay is one way to find a case id. The option Case lists its ways with commas between them.
type caseWay struct {
	joinedField
	list FieldID // the list, in a way such as items[]
}

// newCaseWays takes the option Case, and adds the fields of its ways to the table. It returns nil
// if the option is the name of one field.
func newCaseWays(option string, fields *fieldTable) (ways []caseWay) {
	if !strings.ContainsAny(option, "+,") && !strings.Contains(option, "[]") {
		return nil
	}
	if strings.Contains(option, ",") { // a field's name may have commas too
		ways = []caseWay{{joinedField: joinedField{whole: fields.name(option)}}}
	}
	for text := range strings.SplitSeq(option, ",") {
		way := caseWay{joinedField: fields.joined(text)}
		if list, found := strings.CutSuffix(strings.TrimSpace(text), "[]"); found && way.parts == nil {
			way.list = fields.name(list)
		} else if strings.Contains(text, record.IntoList) && way.parts == nil {
			way.list = way.whole
		}
		if way.whole != 0 {
			ways = append(ways, way)
		}
		for _, at := range append([]FieldID{way.whole, way.list}, way.parts...) {
			fields.Wanted[at].InCase = true
		}
	}
	return ways
}

// missing returns a field that the way needs and the input lacks, or 0.
func (w caseWay) missing(had func(FieldID) bool) FieldID {
	switch {
	case had(w.whole), w.list != 0 && had(w.list):
		return 0
	case w.list != 0:
		return w.list
	case w.parts == nil:
		return w.whole
	}
	if i := slices.IndexFunc(w.parts, func(at FieldID) bool { return !had(at) }); i >= 0 {
		return w.parts[i]
	}
	return 0
}

// CaseIsOneField reports whether the case id is the plain value of a single field.
func (p *rolePlan) CaseIsOneField() bool { return p.caseWays == nil }

// MissingCase returns 0 if the input has the fields for some way to a case id. Otherwise it returns
// a field that the input lacks.
func (p *rolePlan) MissingCase(had func(FieldID) bool) FieldID {
	whole := p.Given(record.CaseRole)
	if had(whole) {
		return 0
	}
	missing := whole
	for _, way := range slices.Backward(p.caseWays) {
		lacking := way.missing(had)
		if lacking == 0 {
			return 0
		} else if lacking != whole {
			missing = lacking
		}
	}
	return missing
}

// UnusedCaseFields returns a missing field for each way that the input cannot take. It returns
// nil unless the option Case lists several ways.
func (p *rolePlan) UnusedCaseFields(had func(FieldID) bool) (missing []FieldID) {
	if len(p.caseWays) < 2 || had(p.Given(record.CaseRole)) {
		return nil
	}
	for _, way := range p.caseWays[1:] {
		if at := way.missing(had); at != 0 {
			missing = append(missing, at)
		}
	}
	return missing
}
