package lint

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// model returns constraints that all hold if the activities come once each, in order.
func model(constraints, activities int) string {
	templates := []string{
		"Response", "Precedence", "Succession", "Alternate Response", "Alternate Precedence", "Responded Existence", "Co-Existence", "Choice",
	}
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for range constraints {
		a := random.IntN(activities - 1)
		b := a + 1 + random.IntN(activities-1-a)
		if n := random.IntN(len(templates) + 2); n < len(templates) {
			fmt.Fprintf(&text, "%s[step %d, step %d]\n", templates[n], a, b)
		} else {
			fmt.Fprintf(&text, "%s[step %d, step %d]\n", []string{"Not Response", "Not Chain Succession"}[n-len(templates)], b, a)
		}
	}
	return text.String()
}

func parsed(b *testing.B, text string) *spec.Spec {
	s, err := spec.Parse("model.decl", text)
	if err != nil {
		b.Fatal(err)
	}
	return s
}

// BenchmarkStartUp compares the cheap rules with reading and translating 1,000 constraints.
func BenchmarkStartUp(b *testing.B) {
	var timed strings.Builder
	n := 0
	for line := range strings.Lines(model(1000, 24)) {
		n++
		if n%2 == 0 && !strings.HasPrefix(line, "Choice") {
			line = fmt.Sprintf("%s |A.amount > %d | |0,%[2]d,h\n", strings.TrimSpace(line), n)
		}
		timed.WriteString(line)
	}
	b.Run("plain", func(b *testing.B) { benchmarkStartUp(b, model(1000, 24)) })
	b.Run("half with conditions", func(b *testing.B) { benchmarkStartUp(b, timed.String()) })
}

func benchmarkStartUp(b *testing.B, text string) {
	b.Run("translate", func(b *testing.B) {
		for b.Loop() {
			parsed(b, text)
		}
	})
	b.Run("cheap rules", func(b *testing.B) {
		s := parsed(b, text)
		for b.Loop() {
			NewWatch(s, false, func(n warning.Notice) { b.Fatal(n) }).Finish(&runner.Summary{Events: 2, Tallies: make([]runner.Tally, 1000)})
		}
	})
}

func BenchmarkLint(b *testing.B) {
	for _, activities := range []int{24, 200} {
		b.Run(fmt.Sprint(activities, " activities"), func(b *testing.B) {
			s := parsed(b, model(1000, activities))
			for b.Loop() {
				r, err := Run(b.Context(), s, Options{})
				if err != nil {
					b.Fatal(err)
				}
				counts := map[Kind]int{}
				for _, f := range r.Findings {
					counts[f.Kind]++
					if f.Kind == undecided {
						b.Log(f.Notice(s))
					}
				}
				b.Log(counts)
			}
		})
	}
}
