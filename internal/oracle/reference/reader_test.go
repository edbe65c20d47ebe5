package reference_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// productions is a grammar of comparisons. A word in capitals and angle brackets is replaced by one of its texts.
var productions = map[string][]string{
	"<TEST>": {
		"<NUMBER> <CMP> <NUMBER> + 0", "<NUMBER> * 1 <CMP> (<NUMBER>)", "<NUMBER> - <NUMBER> <CMP> <CONSTANT>",
		"took <CMP> <SPAN> + 0s", "<SPAN> + 0s <CMP> 1s", "end - start <CMP> <SPAN> + 0s", "start + <SPAN> + 0s <CMP> 2024-06-30T14:00:00Z",
		"start <CMP> 08:00", "end + 30m <CMP> 14:30:00",
		"word <NOT>contains <TEXTS>", "word <NOT>startswith <TEXTS>", "word <NOT>endswith <TEXTS>", "word <NOT>like <PATTERNS>",
		"lower(word) <EQ> <TEXT>", "lower(word) <NOT>in (<TEXT>, <TEXT>)", "lower(word) <EQ> lower(other)",
		"list has like <PATTERNS>", "word has like <PATTERNS>", `list has =~ "^a.?$"`,
		"ip <NOT>in cidr(<RANGE>)", "ip <NOT>in cidr(<RANGE>, <RANGE>)",
	},
	"<NUMBER>": {
		"x", "y", "x", "y", "<CONSTANT>", "<CONSTANT>", "len(word)", "len(list)", "weekday(start)", "abs(<NUMBER>)", "-(<NUMBER>)",
		"(<NUMBER> + <NUMBER>)", "(<NUMBER> - <NUMBER>)", "(<NUMBER> * <NUMBER>)", "(<NUMBER> / <NUMBER>)", "(took / 1s)",
	},
	"<CONSTANT>": {"0", "1", "2", "3", "7", "0.1", "0.3", "-1.5", "0x10", "1e19"},
	"<SPAN>":     {"took", "250ms", "1s", "1h30m", "2 * took", "took / 3", "(<SPAN> - 0.5s)"},
	"<CMP>":      {"==", "!=", "<", "<=", ">", ">="},
	"<EQ>":       {"==", "!="},
	"<NOT>":      {"", "not "},
	"<TEXT>":     {`"a"`, `"ab"`, `"B"`, `"éa"`, `"."`, "`\\`", `"k"`},
	"<TEXTS>":    {"<TEXT>", "(<TEXT>, <TEXT>)"},
	"<PATTERN>":  {`"a*"`, `"*B"`, `"?"`, `"?a"`, `"*a*b*"`, `"É*"`, `"a.b"`, "`*\\*`", `"*"`, `"k"`, `"a??"`},
	"<PATTERNS>": {"<PATTERN>", "(<PATTERN>, <PATTERN>)"},
	"<RANGE>":    {`"10.0.0.0/8"`, `"10.1.2.0/31"`, `"0.0.0.0/0"`, `"fd00::/8"`, `"::1/128"`},
}

var (
	numbers = []string{"0", "1", "2", "-3", "0.1", "0.2", "1.50", "0x10", "1e-3", "9223372036854775807", "-9223372036854775808", "many"}
	words   = []string{"a", "ab", "AB", "aB.b", "a.b", "Éa", "éa", `a\b`, "a\nb", "K", "b"}
	times   = []string{
		"2024-06-30T14:00:00Z", "2024-06-30T07:59:59.5+09:00", "2024-06-30T23:30:00-05:00", "2024-06-30T14:00:01Z", "1969-12-31T08:00:00Z",
	}
	fieldValues = map[string][]string{
		"x": numbers, "y": numbers, "word": words, "other": words, "start": times, "end": times,
		"took": {"250ms", "0.5s", "1s", "3s", "1h30m", "-1s", "0s"},
		"ip":   {"10.1.2.1", "10.1.2.2:80", "11.0.0.1", "::ffff:10.0.0.1", "[fd00::1]:443", "[::1]", "fe00::1", "10.1.2"},
	}
	nonterminal = regexp.MustCompile(`<[A-Z]+>`)
)

func expand(random *rand.Rand, text string) string {
	return nonterminal.ReplaceAllStringFunc(text, func(word string) string {
		return expand(random, productions[word][random.IntN(len(productions[word]))])
	})
}

// randomCell returns a cell, and the same as a line of JSON.
func randomCell(random *rand.Rand) (reference.Cell, []byte) {
	c, members := reference.Cell{Fields: map[string]string{}}, map[string]any{"event": "e"}
	for _, name := range []string{"x", "y", "word", "other", "start", "end", "took", "ip"} {
		if random.IntN(8) > 0 {
			c.Fields[name] = fieldValues[name][random.IntN(len(fieldValues[name]))]
			members[name] = c.Fields[name]
		}
	}
	if random.IntN(8) > 0 {
		items := words[random.IntN(len(words)-2):][:random.IntN(3)]
		c.Lists, members["list"] = map[string][]string{"list": items}, items
	}
	line, _ := json.Marshal(members) // texts and lists of texts always have a JSON
	return c, line
}

func TestTheReaderShowsWhatTheReferenceDoes(t *testing.T) {
	const longest = 80 // so that no number comes near the limit of digits
	random := rand.New(rand.NewPCG(1, 1))
	var schema event.Schema
	for len(schema.Observations) < 600 {
		text := expand(random, "<TEST>")
		f, err := grammar.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if len(text) <= longest && len(f.Observation.Fields()) > 0 {
			schema.Observations = append(schema.Observations, f.Observation)
		}
	}
	records, err := reader.NewRecords("test", reader.Options{Schema: schema, Reading: option.Reading{Lenient: true, NoCase: true}})
	if err != nil {
		t.Fatal(err)
	}
	outcomes := map[string]bool{}
	for range 200 {
		c, line := randomCell(random)
		b, err := records.JSON(line, reader.Context{Time: event.NoTime})
		if err != nil {
			t.Fatal(err)
		}
		labels := schema.Labels(b, 0)
		for _, o := range schema.Observations {
			want := reference.Shows(o, c)
			if slices.Contains(labels, o.Label()) != want {
				t.Fatalf("%s on %s should be %t", o, line, want)
			}
			outcomes[fmt.Sprint(o.Comparator, want)] = true
		}
	}
	const comparators = 20
	if len(outcomes) != 2*comparators {
		t.Errorf("not every comparator both held and failed: %v", outcomes)
	}
}
