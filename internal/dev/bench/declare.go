package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/trace"
)

var (
	templates = []string{
		"Response", "Precedence", "Succession", "Alternate Response", "Alternate Precedence", "Chain Response", "Chain Precedence",
		"Responded Existence", "Co-Existence", "Choice", "Not Succession", "Not Chain Succession", "Not Co-Existence",
	}
	timeConditions = []string{"0,30,s", "0,5,m", "0,1,h", "0,8,h", "0,1,d", "0,7,d", "0,30,d", "1,60,m", "1,14,d"}
)

// model is up to 1,000 different constraints that begin with first. If mixed, every other
// one has a time condition, starting with first, and a tenth ask for the same resource.
func model(first string, activities []string, mixed bool) []string {
	constraints, pairs := []string{first + either(mixed, " | | |0,7,d", "")}, []string{first}
	random := rand.New(rand.NewPCG(1, 2))
	for len(constraints) < min(1000, (len(templates)-1)*len(activities)*(len(activities)-1)) {
		pair, template := random.Perm(len(activities)), templates[random.IntN(len(templates))]
		c := fmt.Sprintf("%s[%s, %s]", template, activities[pair[0]], activities[pair[1]])
		timed, same := mixed && len(constraints)%2 == 0, mixed && len(constraints)%20 >= 18
		// A choice has no activation to compare with.
		if slices.Contains(pairs, c) || same && template == "Choice" {
			continue
		}
		pairs = append(pairs, c)
		if timed || same {
			condition := timeConditions[random.IntN(len(timeConditions))]
			c += fmt.Sprintf(" | |%s |%s", either(same, "same org:resource", ""), either(timed, condition, ""))
		}
		constraints = append(constraints, c)
	}
	return constraints
}

func (b *bench) declare() error {
	if b.xes == "" {
		fmt.Print("No -xes log was given, so its table is left out.\n\n")
		return nil
	}
	activities, cases, err := survey(b.xes)
	if err != nil {
		return err
	}
	from, to := activities[0], activities[len(activities)/2]
	check := func(name, file string, constraints []string, within time.Duration) contender {
		return contender{
			name: name, command: b.check("--spec", b.text(file, strings.Join(constraints, "\n")+"\n"), b.xes),
			pattern: regexp.MustCompile(`^ *([\d,]+) .*  ` + regexp.QuoteMeta(constraints[0])), want: grouped(unanswered(cases, from, to, within)),
		}
	}
	first := fmt.Sprintf("Response[%s, %s]", from, to)
	plain, mixed := model(first, activities, false), model(first, activities, true)
	return b.table("Declare constraints on a gzipped XES log.",
		check("one constraint", "one.decl", plain[:1], math.MaxInt64),
		check(grouped(len(plain))+" constraints", "plain.decl", plain, math.MaxInt64),
		check(grouped(len(mixed))+", half with a time condition and a tenth with `same`", "mixed.decl", mixed, 7*24*time.Hour),
		contender{name: "gzip -dc", command: []string{"gzip", "-dc", b.xes}, pattern: regexp.MustCompile(`</(log)>`), want: "log"})
}

// A step is an event of a case.
type step struct {
	activity string
	time     time.Duration
}

// unanswered counts, with a plain loop, the cases in which one activity is not followed by another in time.
func unanswered(cases [][]step, from, to string, within time.Duration) (n int) {
	for _, steps := range cases {
		for i, s := range steps {
			answers := func(later step) bool { return later.activity == to && later.time-s.time <= within }
			if s.activity == from && !slices.ContainsFunc(steps[i:], answers) {
				n++
				break
			}
		}
	}
	return n
}

// survey reads a log's cases, and lists its activities as they turn up.
func survey(path string) (activities []string, cases [][]step, err error) {
	r, err := trace.Open(context.Background(), path, trace.Options{Details: true})
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	var current []step
	for {
		batch, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		if len(batch.Times) != len(batch.Details) {
			return nil, nil, errors.New("the log needs times")
		}
		next := 0
		for _, span := range batch.Spans {
			for range span.Len {
				activity := batch.Details[next].Event
				if !slices.Contains(activities, activity) {
					activities = append(activities, activity)
				}
				current = append(current, step{activity, time.Duration(batch.Times[next])})
				next++
			}
			if span.Last {
				cases, current = append(cases, current), nil
			}
		}
	}
	if len(activities) < 2 {
		return nil, nil, errors.New("the log needs at least two activities")
	}
	return activities, cases, nil
}
