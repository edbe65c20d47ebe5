package row

import (
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// An Assessment is lint's row for a property.
type Assessment struct {
	Property string `json:"property"`
	File     string `json:"file,omitzero"`
	Line     int    `json:"line,omitzero"`
	Says     string `json:"says"`
	CanHold  string `json:"can_hold"`
	CanFail  string `json:"can_fail"`
	HoldsOn  string `json:"holds_on,omitzero"`
	FailsOn  string `json:"fails_on,omitzero"`

	HoldsOnRepeats int `json:"holds_on_repeats,omitzero"`
	FailsOnRepeats int `json:"fails_on_repeats,omitzero"`
}

// A Finding is lint's row for a finding.
type Finding struct {
	Kind     string   `json:"finding"`
	Level    string   `json:"level"`
	Property string   `json:"property"`
	File     string   `json:"file,omitzero"`
	Line     int      `json:"line,omitzero"`
	Message  string   `json:"message"`
	Likely   string   `json:"likely,omitzero"`
	Others   []string `json:"others,omitzero"`
}

// The levels of a finding.
const (
	Warning = "warning"
	Note    = "note"
)

// OfAssessment returns the row of a property.
func OfAssessment(s *spec.Spec, property int, a lint.Assessment) Assessment {
	p, place := s.Properties[property], s.Places[property]
	return Assessment{
		Property: p.Name, File: place.File, Line: place.Line, Says: prose.Meaning(p.Formula),
		CanHold: a.Hold.Answer.String(), CanFail: a.Fail.Answer.String(), HoldsOn: a.Hold.Example, FailsOn: a.Fail.Example,
		HoldsOnRepeats: a.Hold.Repeats, FailsOnRepeats: a.Fail.Repeats,
	}
}

// OfFinding returns the row of a finding.
func OfFinding(s *spec.Spec, f lint.Finding, spelling option.Spelling) Finding {
	place := s.Places[f.Property]
	row := Finding{
		Kind: string(f.Kind), Level: Warning, Property: s.Properties[f.Property].Name, File: place.File, Line: place.Line,
		Message: "it " + f.Text.In(spelling), Likely: f.Likely,
	}
	if f.Note {
		row.Level = Note
	}
	for _, other := range f.Others {
		row.Others = append(row.Others, s.Properties[other].Name)
	}
	return row
}
