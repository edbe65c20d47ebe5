package testenv

import (
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Property checks a property on a fixed sequence of random cases. The flags
// -rapid.seed and -rapid.checks choose other cases, or more.
func Property(t *testing.T, checks int, property func(t *rapid.T, random func(n int) int)) {
	t.Helper()
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(checks), "rapid.nofailfile": "true"} {
		if given[name] {
			continue
		}
		if err := flag.Lookup(name).Value.Set(value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		property(t, func(n int) int {
			// Rapid favours small integers, which would make most formulas alike.
			// Bits are even, and still shrink towards zero.
			r := 0
			for range 12 {
				r *= 2
				if rapid.Bool().Draw(t, "") {
					r++
				}
			}
			return r * n >> 12
		})
	})
}
