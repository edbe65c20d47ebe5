// Bench measures RuleRunner beside its baselines and peers, and prints the
// figures for docs/performance.md.
//
// It builds the command, generates the inputs, checks that all contenders give
// the same verdict, and then runs them as whole processes, in alternation.
//
//	go run ./internal/dev/bench [-hydra BINARY] [-monpoly BINARY] [-r2u2 BINARY -c2po c2po.py] [-duckdb BINARY] [-xes LOG.xes.gz]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

type bench struct {
	inputs
	rulerunner                 string
	hydra, monpoly, r2u2, c2po string
	ripgrep, duckdb            string
	xes, plot                  string
	// against is another build of the command, to run beside this one.
	against string
	runs    int
	limit   time.Duration
	// shrink divides the size of every generated input.
	shrink int
}

var sections = []struct {
	name string
	run  func(*bench) error
}{
	{"csv", (*bench).csv},
	{"timescales", (*bench).timescales},
	{"requests", (*bench).requests},
	{"pending", (*bench).pending},
	{"users", (*bench).users},
	{"jsonl", (*bench).jsonl},
	{"calls", (*bench).calls},
	{"bursts", (*bench).bursts},
	{"aggregates", (*bench).aggregates},
	{"xes", (*bench).declare},
	{"discover", (*bench).discover},
	{"window", (*bench).window},
	{"list", (*bench).list},
	{"phrases", (*bench).phrases},
	{"detections", (*bench).detections},
	{"scaling", (*bench).scaling},
	{"cases", (*bench).openCases},
	{"closed", (*bench).closedCases},
	{"saving", (*bench).saving},
	{"resuming", (*bench).resuming},
}

func main() {
	var b bench
	var names []string
	for _, section := range sections {
		names = append(names, section.name)
	}
	flag.StringVar(&b.rulerunner, "rulerunner", "", "the command, already built; by default it is built from this module")
	flag.StringVar(&b.against, "against", "", "another build of the command, to run beside it in all sections but timescales and scaling")
	flag.StringVar(&b.hydra, "hydra", "", "Hydra, already built")
	flag.StringVar(&b.monpoly, "monpoly", "", "MonPoly, already built")
	flag.StringVar(&b.r2u2, "r2u2", "", "R2U2's C monitor, already built")
	flag.StringVar(&b.c2po, "c2po", "", "R2U2's specification compiler, c2po.py; needed with -r2u2")
	flag.StringVar(&b.ripgrep, "rg", "", "ripgrep")
	flag.StringVar(&b.duckdb, "duckdb", "", "DuckDB's command")
	flag.StringVar(&b.xes, "xes", "", "a large gzipped XES log with times and resources, such as that of the BPI Challenge 2012")
	flag.StringVar(&b.plot, "plot", "", "write the scaling plot to this SVG file")
	flag.StringVar(&b.dir, "keep", "", "write the inputs to this folder and keep them, and print each command on standard error")
	flag.IntVar(&b.runs, "runs", 7, "timed runs of each contender")
	flag.DurationVar(&b.limit, "limit", 30*time.Second, "stop a contender after this long, and do not run it again")
	flag.IntVar(&b.shrink, "shrink", 1, "divide the size of the inputs by this")
	only := flag.String("only", "", "run the sections that match: "+strings.Join(names, ", "))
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
	if b.runs < 1 || b.limit <= 0 || b.shrink < 1 || b.shrink > 1000 {
		return errors.New("-runs is at least 1, -limit above 0, and -shrink from 1 to 1000")
	}
	b.keep = b.dir != ""
	if b.keep {
		err = os.MkdirAll(b.dir, 0o755)
	} else {
		b.dir, err = os.MkdirTemp("", "rulerunner-bench-")
		defer os.RemoveAll(b.dir)
	}
	if err != nil {
		return err
	}
	if b.rulerunner == "" {
		b.rulerunner, err = build(b.dir)
		if err != nil {
			return err
		}
	}
	fmt.Print("Times are medians. A figure in brackets is for processor time, and the one before it for wall time.\n\n")
	for _, section := range sections {
		if !wanted.MatchString(section.name) {
			continue
		}
		if err := section.run(b); err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
		b.discard()
	}
	return nil
}

func build(dir string) (string, error) {
	path, err := filepath.Abs(filepath.Join(dir, "rulerunner"))
	if err != nil {
		return "", err
	}
	if out, err := exec.Command("go", "build", "-o", path, "github.com/rulerunner/rulerunner/cmd/rulerunner").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
}
