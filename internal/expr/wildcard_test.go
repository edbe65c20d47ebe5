package expr

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

// asRegexp is the plain twin of a wildcard.
func asRegexp(pattern string) *regexp.Regexp {
	wildcards := strings.NewReplacer(`\\`, `\\`, `\*`, `.*`, `\?`, `.`)
	return regexp.MustCompile(`(?is)^` + wildcards.Replace(regexp.QuoteMeta(pattern)) + `$`)
}

func TestWildcardsAgainstRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	word := func(letters string) (text string) {
		for range random.IntN(6) {
			text += string([]rune(letters)[random.IntN(len([]rune(letters)))])
		}
		return text
	}
	fitting := 0
	for range 2000 {
		pattern := word(`***??aaks\É`)
		w, twin := newWildcard(pattern), asRegexp(pattern)
		for range 10 {
			text := word("aaAKſ\\é*\n")
			if got := w.fits([]byte(text)); got != twin.MatchString(text) {
				t.Fatalf("%q like %q is %v", text, pattern, got)
			} else if got {
				fitting++
			}
		}
	}
	if fitting < 1000 {
		t.Errorf("only %d texts fit", fitting)
	}
}

func BenchmarkWildcard(b *testing.B) {
	const pattern = `*\temp\*.exe`
	for name, fits := range map[string]func([]byte) bool{"by hand": newWildcard(pattern).fits, "regexp": asRegexp(pattern).Match} {
		b.Run(name, func(b *testing.B) {
			text := []byte(`C:\Users\ann\AppData\Local\Temp\setup.log`)
			for b.Loop() {
				fits(text)
			}
		})
	}
}
