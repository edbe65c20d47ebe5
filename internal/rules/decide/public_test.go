package decide

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// TestPublicFormulas needs the benchmarks directory of github.com/black-sat/black, which has
// the formulas and what other solvers answered.
func TestPublicFormulas(t *testing.T) {
	dir := os.Getenv("RULERUNNER_LTLF")
	if dir == "" {
		t.Skip("RULERUNNER_LTLF is not set")
	}
	table, err := os.ReadFile(filepath.Join(dir, "results", "jar", "finite-220918.dat"))
	if err != nil {
		t.Fatal(err)
	}
	type tally struct{ formulas, yes, no, inASecond, unreadable, unsettled int }
	tallies := map[string]*tally{}
	for line := range strings.Lines(string(table)) {
		row := strings.Fields(line)
		text, err := os.ReadFile(filepath.Join(dir, "formulas", row[0]))
		if err != nil || len(text) > 1500 {
			continue
		}
		family := strings.Join(strings.Split(row[0], "/")[1:3], "/")
		if !strings.HasPrefix(family, "LiEtAl") && !strings.HasPrefix(family, "rozier") {
			continue
		}
		if tallies[family] == nil {
			tallies[family] = &tally{}
		}
		n := tallies[family]
		n.formulas++
		f, err := grammar.Parse(string(text))
		if err != nil {
			n.unreadable++
			t.Logf("%s: %v", row[0], err)
			continue
		}
		began := time.Now()
		answer, _ := Satisfy(f, World{}, func(e Example) bool { return reference.Holds(f, cellsOf(f, e)) }, ample())
		if answer != sat.Unknown && time.Since(began) < time.Second {
			n.inASecond++
		}
		known := row[3:7] // of Aalta and BLACK
		someYes, someNo := slices.Contains(known, "SAT"), slices.Contains(known, "UNSAT")
		switch {
		case someYes == someNo:
			n.unsettled++
		case answer == sat.Yes && someNo, answer == sat.No && someYes:
			t.Errorf("%s: %v, against the others: %v", row[0], answer, row[3:])
		}
		switch answer {
		case sat.Yes:
			n.yes++
		case sat.No:
			n.no++
		}
	}
	for family, n := range tallies {
		t.Logf("%s: %+v", family, *n)
	}
	if len(tallies) == 0 {
		t.Error("no formula was found")
	}
}
