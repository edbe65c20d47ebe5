package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/trace"
)

var violatedCases = regexp.MustCompile(`^([\d,]+) of [\d,]+ cases violated`)

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func (b *bench) eventLog() error {
	if b.xes == "" {
		fmt.Print("No -xes log was given, so its table is left out.\n\n")
		return nil
	}
	activities, unanswered, err := survey(b.xes)
	if err != nil {
		return err
	}
	templates := []string{
		"Response", "Precedence", "Succession", "Alternate Response", "Alternate Precedence", "Chain Response", "Chain Precedence",
		"Responded Existence", "Co-Existence", "Choice", "Not Succession", "Not Chain Succession", "Not Co-Existence",
	}
	first := fmt.Sprintf("Response[%s, %s]", activities[0], activities[len(activities)/2])
	model := []string{first}
	for random := rand.New(rand.NewPCG(1, 2)); len(model) < min(1000, len(templates)*len(activities)*(len(activities)-1)); {
		pair := random.Perm(len(activities))
		if c := fmt.Sprintf("%s[%s, %s]", templates[random.IntN(len(templates))], activities[pair[0]], activities[pair[1]]); !slices.Contains(model, c) {
			model = append(model, c)
		}
	}
	in := inputs{dir: b.dir}
	declare := func(name string, constraints []string) contender {
		command := []string{b.rulerunner, "check", "--spec", in.text(name+".decl", strings.Join(constraints, "\n")), b.xes}
		return contender{name, command, regexp.MustCompile(`^ *([\d,]+) .*` + regexp.QuoteMeta(first)), grouped(unanswered)}
	}
	one, many := declare("one constraint", model[:1]), declare(grouped(len(model))+" constraints", model)
	if in.err != nil {
		return in.err
	}
	return b.table("Declare constraints on a gzipped XES log.", one, many,
		contender{"gzip -dc", []string{"gzip", "-dc", b.xes}, regexp.MustCompile(`</(log)>`), "log"})
}

// survey lists a log's activities as they turn up, and counts with a plain loop
// the cases in which the first is not followed by the middle one.
func survey(path string) (activities []string, unanswered int, err error) {
	r, err := trace.Open(context.Background(), path, trace.Options{Details: true})
	if err != nil {
		return nil, 0, err
	}
	defer r.Close()
	var cases [][]int
	var current []int
	for {
		batch, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, 0, err
		}
		details := batch.Details
		for _, span := range batch.Spans {
			for _, d := range details[:span.Len] {
				if !slices.Contains(activities, d.Event) {
					activities = append(activities, d.Event)
				}
				current = append(current, slices.Index(activities, d.Event))
			}
			if details = details[span.Len:]; span.Last {
				cases, current = append(cases, current), nil
			}
		}
	}
	if len(activities) < 2 {
		return nil, 0, errors.New("the log needs at least two activities")
	}
	for _, events := range cases {
		waiting := false
		for _, e := range events {
			waiting = e == 0 || waiting && e != len(activities)/2
		}
		if waiting {
			unanswered++
		}
	}
	return activities, unanswered, nil
}

const tenProperties = `
response(order, pay)
precedence(pay, ship)
alternate_response(pack, ship)
chain_response(order, check)
absence(pay, 2)
existence(close)
not_succession(close, ship)
G(ship -> O pack)
G(check -> F[0,3] pay)
co_existence(pack, ship)
`

// orders writes cases of five or six events. Each wave of them is open at once,
// and its cases come in another order for each event. Every hundredth is not paid.
func orders(cases, wave int) func(*bufio.Writer) {
	return func(w *bufio.Writer) {
		fmt.Fprintln(w, "case,event")
		strides := []int{1, 7919, 104729, 15485863, 32452843, 49979687} // primes, so each is a permutation
		for first := 0; first < cases; first += wave {
			for step, event := range []string{"order", "check", "pay", "pack", "ship", "close"} {
				for i := range wave {
					if id := first + i*strides[step]%wave; event != "pay" || id%100 != 0 {
						fmt.Fprintf(w, "order-%07d,%s\n", id, event)
					}
				}
			}
		}
	}
}

func (b *bench) orders(in *inputs, name string, cases, wave int, flags ...string) contender {
	command := []string{b.rulerunner, "check", "--spec", in.text("ten.ltl", tenProperties), in.file(fmt.Sprintf("%d-%d.csv", cases, wave), orders(cases, wave))}
	c := contender{grouped(cases) + name, append(command, flags...), violatedCases, grouped((cases + 99) / 100)}
	if slices.Contains(flags, "jsonl") {
		c.pattern, c.want = regexp.MustCompile(`"case":"([^"]*)".*"violated"`), "order-0000000"
	}
	return c
}

func (b *bench) openCases() error {
	in, n := inputs{dir: b.dir}, 1_000_000/b.shrink
	contenders := []contender{
		b.orders(&in, " open cases", n/10, n/10), b.orders(&in, " open cases", n, n),
		b.orders(&in, " open cases, a line for each verdict", n, n, "--output", "jsonl"),
	}
	if in.err != nil {
		return in.err
	}
	return b.table("Ten properties on interleaved cases.", contenders...)
}

func (b *bench) closedCases() error {
	in, n := inputs{dir: b.dir}, 2_000_000/b.shrink
	contenders := []contender{
		b.orders(&in, " cases", n/10, 100, "--end-when", "close"), b.orders(&in, " cases", n, 100, "--end-when", "close"),
		b.orders(&in, " cases, a line for each verdict", n, 100, "--end-when", "close", "--output", "jsonl"),
	}
	if in.err != nil {
		return in.err
	}
	return b.table("Ten properties on cases of six events that --end-when closes.", contenders...)
}
