package discovery

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/discover"
)

// Declare writes a Declare model, of rules that [IsDeclarable] has passed.
func (w *Writer) Declare() error {
	if err := w.head(); err != nil {
		return err
	}
	w.printf("\n")
	for _, k := range w.model.Kinds {
		if slices.ContainsFunc(w.model.Rules, func(r *discover.Rule) bool { return slices.Contains(slices.Concat(r.A, r.B), k) }) {
			w.printf("activity %s\n", k.Name)
		}
	}
	w.body(func(_ int, r *discover.Rule) string { return constraint(r) })
	return nil
}

// IsDeclarable reports whether a Declare model can have a rule. A model has no quotes, so some names do not read back.
func IsDeclarable(r *discover.Rule) bool {
	if !r.IsDeclare() || len(r.Guard) > 0 {
		return false
	}
	kinds, line := slices.Concat(r.A, r.B), constraint(r)
	var model strings.Builder
	for _, k := range kinds {
		fmt.Fprintf(&model, "activity %s\n", k.Name)
	}
	properties, _, err := grammar.ParseDeclare("", model.String()+line)
	if err != nil || len(properties) != 1 || printable.Line(line) != line {
		return false
	}
	return slices.EqualFunc(properties[0].Formula.Template().Args, kinds, func(arg *grammar.Formula, k *discover.Kind) bool {
		return arg.Observation.Name == k.Name
	})
}

// declared has the templates that Declare tools know by another name.
var declared = map[string]string{
	"same_value": "precedence", "same_value_response": "response", "different_value": "not_precedence",
	"at_least": "existence", "at_most": "absence", "co_existence": "co-Existence", "not_co_existence": "not_co-Existence",
}

func constraint(r *discover.Rule) string {
	words := strings.Split(cmp.Or(declared[r.Name], r.Name), "_")
	for i, word := range words {
		words[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	name := strings.Join(words, " ")
	switch {
	case r.Name == "at_most":
		name += fmt.Sprint(r.Count + 1)
	case r.Count > 0:
		name += fmt.Sprint(r.Count)
	}
	if len(r.B) == 0 {
		return fmt.Sprintf("%s[%s] | |", name, r.A[0].Name)
	}
	condition := ""
	if r.Field() != "" {
		condition = "same " + r.Field()
	}
	return fmt.Sprintf("%s[%s, %s] | |%s |%s", name, r.A[0].Name, r.B[0].Name, condition, timeCondition(r.Within))
}

func timeCondition(within time.Duration) string {
	if within == 0 {
		return ""
	}
	for i, unit := range []time.Duration{24 * time.Hour, time.Hour, time.Minute} {
		if within%unit == 0 {
			return fmt.Sprintf("0,%d,%c", within/unit, "dhm"[i])
		}
	}
	return "0," + strconv.FormatFloat(within.Seconds(), 'f', -1, 64) + ",s"
}
