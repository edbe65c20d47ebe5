// Bench measures RuleRunner beside its baselines and peers, and prints the
// figures for docs/performance.md.
//
// It builds the command, generates the inputs, checks that all contenders give
// the same verdict, and then runs them as whole processes, in alternation.
//
//	go run ./internal/dev/bench [-r2u2 BINARY -c2po c2po.py] [-hydra BINARY] [-xes LOG.xes.gz]
package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

type bench struct {
	dir, rulerunner   string
	r2u2, c2po, hydra string
	xes, plot         string
	// against is another build of the command, to run beside this one.
	against string
	runs    int
	// shrink divides the size of every generated input.
	shrink int
}

func main() {
	var b bench
	flag.StringVar(&b.r2u2, "r2u2", "", "R2U2's C monitor, already built")
	flag.StringVar(&b.c2po, "c2po", "", "R2U2's specification compiler, c2po.py; needed with -r2u2")
	flag.StringVar(&b.hydra, "hydra", "", "Hydra, already built")
	flag.StringVar(&b.xes, "xes", "", "a large gzipped XES log, such as that of the BPI Challenge 2012")
	flag.StringVar(&b.against, "against", "", "another build of the command, to compare each of its runs with")
	flag.StringVar(&b.plot, "plot", "", "write the scaling plot to this SVG file")
	flag.IntVar(&b.runs, "runs", 7, "timed runs of each contender")
	flag.IntVar(&b.shrink, "shrink", 1, "divide the size of the inputs by this")
	only := flag.String("only", "", "run the sections that match: csv, jsonl, bounds, xes, scaling, cases, closed, saving, resuming")
	flag.Parse()
	if err := b.run(*only); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(only string) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	if b.runs < 1 || b.shrink < 1 || b.shrink > 1000 {
		return fmt.Errorf("-runs is at least 1, and -shrink from 1 to 1000")
	}
	if b.dir, err = os.MkdirTemp("", "rulerunner-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	b.rulerunner = filepath.Join(b.dir, "rulerunner")
	if out, err := exec.Command("go", "build", "-o", b.rulerunner, "github.com/rulerunner/rulerunner/cmd/rulerunner").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	for _, section := range []struct {
		name string
		run  func() error
	}{
		{"csv", b.csv}, {"jsonl", b.jsonl}, {"bounds", b.bounds}, {"xes", b.eventLog},
		{"scaling", b.scaling}, {"cases", b.openCases}, {"closed", b.closedCases}, {"saving", b.saving}, {"resuming", b.resuming},
	} {
		if !wanted.MatchString(section.name) {
			continue
		}
		if err := section.run(); err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
	}
	return nil
}
