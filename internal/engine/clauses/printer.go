package clauses

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A printer shows a state to people, as the facts of the rules or as a formula.
type printer struct {
	system  *linear.System
	nodes   nodeList
	text    lower.Text
	store   *clauseStore
	windows windows
	goals   goalBuffer
}

func newPrinter(system *linear.System, store *clauseStore, windows windows) *printer {
	return &printer{system: system, nodes: system.Nodes, text: lower.Text{System: system}, store: store, windows: windows}
}

func (p *printer) sorted(s *Set) []*clause {
	all := slices.Collect(p.store.all(s))
	sortClauses(all)
	return all
}

// owed returns a set as a formula for the cell after the latest.
func (p *printer) owed(s *Set, latest [measures]int64) *grammar.Formula {
	ofClauses, ofGoals := grammar.And, grammar.Or
	if p.system.Negated {
		ofClauses, ofGoals = ofGoals, ofClauses
	}
	if s.broken {
		return joined(ofGoals, nil)
	}
	var clauses []*grammar.Formula
	for _, c := range p.sorted(s) {
		var goals []*grammar.Formula
		for _, g := range c.goals(&p.goals) {
			goals = append(goals, p.remainder(g, latest))
		}
		clauses = append(clauses, joined(ofGoals, goals))
	}
	return joined(ofClauses, clauses)
}

// joined returns any number of formulas under & or |.
func joined(op grammar.Op, parts []*grammar.Formula) *grammar.Formula {
	switch {
	case len(parts) == 1:
		return parts[0]
	case len(parts) > 1:
		return grammar.New(op, parts...)
	case op == grammar.And:
		return grammar.New(grammar.True)
	}
	return grammar.New(grammar.False)
}

// remainder returns a goal as a formula, with its values and with what is left of its bound.
func (p *printer) remainder(g goal, latest [measures]int64) *grammar.Formula {
	n := &p.nodes[g.node]
	shown := n.Formula
	if p.system.Negated {
		shown = n.Negation
	}
	f := normal.Substitute(shown, func(variable event.Field) []byte {
		if i := slices.Index(n.Free, slices.Index(p.system.Fields, variable)); i >= 0 {
			return g.values[i]
		}
		return nil // the normal form has dropped this comparison, so any value will do
	})
	if g.phase == 0 {
		return f
	}
	f = &grammar.Formula{Op: f.Op, Args: f.Args}
	if p.nodes.hasStart(g.node, g.phase) {
		setBound(f, n.Window, distance(g.start, latest[measureOf(n.Window)]))
	}
	return f
}

// setBound gives a formula what is left of a bound, some distance after its start.
func setBound(f *grammar.Formula, bound linear.Window, gone uint64) {
	if !bound.Timed {
		gone++ // as cells count from the next cell
	}
	low, high := bound.Low-min(bound.Low, gone), bound.High-gone
	switch endless := bound.High == linear.Endless; {
	case bound.Timed && endless:
		f.Period = &grammar.Period{Low: time.Duration(low), High: grammar.Forever}
	case bound.Timed:
		f.Period = &grammar.Period{Low: time.Duration(low), High: time.Duration(high)}
	case endless:
		f.Bound = &grammar.Bound{Low: int(low), High: grammar.Inf}
	default:
		f.Bound = &grammar.Bound{Low: int(low), High: int(high)}
	}
}

// arguments writes the start of a node, unless that is event.NoTime, and the values of some fields.
func (p *printer) arguments(node int, start int64, fields []int, values [][]byte) (texts []string) {
	switch {
	case start == event.NoTime:
	case p.nodes[node].Window.Timed:
		texts = append(texts, event.TimeText(start))
	default:
		texts = append(texts, strconv.FormatInt(start, 10))
	}
	for i, field := range fields {
		f := p.system.Fields[field]
		text := expr.Show(f, values[i])
		if text == "" {
			text = "missing"
		} else if !f.Number {
			text = strconv.Quote(text)
		}
		texts = append(texts, lower.FieldName(f)+"="+text)
	}
	return texts
}

func (p *printer) instantGoal(g goal) string {
	text := "[" + p.text.Name(g.node) + "]"
	if len(g.values) > 0 {
		text += "(" + strings.Join(p.arguments(g.node, event.NoTime, p.nodes[g.node].Free, g.values), ", ") + ")"
	}
	return text
}

// firstClause writes the clause that a monitor starts as.
func (p *printer) firstClause() string { return "[" + p.text.Goal(p.system.Roots[0]) + "]" }

// clauses writes each clause of a set as a list of goals.
func (p *printer) clauses(s *Set) (texts []string) {
	for _, c := range p.sorted(s) {
		var goals []string
		for _, g := range c.goals(&p.goals) {
			start := event.NoTime
			if p.nodes.hasStart(g.node, g.phase) {
				start = g.start
			}
			goals = append(goals, p.text.Goal(g.node, p.arguments(g.node, start, p.nodes[g.node].Free, g.values)...))
		}
		texts = append(texts, "["+strings.Join(goals, ", ")+"]")
	}
	if s.broken {
		texts = append(texts, "[]")
	}
	return texts
}

// witnesses writes the witnesses of a past, by window and then by key.
func (p *printer) witnesses(past *Past) (texts []string) {
	for i := range past.stores {
		window := p.windows[i]
		buckets := slices.SortedFunc(slices.Values(past.stores[i].buckets), func(a, b *bucket) int { return slices.Compare(a.key, b.key) })
		for _, b := range buckets {
			if b.tally != (tally{}) {
				texts = append(texts, repeated(b.tally.lasting, p.witness(window, b.key, witness{at: event.NoTime})))
			}
			texts = append(texts, p.entries(window, b)...)
			for _, w := range b.witnesses() {
				texts = append(texts, p.witness(window, b.key, w))
			}
		}
	}
	return texts
}

// entries writes what a bucket's summary keeps. Several witnesses that share an entry show their total.
func (p *printer) entries(window *window, b *bucket) (texts []string) {
	if b.summary == nil {
		return nil
	}
	for r := range b.summary.entries() {
		if window.operator.Window.High == linear.Endless {
			r.at = event.NoTime
		}
		text := repeated(r.witnesses, p.witness(window, b.key, witness{at: r.at, value: &r.value}))
		if r.witnesses > 1 && window.operator.Value != nil {
			text += " in all"
		}
		texts = append(texts, text)
	}
	return texts
}

func repeated(times int, witness string) string {
	if times == 1 {
		return witness
	}
	return fmt.Sprintf("%d times %s", times, witness)
}

func (p *printer) witness(window *window, key []byte, w witness) string {
	var fields []int
	var values [][]byte
	for _, k := range window.operator.Keys {
		var value []byte
		value, key = cutValue(key)
		fields = append(fields, k.Field)
		values = append(values, value)
	}
	for _, t := range w.condition {
		if t.op == grammar.Observe {
			fields = append(fields, p.nodes[t.node].Field)
			values = append(values, t.value)
		}
	}
	arguments := p.arguments(window.node, w.at, fields, values)
	if window.operator.Value != nil {
		value := window.datumText(w.value)
		if window.source.textField != linear.None {
			value = strconv.Quote(value)
		}
		arguments = append(arguments, "V="+value)
	}
	return "witness" + p.text.Goal(window.node, arguments...)
}
