package lower

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

// A with may be left with nothing to freeze, or freeze one field as text and as a number.
func TestRuleOfAWith(t *testing.T) {
	for formula, freezes := range map[string]int{
		"with(x) X(a U (y == $x S true))": 0,
		"with(x) X(y == $x)":              1,
		"with(x) X(y == $x & z > $x)":     1,
	} {
		system, err := Compile(grammar.MustParse(formula))
		if err != nil {
			t.Fatal(err)
		}
		texts, _ := Text{System: system}.RuleTexts()
		if all := strings.Join(texts, "\n"); strings.Count(all, "x is $x") != freezes || !strings.Contains(all, "{with(x)") {
			t.Errorf("%s has the rules\n%s", formula, all)
		}
	}
}
