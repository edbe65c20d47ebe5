package reader

import (
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// Detected reports whether the good records have shown a field for a role, a unit of time or an order
// of dates that the options leave open. If so, it sets those five options, each to what was shown or to "".
func (r *Records) Detected(o *option.Reading) bool {
	plan := r.config.Plan
	names, unit, order := r.state.Detected(plan), "", ""
	if plan.Timed && plan.TimeUnit == "" {
		unit = r.state.TimeSymbol()
	}
	if plan.Timed && plan.DateOrder == "" {
		order = r.state.DateOrder()
	}
	for role := range record.Roles {
		if plan.Given(role) != 0 {
			names[role] = ""
		}
	}
	if names == [record.Roles]string{} && unit == "" && order == "" {
		return false
	}
	o.Event, o.Case, o.Time = names[record.EventRole], names[record.CaseRole], names[record.TimeRole]
	o.TimeUnit, o.DateOrder = unit, order
	return true
}
