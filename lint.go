package rulerunner

import (
	"context"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/lint"
)

// A Review is what [Spec.Lint] has to say.
type Review struct {
	// Properties is in the order of the spec, and Findings in the order of their properties.
	Properties []Assessment
	Findings   []Finding
}

// An Assessment says what a property means, and whether it can hold and fail. It marshals as a line of "lint --output jsonl".
type Assessment struct {
	Property string
	// File is empty, and Line is 0, for a property that is in no file.
	File string
	Line int
	// Says is the property as a sentence.
	Says string
	// CanHold and CanFail are "yes", "no" or "unknown". A "no" is proved. A "yes" has a shortest
	// example in HoldsOn or FailsOn, in the notation of a trace, which a monitor has confirmed.
	CanHold, CanFail string
	HoldsOn, FailsOn string
	// If cases are endless, so many of an example's last cells come again and again.
	HoldsOnRepeats, FailsOnRepeats int
}

// A Finding is something that may be wrong with a property. It marshals as a line of "lint --output jsonl".
type Finding struct {
	// Kind is one of those in docs/lint.md. Level is "warning", or "note" for what may well be meant.
	Kind, Level string
	Property    string
	File        string
	Line        int
	// Message says what is wrong. Likely, if not empty, is the rule that was probably meant.
	Message, Likely string
	// Others has the other properties of a conflict, or those that this one follows from.
	Others []string
}

// MarshalJSON implements json.Marshaler.
func (a Assessment) MarshalJSON() ([]byte, error) { return json.Marshal(row.Assessment(a), row.JSON) }

// MarshalJSON implements json.Marshaler.
func (f Finding) MarshalJSON() ([]byte, error) { return json.Marshal(row.Finding(f), row.JSON) }

// Lint looks for properties that are not the rule that was meant, as "rulerunner lint" does.
// The log may be nil. If it is not, it is read whole, and the properties are held against its shape.
func (s *Spec) Lint(ctx context.Context, log io.Reader, o Options) (*Review, error) {
	settings := lint.Options{Budget: o.Budget, Ending: lint.EndingOf(s.flags(o).OpenEnded, o.Endless)}
	rules, err := s.translated(o)
	if err != nil {
		return nil, err
	}
	if log != nil {
		input, running, err := s.input(log, o)
		if err != nil {
			return nil, err
		}
		settings.Log, err = lint.Read(ctx, input, running)
		if err != nil {
			return nil, reword(err)
		}
	}
	report, err := lint.Run(ctx, rules, settings)
	if err != nil {
		return nil, err
	}
	review := &Review{}
	for p, a := range report.Assessments {
		review.Properties = append(review.Properties, Assessment(row.OfAssessment(s.spec, p, a)))
	}
	for _, f := range report.Findings {
		review.Findings = append(review.Findings, Finding(row.OfFinding(s.spec, f, optionName)))
	}
	return review, nil
}
