package main

import (
	"cmp"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
)

// check is RuleRunner's command with these arguments.
func (b *bench) check(args ...string) []string {
	return append([]string{b.rulerunner, "check"}, args...)
}

var violatedAt = regexp.MustCompile(`^violated .*at cell (\d+)`)

// ours is RuleRunner, which has to name the row, from 0, at which the violation is certain.
func (b *bench) ours(name string, row int, args ...string) contender {
	return contender{name: name, command: b.check(args...), pattern: violatedAt, want: strconv.Itoa(row + 1)}
}

// viaHydra has to name the first second at which the formula is false.
// Hydra prints a verdict for every event, and has no option to print fewer.
func (b *bench) viaHydra(file, formula, log string, second int) contender {
	return contender{
		name: "Hydra", command: []string{b.hydra, b.text(file+".mtl", formula+"\n"), log},
		pattern: regexp.MustCompile(`^(\d+):0 false`), want: strconv.Itoa(second),
	}
}

const signature = "p() q() r() s() request(int) response(int) login(int) logout(int) access(int)\n"

// viaMonPoly has to name the first event, from 0, at which a formula that describes a violation holds.
func (b *bench) viaMonPoly(file, formula, log string, event int, flags ...string) contender {
	// Without -nonewlastts it would add an event of its own at the end.
	command := []string{b.monpoly, "-nonewlastts", "-sig", b.text("events.sig", signature), "-formula", b.text(file+".mfotl", formula+"\n"), "-log", log}
	return contender{
		name: "MonPoly", command: append(command, flags...),
		pattern: regexp.MustCompile(`^@\d+ \(time point (\d+)\)`), want: strconv.Itoa(event),
	}
}

// viaR2U2 has to name the one row, from 0, at which a formula over the columns p and s is false.
func (b *bench) viaR2U2(formula, table string, row int) contender {
	compiled := b.text("r2u2.bin", "")
	spec := b.text("r2u2.c2po", "INPUT\n  p, s: bool;\nFTSPEC\n  "+formula+";\n")
	compile := exec.Command("python3", b.c2po, "--output", compiled, "--map", b.text("r2u2.map", "p:0\ns:1\n"), "--spec", spec)
	if out, err := compile.CombinedOutput(); err != nil {
		b.err = cmp.Or(b.err, fmt.Errorf("-c2po: %w: %s", err, out))
	}
	return contender{name: "R2U2", command: []string{b.r2u2, compiled, table}, pattern: regexp.MustCompile(`^0:(\d+),F`), want: strconv.Itoa(row)}
}

// afterStartUp has the contender's time on a log of one event subtracted from that on its own.
func afterStartUp(c contender, log, oneEvent string) contender {
	c.startUp = replaced(c.command, log, oneEvent)
	return c
}
