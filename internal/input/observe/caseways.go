package observe

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A caseWay is one of the ways, between commas, in which the option Case finds an id.
type caseWay struct {
	joinedField
	list FieldID // of items[]
}

func (p *Plan) planCaseWays() {
	if !strings.ContainsAny(p.Case, "+,") && !strings.Contains(p.Case, "[]") {
		return
	}
	if strings.Contains(p.Case, ",") { // a field may have the whole option for its name
		p.caseWays = []caseWay{{joinedField: p.given[record.CaseRole]}}
	}
	for text := range strings.SplitSeq(p.Case, ",") {
		way := caseWay{joinedField: p.joined(text)}
		if list, found := strings.CutSuffix(strings.TrimSpace(text), "[]"); found && way.parts == nil {
			way.list = p.name(list)
		} else if strings.Contains(text, record.IntoList) && way.parts == nil {
			way.list = way.whole
		}
		if way.whole != 0 {
			p.caseWays = append(p.caseWays, way)
		}
		for _, at := range append([]FieldID{way.whole, way.list}, way.parts...) {
			p.Wanted[at].InCase = true
		}
	}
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
func (p *Plan) CaseIsOneField() bool { return p.caseWays == nil }

// MissingCase returns a field of the option Case if the input has no way to an id, and else 0.
func (p *Plan) MissingCase(had func(FieldID) bool) FieldID {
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

// UnusedCaseFields returns a missing field for each way, of several, that the input cannot take.
func (p *Plan) UnusedCaseFields(had func(FieldID) bool) (missing []FieldID) {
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
