package onnx_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/rules/export/onnx"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// A runtime is a backend that runs the exported network on ONNX Runtime, one session after another.
type runtime struct {
	path string
	to   *json.Encoder
	from *json.Decoder
	// columns has, by system, the column of each observation.
	columns [][]int
}

func newRuntime(t *testing.T) *runtime {
	server := exec.CommandContext(t.Context(), testenv.ONNXPython(t), filepath.Join("testdata", "serve.py"))
	server.Stderr = os.Stderr
	to, _ := server.StdinPipe()
	from, _ := server.StdoutPipe()
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // which the end of the context has killed
	return &runtime{path: filepath.Join(t.TempDir(), "monitor.onnx"), to: json.NewEncoder(to), from: json.NewDecoder(from)}
}

func (r *runtime) ask(request, answer any) error {
	if err := r.to.Encode(request); err != nil {
		return err
	}
	return r.from.Decode(answer)
}

func (*runtime) Name() string { return "onnx" }
func (*runtime) Close() error { return nil }

func (r *runtime) Start(_ context.Context, systems []*translate.System) (backends.Session, error) {
	var properties []translate.Rules
	for i, s := range systems {
		properties = append(properties, translate.Rules{Name: fmt.Sprint(i), Ground: s})
	}
	var model bytes.Buffer
	if err := onnx.Write(&model, properties); err != nil {
		return nil, err
	}
	if err := os.WriteFile(r.path, model.Bytes(), 0o600); err != nil {
		return nil, err
	}
	var loaded struct{ Observations []string }
	if err := r.ask(map[string]string{"Load": r.path}, &loaded); err != nil {
		return nil, err
	}
	r.columns = make([][]int, len(systems))
	for i, s := range systems {
		for _, o := range s.Observations {
			r.columns[i] = append(r.columns[i], slices.Index(loaded.Observations, o.Label()))
		}
	}
	return r, nil
}

type row struct {
	Trace    string
	First    bool
	Property int
	Columns  []int
	place    int
}

// Step runs the first cell of each trace in one batch, then the second, and so on.
func (r *runtime) Step(cells []backends.Cell) ([]translate.Verdict, error) {
	var batches [][]row
	taken := map[string]int{}
	for place, c := range cells {
		next := row{Trace: fmt.Sprint(c.System, " ", c.Trace), First: c.First, Property: c.System, place: place}
		for _, o := range c.Observed {
			next.Columns = append(next.Columns, r.columns[c.System][o])
		}
		if taken[next.Trace] == len(batches) {
			batches = append(batches, nil)
		}
		batches[taken[next.Trace]] = append(batches[taken[next.Trace]], next)
		taken[next.Trace]++
	}
	meanings := map[[4]float64]translate.Verdict{
		{1, 0, 0, 0}: translate.Satisfied, {0, 1, 0, 0}: translate.Violated,
		{0, 0, 1, 0}: translate.PresumablySatisfied, {0, 0, 0, 1}: translate.PresumablyViolated,
	}
	verdicts := make([]translate.Verdict, len(cells))
	for _, batch := range batches {
		var answer struct{ Verdicts [][4]float64 }
		if err := r.ask(map[string][]row{"Cells": batch}, &answer); err != nil {
			return nil, err
		}
		for i, got := range answer.Verdicts {
			v, known := meanings[got]
			if !known {
				return nil, fmt.Errorf("%v is no verdict", got)
			}
			verdicts[batch[i].place] = v
		}
	}
	return verdicts, nil
}

func TestTheNetworkConforms(t *testing.T) { conformance.Test(t, newRuntime(t)) }

func TestANetworkNeedsNoObservation(t *testing.T) {
	session, err := newRuntime(t).Start(t.Context(), []*translate.System{compile(t, "X X true").Ground})
	if err != nil {
		t.Fatal(err)
	}
	got, err := session.Step([]backends.Cell{{First: true}, {}, {}, {}})
	if want := "[presumably violated presumably violated satisfied satisfied]"; err != nil || fmt.Sprintf("%v", got) != want {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
}

func compile(t *testing.T, formula string) translate.Rules {
	t.Helper()
	p, err := property.Compile(formula, grammar.MustParse(formula), property.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return translate.Rules(*p)
}

func TestTheFileGrowsWithTheRules(t *testing.T) {
	size := func(properties int) int {
		var list []translate.Rules
		for i := range properties {
			list = append(list, compile(t, fmt.Sprintf("G(a%d -> X(!a%[1]d U b%[1]d))", i)))
		}
		var model bytes.Buffer
		if err := onnx.Write(&model, list); err != nil {
			t.Fatal(err)
		}
		return model.Len()
	}
	if small, large := size(100), size(1000); large > 12*small {
		t.Errorf("100 properties take %d bytes, and 1,000 take %d", small, large)
	}
}

func TestLinearRulesAreRefusedWithTheReason(t *testing.T) {
	for formula, want := range map[string]string{
		"G(a -> F[0,5s] b)":        "a bound in time",
		"G(a -> F(b & id == $id))": "a frozen value",
		"G(count(a) < 5000)":       "counts or aggregates",
		"G(a -> F[0,5000] b)":      "too many",
	} {
		var model bytes.Buffer
		if err := onnx.Write(&model, []translate.Rules{compile(t, formula)}); err == nil || !strings.Contains(err.Error(), want) || model.Len() > 0 {
			t.Errorf("%s: got %v and %d bytes, want %s", formula, err, model.Len(), want)
		}
	}
}
