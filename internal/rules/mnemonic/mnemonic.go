// Package mnemonic makes identifiers that Prolog and Datalog accept, for the facts
// of ground rules and the nodes of linear rules: R[F b] is r_F_b, and [F b]? is maybe_F_b.
package mnemonic

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

const longest = 40

var (
	evaluation  = lazy.Regexp(`^\[(.*)\]([TF?])(\w*)$`)
	bookkeeping = lazy.Regexp(`^(R[\[{]|(open|shut|idle)\{|quiet\()`)
	values      = map[string]string{"T": "true", "F": "false", "?": "maybe"}
	operators   = strings.NewReplacer("<->", " iff ", "->", " implies ", "&", " and ", "|", " or ", "!", " not ", "{}", " empty ")
)

// Names returns a different identifier for each fact from 0 to count-1. Each
// starts with a lower-case word for the fact's role, which is never "next",
// "part", "cell", "run" or "last".
func Names[Fact ~int32](count int, notation func(Fact) string) []string {
	names := make([]string, count)
	taken := make(map[string]bool, count)
	for i := range names {
		name := identifier(notation(Fact(i)))
		if taken[name] {
			name = fmt.Sprintf("%s__%d", name, i)
		}
		names[i], taken[name] = name, true
	}
	return names
}

// identifier never has two underscores in a row, which leaves those to Names.
func identifier(fact string) string {
	switch part := evaluation().FindStringSubmatch(fact); {
	case part != nil:
		fact = values[part[2]] + part[3] + " " + part[1]
	case bookkeeping().MatchString(fact):
		fact = strings.ToLower(fact[:1]) + fact[1:]
	case fact == "END" || fact == "SUCCESS" || fact == "FAILURE":
		return strings.ToLower(fact)
	default:
		fact = "seen " + fact
	}
	name := strings.Join(strings.FieldsFunc(operators.Replace(fact), separates), "_")
	return strings.TrimSuffix(name[:min(len(name), longest)], "_")
}

func separates(r rune) bool {
	return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9')
}
