package needle

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func needlesOf(t *testing.T, pattern string) []Needle {
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		t.Fatal(err)
	}
	return Of(tree)
}

func TestNeedles(t *testing.T) {
	for pattern, want := range map[string]string{
		`disk full`:           "disk full",
		`(?i)^sudo`:           "^SUDO/i",
		`(?is)^(?:.*\.exe)$`:  ".EXE$/i",
		`.*a.*|b$`:            "a b$",
		`fail(ed|ure)`:        "failure failed",
		`user \w+ logged out`: "? logged out",
		`^.*oops`:             "?oops",
		`\bpanic\b`:           "?panic",
		`(?i:a)b`:             "?Ab",
		`a|\d+`:               "",
		`x?`:                  "",
	} {
		var got []string
		for _, n := range needlesOf(t, pattern) {
			mark := func(set bool, text string) string { return map[bool]string{true: text}[set && n.Decides] }
			got = append(got, map[bool]string{false: "?"}[n.Decides]+mark(n.AtStart, "^")+n.Text+mark(n.AtEnd, "$")+mark(n.AnyCase, "/i"))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s has the needles %q, want %s", pattern, got, want)
		}
	}
}

func TestLettersThatMayBeTakenForEachOtherFoldAlike(t *testing.T) {
	for r := range rune(0x20000) {
		if fold(r) != fold(unicode.SimpleFold(r)) || fold(r) != fold(unicode.ToLower(r)) {
			t.Fatalf("%U folds to %U, unlike another of its cases", r, fold(r))
		}
	}
}

// These have letters with three cases, with cases of different lengths, and bytes that are no UTF-8.
var (
	plainBits = []string{"a", "b", "ab", "A", "B", "k", "s", "S", " ", "\n", "Z", "[", "@", "aaaaabbbbbaaaaabbbbbaaaaabbbbbaaaaa"}
	oddBits   = []string{"\u212a", "ſ", "é", "É", "ς", "Σ", "İ", "i", "\ufffd", "\xff", "\xc3"}
)

func randomText(random *rand.Rand, most int, odd bool) (text string) {
	for range random.IntN(most + 1) {
		bits := plainBits
		if odd && random.IntN(3) == 0 {
			bits = oddBits
		}
		text += bits[random.IntN(len(bits))]
	}
	return text
}

func randomPattern(random *rand.Rand, depth int) string {
	if depth == 0 || random.IntN(4) == 0 {
		return regexp.QuoteMeta(strings.ToValidUTF8(plainBits[random.IntN(len(plainBits))]+randomText(random, 2, random.IntN(4) == 0), "\ufffd"))
	}
	shapes := []string{
		"%s%s", "%s%s", "(?:%s|%s)", "(?i:%s)%.0s", "(?i:%s)%.0s", "^%s%.0s", "%s$%.0s", "(%s)?%s", "(%s)+%s", "(%s)*%s", "(%s){2}%s", "%s.*%s",
		"(?s:^.*)%s%.0s", "%s(?s:.*$)%.0s", "^.*%s%.0s", ".*%s%.0s", "%s[ab]%s", "%s[^a]%s", `\b%s%.0s`, "(?m:^%s$)%.0s", "%s.%s", "%s[kK]%.0s",
	}
	return fmt.Sprintf(shapes[random.IntN(len(shapes))], randomPattern(random, depth-1), randomPattern(random, depth-1))
}

// FuzzScanner holds the scanner to regexp: it misses no match, and is never sure of a wrong one.
func FuzzScanner(f *testing.F) {
	for seed := range uint64(150) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 26))
		var patterns []*regexp.Regexp
		var needles [][]Needle
		for len(patterns) < 30 {
			if pattern := randomPattern(random, 3); needlesOf(t, pattern) != nil {
				patterns, needles = append(patterns, regexp.MustCompile(pattern)), append(needles, needlesOf(t, pattern))
			}
		}
		scanner, sureMatches := NewScanner(needles), 0
		for range 60 {
			text := []byte(randomText(random, 6, random.IntN(3) == 0))
			if random.IntN(4) == 0 { // so that a needle lies across two windows
				text = append([]byte(strings.Repeat("-", window-random.IntN(50))), text...)
			}
			found := map[int]bool{}
			for i, sure := range scanner.Scan(text) {
				found[i] = found[i] || sure
			}
			for i, pattern := range patterns {
				sure, possible := found[i]
				if matches := pattern.Match(text); matches && !possible || !matches && sure {
					t.Fatalf("%q on %q: regexp says %t, but the scanner says possible %t and sure %t", pattern, text, matches, possible, sure)
				}
				if sure {
					sureMatches++
				}
			}
		}
		if sureMatches == 0 && seed < 5 {
			t.Error("no needle has decided a match")
		}
	})
}

func TestARegexpFindsWhatThePlainOneDoes(t *testing.T) {
	random, spared, found := rand.New(rand.NewPCG(2, 26)), 0, 0
	for range 400 {
		pattern := randomPattern(random, 3)
		ours, err := Compile(pattern)
		if err != nil {
			t.Fatal(err)
		}
		for range 30 {
			text := []byte(randomText(random, 8, random.IntN(3) == 0))
			want := ours.Regexp.FindSubmatchIndex(text)
			if got := ours.FindSubmatchIndex(text); !slices.Equal(got, want) || ours.Match(text) != (want != nil) {
				t.Fatalf("%q on %q gives %v, want %v", pattern, text, got, want)
			}
			if !ours.mayMatch(text) {
				spared++
			}
			if ours.scanner != nil && want != nil {
				found++
			}
		}
	}
	if spared == 0 || found == 0 {
		t.Errorf("the needles spared %d texts, and let %d matches through", spared, found)
	}
}
