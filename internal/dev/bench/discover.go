package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
)

var casesFound = regexp.MustCompile(`^# Found in .* in ([\d,]+) cases`)

func (b *bench) discover() error {
	if b.xes != "" {
		activities, cases, err := survey(b.xes)
		if err != nil {
			return err
		}
		from, to := activities[0], activities[len(activities)/2]
		one := contender{
			name: "check of one constraint", command: b.check("-f", fmt.Sprintf("Response[%s, %s]", from, to), b.xes),
			pattern: violatedCases, want: grouped(unanswered(cases, from, to, math.MaxInt64)),
		}
		if err := b.table("Finding the rules of a gzipped XES log.", one, b.finding("discover", b.xes, len(cases))); err != nil {
			return err
		}
	}
	const kinds, steps = 2000, 10
	cases := max(100_000/b.shrink, 6000) // fewer are too little evidence for any rule
	wide := func(name string, kind func(r *rand.Rand, id, step int) int) contender {
		return b.finding(name, b.file(name+".csv", func(w *bufio.Writer) {
			fmt.Fprintln(w, "case,event,time")
			r := rand.New(rand.NewPCG(1, 2))
			for i := range cases * steps {
				fmt.Fprintf(w, "%d,e%d,%d\n", i/steps, kind(r, i/steps, i%steps), i)
			}
		}), cases)
	}
	return b.table(fmt.Sprintf("Finding the rules of %s events of %s kinds.", grouped(cases*steps), grouped(kinds)),
		wide("workflows", func(_ *rand.Rand, id, step int) int { return (id*steps + step) % kinds }),
		wide("random", func(r *rand.Rand, _, step int) int { return min(step, 1) * (1 + r.IntN(kinds-1)) }))
}

func (b *bench) finding(name, log string, cases int) contender {
	return contender{name: name, command: []string{b.rulerunner, "discover", log}, pattern: casesFound, want: grouped(cases)}
}
