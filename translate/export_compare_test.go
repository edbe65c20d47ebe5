package translate_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner"
	"github.com/rulerunner/rulerunner/translate"
)

var (
	// The fields x and y are numbers, t is any text, u is ASCII, d is a duration, and g may be a list. "" is missing.
	numberValues = []string{"", "0", "-0", "1", "2", "2.0", "2.50", "-2.5", "0.1", "0.3", "007", "+3", "1e1", "500", "503", "499.999"}
	textValues   = []string{"", "a", "ab", "ba", "B", "7", "007", "7.0", "10", "true", "TRUE", "false", "é", "zé"}
	fieldValues  = map[string][]string{
		"x": numberValues, "y": numberValues, "t": textValues, "g": textValues, "u": {"", "a", "A", "aB", "Ab", "7", "True", "@["},
		"d": {"", "0", "250ms", "0.25s", "1m30s", "90s", "1.5m", "-2s", "7us", "1h", "1d", "3ns"},
	}

	comparisonForms = []string{
		"NUMBER ORDER CONSTANT", "t ORDER TEXT", "NUMBER ORDER TEXT", "NUMBER MEMBER (CONSTANT, CONSTANT)", "t MEMBER (TEXT, TEXT)",
		"t MEMBER (7, TEXT)", "t MEMBER (TEXT, 10, true)", "t == true", "t != false", "exists(t)", "exists(g)", "g has TEXT", "g has 7", "g has true",
		"t SEARCH TEXT", "t not SEARCH (TEXT, TEXT)", "TERM ORDER TERM", "TERM ORDER CONSTANT", "x ORDER y + 0", "x ORDER 0x3", "len(t) ORDER len(g)",
		"d ORDER DURATION", "d / 1s ORDER NUMBER + 0", "x * 1ms ORDER DURATION", "lower(u) MEMBER (TEXT, TEXT)", "lower(u) != TEXT",
		"with(u) X(lower(u) == lower($u))", "with(d) X(d ORDER $d + DURATION)", "X(max(d) ORDER DURATION)", "X(distinct(lower(u)) == 2)",
		// These are computed fields, and comparisons in aggregates.
		"with(x) X(y ORDER $x + CONSTANT)", "with(x) X(y - 1 ORDER $x / 3)", "with(x) X(x + 0 ORDER $x)", "with(t) X(len(t) ORDER len($t))",
		"X(sum(TERM, NUMBER > CONSTANT) ORDER TERM)", "X(count(t MEMBER (TEXT, 7)) ORDER len(t))", "with(x) X(x == $x | x ORDER CONSTANT)",
	}
	placeholders = map[string][]string{
		"NUMBER": {"x", "y"}, "ORDER": {"==", "!=", "<", "<=", ">", ">="}, "MEMBER": {"in", "not in"},
		"DURATION": {"250ms", "90s", "1h"},
		"SEARCH":   {"contains", "startswith", "endswith"},
		"CONSTANT": {"0", "2", "2.5", "-2.5", "0.1", "7", "10", "500", "5e2"},
		"TEXT":     {`"a"`, `"b"`, `"ab"`, `"7"`, `"007"`, `"2.0"`, `"true"`, `"é"`},
		"TERM":     {"NUMBER + NUMBER", "x - y", "3 * NUMBER", "x / y", "x / 3 * 3", "abs(x - y)", "-NUMBER + 0.2", "0.1 * x * y", "len(t) + NUMBER"},
	}
	placeholder = regexp.MustCompile(`DURATION|NUMBER|ORDER|MEMBER|SEARCH|CONSTANT|TEXT|TERM`)
)

func pick(random *rand.Rand, from []string) string { return from[random.IntN(len(from))] }

func filledIn(random *rand.Rand, form string) string {
	return placeholder.ReplaceAllStringFunc(form, func(name string) string { return filledIn(random, pick(random, placeholders[name])) })
}

// randomCell returns the fields of an event as JSON, and as a cell.
func randomCell(random *rand.Rand) (object []byte, cell string) {
	fields := map[string]any{"event": "e"}
	var items []string
	for _, name := range slices.Sorted(maps.Keys(fieldValues)) {
		text := pick(random, fieldValues[name])
		switch {
		case name == "g" && random.IntN(3) > 0:
			list := []string{pick(random, textValues[1:]), pick(random, textValues[1:])}[:random.IntN(3)]
			quoted := ""
			if len(list) > 0 {
				quoted = "'" + strings.Join(list, "', '") + "'"
			}
			fields[name], items = list, append(items, "g = ["+quoted+"]")
		case text == "" && random.IntN(2) == 0:
		case text == "503" || text == "7":
			fields[name], items = json.Number(text), append(items, name+" = "+text)
		default:
			fields[name], items = text, append(items, name+" = '"+text+"'")
		}
	}
	object, _ = json.Marshal(fields)
	return object, "[" + strings.Join(items, ", ") + "]"
}

// The file makes of a cell's fields just what check makes of them.
func TestComparisonsMeanWhatCheckMeans(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var x translate.Export
	var specText strings.Builder
	for i := range 3 * len(comparisonForms) {
		name, formula := fmt.Sprint("p", i), filledIn(random, comparisonForms[i%len(comparisonForms)])
		fmt.Fprintf(&specText, "%s: %s\n", name, formula)
		if strings.Contains(formula, "X(") || i%2 == 0 {
			x.Properties = append(x.Properties, linearRules(t, name, formula))
		} else {
			x.Properties = append(x.Properties, groundRules(t, name, formula))
		}
	}
	spec := rulerunner.MustParseSpec(specText.String())
	var goals []string
	for range 40 {
		first, firstCell := randomCell(random)
		second, secondCell := randomCell(random)
		log := bytes.NewReader(slices.Concat(first, []byte("\n"), second, []byte("\n")))
		results, err := spec.Check(t.Context(), log, rulerunner.Options{Format: "jsonl", Decimal: "point", NoCase: true})
		if err != nil || len(results) != len(x.Properties) {
			t.Fatalf("%d results: %v", len(results), err)
		}
		var holding []string
		for _, r := range results {
			if r.Verdict.Holds() {
				holding = append(holding, r.Property)
			}
		}
		goals = append(goals, fmt.Sprintf("holds_just([%s, %s], [%s])", firstCell, secondCell, strings.Join(holding, ", ")))
	}
	const helpers = `
holds_just(Trace, Names) :-
    \+ ( check(Name, Trace, Verdict), ( member(Name, Names) -> Verdict \== satisfied ; Verdict \== violated ), throw(differs(Name, Trace)) ).
`
	for _, p := range provers {
		if p.isCHR() { // it reads cells with the same code
			continue
		}
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			own := slices.Clone(goals)
			for i := 0; p.name == "swipl" && i < len(own); i++ { // the test runs it without a locale
				own[i] = strings.ReplaceAll(own[i], "é", `\xE9\`)
			}
			p.proveAll(t, append(p.program(t, x).Bytes(), helpers...), own)
			if t.Failed() {
				t.Log(specText.String())
			}
		})
	}
}
