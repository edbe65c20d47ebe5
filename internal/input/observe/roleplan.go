package observe

import (
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A rolePlan says in which fields to look for each role. The sort keys are here too, since the
// time field may be found among them.
type rolePlan struct {
	given      [record.Roles]joinedField
	candidates [record.Roles][]FieldID // empty for a role that is not to be detected
	caseWays   []caseWay               // nil if the case is one field
	sortKeys   []joinedField
}

// newRolePlan adds the fields that it needs to the table.
func newRolePlan(s *Settings, fields *fieldTable) (p rolePlan) {
	for _, key := range s.SortBy {
		p.sortKeys = append(p.sortKeys, fields.joined(key))
	}
	p.given[record.TimeRole] = fields.joined(s.Time)
	p.given[record.EventRole] = fields.joined(s.Event)
	p.given[record.CaseRole].whole = fields.name(s.Case)
	p.caseWays = newCaseWays(s.Case, fields)
	detect := [record.Roles]bool{
		record.EventRole: s.Event == "",
		record.CaseRole:  s.Case == "" && !s.NoCase,
		record.TimeRole:  s.Time == "" && (!p.Sorts() || s.Timed),
	}
	for role, names := range record.UsualNames {
		for i := 0; detect[role] && i < len(names); i++ {
			at := fields.want(names[i])
			fields.Wanted[at].usual = true
			p.candidates[role] = append(p.candidates[role], at)
		}
	}
	return p
}

// Sorts reports whether the events are to be sorted.
func (p *rolePlan) Sorts() bool { return len(p.sortKeys) > 0 }

// Given returns the field that an option gives a role to, or 0.
func (p *rolePlan) Given(role record.Role) FieldID { return p.given[role].whole }
