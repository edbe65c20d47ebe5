package grammar_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// softWords are operators or functions in some places, and names everywhere else.
var softWords = strings.Fields(`always eventually never next within historically once previously since until implies
	abs len weekday lower distinct sum min max avg count contains startswith endswith like cidr has`)

// inLetters returns a random text with operators in letters and signs, in which each "@" stands for a name.
func inLetters(random func(int) int, size int) string {
	pick := func(choices ...string) string { return choices[random(len(choices))] }
	if size <= 1 {
		return pick("@", "@", "@", "@", "@ > 1", "@>-1", "@ <-1", `@ != "a"`, `@!~"a"`, `@ =~ "a"`, "@ in (1, 2)", `@ not in ("a")`,
			`@ has "a"`, "@ has -1", "@ == true", "@ < 2024-06-30", "exists(@)", "O O(@ == $@)")
	}
	left := inLetters(random, size/2)
	switch random(4) {
	case 0:
		return pick("!", "not ", "G ", "GF ", "W ", "<>", "[] ", "F[0,5s] ", "X[2]", "with(@) ") + left
	case 1:
		return strings.Replace(pick("(_)", "G(_)", "existence(_, 2)", "response(@, _)", "count(@)>=5and _"), "_", left, 1)
	}
	return left + pick(" & ", "|", " and ", " or ", "->", " <-> ", " U ", " W ", " W W ", " R[0,2] ", " M ", " # why\n&") + inLetters(random, size-size/2)
}

// A formula in letters means the same, and prints the same, whether its names are soft words or not.
func TestSoftWordsAreNamesWhereANameCanStand(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		soft := inLetters(random, 1+random(8))
		plain := soft
		for strings.Contains(soft, "@") {
			word := softWords[random(len(softWords))]
			if word == "has" && strings.Contains(soft, "@ has") { // "F has has 1" has never been read
				continue
			}
			soft, plain = strings.Replace(soft, "@", word, 1), strings.Replace(plain, "@", "plain_"+word, 1)
		}
		want := grammar.MustParse(plain)
		got, err := grammar.Parse(soft)
		if err != nil {
			t.Fatal(err)
		}
		wording, _ := got.Wording(math.MaxInt)
		unmark := strings.NewReplacer("plain_", "").Replace
		if tree(got) != unmark(tree(want)) || got.String() != unmark(want.String()) || wording != got.String() {
			t.Fatalf("%s reads as %s and is shown as %s, want %s", soft, got, wording, unmark(want.String()))
		}
	})
}
