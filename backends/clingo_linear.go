package backends

import (
	"bytes"
	_ "embed"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

//go:embed clingo_state.lp
var clingoState string

// longestRun bounds the events of one trace in one process, since clauses are
// pruned against each other only at its end. Until then, there may be one for
// each combination of the starts of their windows.
func longestRun(s *linear.System) int {
	windows := 0
	for i := range s.Nodes {
		if n := &s.Nodes[i]; !n.Instant && !n.Gap && n.Window.Bounded() {
			windows++
		}
	}
	byWindows := []int{256, 64, 16, 8}
	return byWindows[min(windows, len(byWindows)-1)]
}

// A clingoLinear is the program of one linear system. Each run is a case, with
// the facts that a user would give, and the state that an earlier answer showed.
//
// Names are numbered and text goes in hexadecimal, so that no term of an answer has a space in it.
type clingoLinear struct {
	clingoRunner
	system  linear.System
	program bytes.Buffer
	states  map[int][]string // by slot
}

func newClingoLinear(c clingoRunner, system *linear.System) (*clingoLinear, error) {
	e := &clingoLinear{clingoRunner: c, system: *system, states: map[int][]string{}}
	e.system.Observations, e.system.Fields = nil, nil
	for i := range system.Observations {
		e.system.Observations = append(e.system.Observations, grammar.Observation{Name: fmt.Sprint("o", i)})
	}
	for i, f := range system.Fields {
		e.system.Fields = append(e.system.Fields, linear.Field{Name: fmt.Sprint("f", i), Number: f.Number})
	}
	err := translate.Export{Properties: []translate.Rules{{Name: "p", Linear: &e.system}}}.WriteDatalog(&e.program)
	e.program.WriteString(clingoState)
	return e, err
}

// A clingoCase is a run on its way through as many processes as it takes.
type clingoCase struct {
	// events are those that are still to be sent.
	events   []Event
	state    []string
	verdicts []translate.Verdict
}

func (e *clingoLinear) answer(runs []run) ([][]translate.Verdict, error) {
	cases := make([]*clingoCase, len(runs))
	for i, r := range runs {
		cases[i] = &clingoCase{events: r.events}
		if !r.first {
			cases[i].state = e.states[r.slot]
		}
	}
	for waiting := slices.Clone(cases); len(waiting) > 0; {
		if err := e.advance(waiting); err != nil {
			return nil, err
		}
		waiting = slices.DeleteFunc(waiting, func(c *clingoCase) bool { return len(c.events) == 0 })
	}
	verdicts := make([][]translate.Verdict, len(runs))
	for i, c := range cases {
		verdicts[i], e.states[runs[i].slot] = c.verdicts, c.state
	}
	return verdicts, nil
}

// A moment is how an answer names an event: by its case, the cells so far, and
// the ticks at different times since the last of those.
type moment struct{ inCase, cells, ticks int }

// advance takes each case through its next events, in one process.
func (e *clingoLinear) advance(cases []*clingoCase) error {
	facts, moments, err := e.facts(cases)
	if err != nil {
		return err
	}
	verdicts := map[moment]translate.Verdict{}
	for _, c := range cases {
		c.state = nil
	}
	record := func(word string) bool {
		if rest, isState := strings.CutPrefix(word, `state("`); isState {
			name, part, _ := strings.Cut(rest, `",`)
			i, err := strconv.Atoi(name)
			if err != nil || i < 0 || i >= len(cases) {
				return false
			}
			cases[i].state = append(cases[i].state, strings.TrimSuffix(part, ")"))
			return true
		}
		var n [4]int
		if !readTuple(strings.ReplaceAll(word, `"`, ""), n[:]) || n[3] > int(translate.Satisfied) || len(verdicts) == len(moments) {
			return false
		}
		verdicts[moment{n[0], n[1], n[2]}] = translate.Verdict(n[3])
		return true
	}
	complete := func() bool {
		return !slices.ContainsFunc(moments, func(m moment) bool {
			_, answered := verdicts[m]
			return !answered
		})
	}
	if err := e.solve(e.program.Bytes(), facts, record, complete); err != nil {
		return err
	}
	for _, m := range moments {
		c := cases[m.inCase]
		c.verdicts, c.events = append(c.verdicts, verdicts[m]), c.events[1:]
	}
	return nil
}

// facts writes the state and the next events of each case, and returns the moments of those events.
func (e *clingoLinear) facts(cases []*clingoCase) (text []byte, moments []moment, err error) {
	var events bytes.Buffer
	w := translate.NewFactWriter(&events)
	w.Timed, w.Fields = e.system.Timed, e.system.Fields
	longest := longestRun(&e.system)
	for i, c := range cases {
		name, at := strconv.Itoa(i), moment{inCase: i}
		for _, part := range c.state {
			text = fmt.Appendf(text, "rr_resume(%q,%s).\n", name, part)
		}
		for k, event := range c.events[:min(len(c.events), longest)] {
			if !event.Tick {
				at.cells, at.ticks = at.cells+1, 0
			} else if at.ticks == 0 || event.Time > c.events[k-1].Time {
				at.ticks++
			}
			moments = append(moments, at)
			if err := e.write(w, name, event); err != nil {
				return nil, nil, err
			}
		}
	}
	err = w.Flush()
	return append(text, events.Bytes()...), moments, err
}

func (e *clingoLinear) write(w *translate.FactWriter, caseName string, event Event) error {
	if event.Tick {
		return w.Tick(caseName, event.Time)
	}
	var labels []string
	for _, o := range event.Observed {
		labels = append(labels, e.system.Observations[o].Name)
	}
	values := slices.Clone(event.Values)
	for i, f := range e.system.Fields {
		if !f.Number {
			values[i] = hex.EncodeToString([]byte(values[i]))
		}
	}
	return w.Event(caseName, labels, event.Time, values)
}
