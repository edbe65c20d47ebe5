package translate

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// CompileLinear returns the linear rules of a formula. Every formula has them,
// unless it fails [grammar.Formula.Check] or reads frozen values in the past in
// a way that docs/language.md rules out.
func CompileLinear(f *grammar.Formula) (*linear.System, error) { return lower.Compile(f) }

// Rules are those of one property, in either construction: just one of Ground and Linear is set.
type Rules struct {
	Name    string
	Formula *grammar.Formula
	Ground  *System
	Linear  *linear.System
}
