package main

import (
	"bufio"
	"fmt"
	"regexp"
	"slices"
)

var violatedCases = regexp.MustCompile(`^([\d,]+) of [\d,]+ cases violated`)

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

func (b *bench) orders(name string, cases, wave int, flags ...string) contender {
	command := b.check("--spec", b.text("ten.ltl", tenProperties), b.file(fmt.Sprintf("%d-%d.csv", cases, wave), orders(cases, wave)))
	c := contender{name: grouped(cases) + name, command: append(command, flags...), pattern: violatedCases, want: grouped((cases + 99) / 100)}
	if slices.Contains(flags, "jsonl") {
		c.pattern, c.want = regexp.MustCompile(`"case":"([^"]*)".*"violated"`), "order-0000000"
	}
	return c
}

func (b *bench) openCases() error {
	n := 1_000_000 / b.shrink
	return b.table("Ten properties on interleaved cases.",
		b.orders(" open cases", n/10, n/10), b.orders(" open cases", n, n),
		b.orders(" open cases, a line for each verdict", n, n, "--output", "jsonl"))
}

func (b *bench) closedCases() error {
	n := 2_000_000 / b.shrink
	return b.table("Ten properties on cases of six events that --end-when closes.",
		b.orders(" cases", n/10, 100, "--end-when", "close"), b.orders(" cases", n, 100, "--end-when", "close"),
		b.orders(" cases, a line for each verdict", n, 100, "--end-when", "close", "--output", "jsonl"))
}
