package backends_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/engine/prolog"
	"github.com/rulerunner/rulerunner/translate"
)

// A workload is one of the paper's formulas, with cells that never decide it.
type workload struct {
	name, formula string
	cells         [][]string
}

var workloads = []workload{
	{"eventually", "F a", [][]string{{}}},
	{"always", "G((a | b) | (c | d))", [][]string{{"a"}, {"b"}, {"c"}, {"d"}, {"a", "d"}}},
	{"nested", "F((a & X b) | (c & W d))", [][]string{{}, {"a"}, {"c"}, {"a", "c"}}},
}

func (w workload) trace(s *translate.System, count int) []backends.Cell {
	random := rand.New(rand.NewPCG(3, 4))
	cells := make([]backends.Cell, count)
	for i := range cells {
		names := w.cells[random.IntN(len(w.cells))]
		for index, o := range s.Observations {
			if slices.Contains(names, o.Name) {
				cells[i].Observed = append(cells[i].Observed, index)
			}
		}
	}
	return cells
}

// BenchmarkStep measures one long trace, in batches. Loading is not counted.
func BenchmarkStep(b *testing.B) {
	for _, w := range workloads {
		systems := compile(b, w.formula)
		cells := w.trace(systems[0], 4096)
		for _, name := range backends.Names() {
			b.Run(w.name+"/"+name, func(b *testing.B) {
				session := start(b, name, systems)
				for b.Loop() {
					if step(b, session, cells)[len(cells)-1].Certain() {
						b.Fatal("the trace decided the formula")
					}
				}
				b.ReportMetric(float64(b.N*len(cells))/b.Elapsed().Seconds(), "cells/s")
			})
		}
	}
}

// BenchmarkDeadlines is BenchmarkStep for linear rules with a bound in time.
func BenchmarkDeadlines(b *testing.B) {
	for _, name := range backends.Names() {
		b.Run(name, func(b *testing.B) {
			session, cells, sent := startLinear(b, name, rulesOf(b, answerInTime)), make([]backends.Event, 1024), 0
			for b.Loop() {
				for i := range cells {
					cells[i], sent = answeredInTime(sent), sent+1
				}
				if stepEvents(b, session, cells)[len(cells)-1].Certain() {
					b.Fatal("the trace decided the formula")
				}
			}
			b.ReportMetric(float64(sent)/b.Elapsed().Seconds(), "cells/s")
		})
	}
}

// BenchmarkCheck has both Prologs run check/2 on the same file, with no pipe.
func BenchmarkCheck(b *testing.B) {
	const cells = 20_000
	for _, w := range workloads {
		system := compile(b, w.formula)[0]
		var program bytes.Buffer
		if err := translate.WriteProlog(&program, []translate.Named{{Name: w.name, System: system}}); err != nil {
			b.Fatal(err)
		}
		var trace []string
		for _, cell := range w.trace(system, cells) {
			var names []string
			for _, o := range cell.Observed {
				names = append(names, system.Observations[o].Name)
			}
			trace = append(trace, "["+strings.Join(names, ",")+"]")
		}
		fmt.Fprintf(&program, "long([%s]).\nmeasured :- long(Trace), check(Trace, _).\n", strings.Join(trace, ","))

		b.Run(w.name+"/prolog", func(b *testing.B) {
			machine := prolog.New()
			if err := machine.Consult(b.Context(), program.Bytes()); err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				if ok, err := machine.Call(b.Context(), "measured"); !ok {
					b.Fatal("no verdict: ", err)
				}
			}
			b.ReportMetric(float64(b.N*cells)/b.Elapsed().Seconds(), "cells/s")
		})
		b.Run(w.name+"/swipl", func(b *testing.B) {
			b.ReportMetric(float64(b.N*cells)/swiplSeconds(b, program.Bytes(), b.N), "cells/s")
		})
	}
}

// swiplSeconds has SWI-Prolog time the goal itself, which leaves its start-up out.
func swiplSeconds(b *testing.B, program []byte, times int) float64 {
	file := filepath.Join(b.TempDir(), "monitor.pl")
	if err := os.WriteFile(file, program, 0o600); err != nil {
		b.Fatal(err)
	}
	goal := fmt.Sprintf("get_time(A), forall(between(1, %d, _), measured), get_time(B), S is B - A, write(S)", times)
	output, err := exec.CommandContext(b.Context(), testenv.Tool(b, "swipl"), "-q", "-g", goal, "-t", "halt", file).Output()
	if err != nil {
		b.Fatal(err)
	}
	seconds, err := strconv.ParseFloat(string(output), 64)
	if err != nil {
		b.Fatal(err)
	}
	return seconds
}
