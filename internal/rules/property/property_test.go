package property

import (
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

// Another engine may run only ground rules, so it keeps those that the native one passes over.
func TestOnlyTheNativeEngineLeavesGroundRulesForSpeed(t *testing.T) {
	for formula, nativeGround := range map[string]bool{"G(a -> F[12,200] b)": true, "G(a -> F[13,14] b)": false, "G(a -> O[0,201] b)": false} {
		for _, native := range []bool{false, true} {
			p, err := Compile("", grammar.MustParse(formula), Options{Native: native})
			if err != nil || (p.Ground != nil) != (nativeGround || !native) {
				t.Errorf("%s, for the native engine: %t; got %+v, %v", formula, native, p, err)
			}
		}
	}
}
