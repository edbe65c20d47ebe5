package prolog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// This file works out which cells can change a pending goal or a group of witnesses. The index
// keeps the others asleep. A goal such as F(back & key == $key) stays as it is in a cell that has
// no back, and in a cell whose key differs. So it is filed under its value of key.

// A stir is a Prolog goal, which succeeds in each Cell where a subformula may have some value.
type stir string

const (
	always stir = "true"
	never  stir = "fail"
)

// longestStir is the length beyond which a stir is not worth its text.
const longestStir = 300

func (a stir) and(b stir) stir {
	switch {
	case a == never || b == always || a == b || len(a+b) > longestStir:
		return a
	case b == never || a == always:
		return b
	}
	return a + ", " + b
}

func (a stir) or(b stir) stir {
	switch {
	case a == always || b == never || a == b:
		return a
	case b == always || a == never:
		return b
	case len(a+b) > longestStir:
		return always
	}
	return "( " + a + " ; " + b + " )"
}

// An outlook says when a subformula may be true, and when it may be false.
type outlook struct{ mayHold, mayFail stir }

// A stranger is a goal whose frozen value of one variable equals no field of the cell.
type stranger struct {
	*linearSystem
	// variable may be linear.None, for any goal.
	variable int
	// fields lists the fields that the variable was found to be compared with.
	fields   []int
	outlooks map[int]outlook
}

func (s *stranger) outlook(node int) outlook {
	o, known := s.outlooks[node]
	if !known {
		o = s.findOutlook(node)
		s.outlooks[node] = o
	}
	return o
}

func (s *stranger) findOutlook(node int) outlook {
	switch n := &s.Nodes[node]; {
	case n.Op == grammar.True:
		return outlook{always, never}
	case n.Op == grammar.False:
		return outlook{never, always}
	case n.Op == grammar.Observe && n.Comparator == "":
		seen := stir(s.truthCalls(node)[0])
		return outlook{seen, `\+ ` + seen}
	case n.Op == grammar.Observe && n.Comparator == grammar.Equal && n.Variable == s.variable:
		s.fields = append(s.fields, n.Field)
		return outlook{never, always}
	case n.Op == grammar.Not:
		operand := s.outlook(n.Left)
		return outlook{operand.mayFail, operand.mayHold}
	case n.Op == grammar.And:
		left, right := s.outlook(n.Left), s.outlook(n.Right)
		return outlook{left.mayHold.and(right.mayHold), left.mayFail.or(right.mayFail)}
	case n.Op == grammar.Or:
		left, right := s.outlook(n.Left), s.outlook(n.Right)
		return outlook{left.mayHold.or(right.mayHold), left.mayFail.and(right.mayFail)}
	case n.Op == grammar.With && !slices.Contains(n.Freezes, s.variable):
		return s.outlook(n.Left)
	}
	return outlook{always, always}
}

// disturbs returns when a goal of the node may not just stay, in a phase. It stays if the rule
// that keeps it has only false operands, and each other rule has a true one.
func (s *stranger) disturbs(node int, phase linear.Phase) stir {
	result := never
	for _, r := range s.Nodes[node].Rules {
		if r.Phases&phase == 0 || r.Runs&linear.WithoutEnd == 0 {
			continue
		}
		someHolds, allFail := never, always
		for _, operand := range r.Now {
			o := s.outlook(operand)
			someHolds, allFail = someHolds.or(o.mayHold), allFail.and(o.mayFail)
		}
		if r.Later == node {
			result = result.or(someHolds)
		} else {
			result = result.or(allFail)
		}
	}
	return result
}

// An alarm says which cells may change something that has frozen values.
type alarm struct {
	// keys are variables. In a cell without forAll, only what has the cell's values of them can
	// change, and only in a cell with forKeys.
	keys            []int
	forAll, forKeys stir
	// readKeys are the calls that find those values.
	readKeys []string
}

// alarmFor takes as keys the variables that leave the least to wake for all.
func (s *linearSystem) alarmFor(variables []int, disturbs func(*stranger) stir) alarm {
	forAny := disturbs(&stranger{linearSystem: s, variable: linear.None, outlooks: map[int]outlook{}})
	a := alarm{forAll: forAny, forKeys: forAny}
	for _, v := range variables {
		other := &stranger{linearSystem: s, variable: v, outlooks: map[int]outlook{}}
		forAll := disturbs(other)
		if forAll == forAny {
			continue
		}
		if len(a.keys) == 0 || forAll == never && a.forAll != never {
			a = alarm{forAll: forAll, forKeys: forAny}
		}
		if forAll == a.forAll {
			a.keys, a.readKeys = append(a.keys, v), append(a.readKeys, s.readKey(v, other.fields))
		}
	}
	return a
}

// readKey returns the goal that gives a variable the value of each of the fields.
func (s *linearSystem) readKey(variable int, fields []int) string {
	slices.Sort(fields)
	var calls []string
	for _, field := range slices.Compact(fields) {
		calls = append(calls, s.valueCall("Cell", field, s.variables[variable]))
	}
	if len(calls) == 1 {
		return calls[0]
	}
	return "( " + strings.Join(calls, " ; ") + " )"
}

func (s *linearSystem) variableList(variables []int) (names []string) {
	for _, v := range variables {
		names = append(names, s.variables[v])
	}
	return names
}

// alarmClauses returns the clauses of rr_wakes/3 for what is filed under a name.
func (s *linearSystem) alarmClauses(owner, name string, a alarm) (text string) {
	if a.forAll != never {
		text = clause(compound("rr_wakes", owner, "Cell", name+"-all"), a.forAll.calls()...)
	}
	if len(a.keys) > 0 {
		query := name + "-with(" + list(s.variableList(a.keys)) + ")"
		text += clause(compound("rr_wakes", owner, "Cell", query), append(a.forKeys.calls(), a.readKeys...)...)
	}
	return text
}

func (a stir) calls() []string {
	switch {
	case a == always:
		return nil
	case strings.Contains(string(a), ";"):
		return []string{"once(( " + string(a) + " ))"}
	}
	return []string{string(a)}
}

// timerClause wakes what is filed under a name and has reached an age.
func timerClause(owner, name string, w linear.Window, age uint64) string {
	return clause(compound("rr_wakes", owner, "Cell", name+"-since(T)"), compound("rr_age", "Cell", distanceTerm(w, age), "T"))
}

// A sleeper is a goal that can stay in one phase for many cells.
type sleeper struct {
	goal, functor string
	alarm
	// values are those of its label.
	values []string
	// dueAt is the age at which it leaves the phase, or linear.Endless.
	dueAt uint64
}

func (s *linearSystem) sleepers(node int) (sleepers []sleeper) {
	n := &s.Nodes[node]
	for _, phase := range []linear.Phase{linear.Early, linear.Open} {
		if !slices.ContainsFunc(n.Rules, func(r linear.Rule) bool { return r.Later == node && r.Phases&phase != 0 }) {
			continue
		}
		a := s.alarmFor(n.Free, func(other *stranger) stir { return other.disturbs(node, phase) })
		sl := sleeper{goal: s.openGoal(node, "T"), functor: s.functor(node), alarm: a, values: s.frozenValues(node), dueAt: n.Window.High}
		switch {
		case phase == linear.Early:
			// No early goal implies another, so they need not share a label.
			sl.goal, sl.functor = s.earlyGoal(node, "T"), sl.functor+mnemonic.Early
			sl.values, sl.dueAt = append(sl.values, "T"), n.Window.Low
		case n.Window.Timed && sl.dueAt != linear.Endless:
			sl.dueAt++
		}
		if len(a.keys) > 0 {
			sl.values = s.variableList(a.keys)
		}
		sleepers = append(sleepers, sl)
	}
	return sleepers
}

func (s *linearSystem) sleepsClauses(node int) (text string) {
	strength := "strong"
	if s.Nodes[node].Weak {
		strength = "weak"
	}
	for _, sl := range s.sleepers(node) {
		labels := []string{sl.functor + "-with(" + list(sl.values) + ")"}
		if sl.dueAt != linear.Endless {
			labels = append(labels, sl.functor+"-since(T)")
		}
		text += clause(wrapped("rr_sleeps", sl.goal, strength, list(labels)))
	}
	return text
}

func (s *linearSystem) wakesClauses(node int) (text string) {
	n := &s.Nodes[node]
	if n.HasWitnesses() {
		return s.witnessWakesClauses(node)
	}
	owner := strconv.Itoa(s.property.Number)
	for _, sl := range s.sleepers(node) {
		text += s.alarmClauses(owner, sl.functor, sl.alarm)
		if sl.dueAt != linear.Endless {
			text += timerClause(owner, sl.functor, n.Window, sl.dueAt)
		}
	}
	return text
}

// witnessWakesClauses wake the groups that the left side of S may break, and the groups with a
// witness that enters the window or leaves it.
func (s *linearSystem) witnessWakesClauses(node int) (text string) {
	n, name := &s.Nodes[node], s.functor(node)
	if n.Op == grammar.Since && n.Left != linear.None {
		var keys []int
		for _, k := range n.Keys {
			keys = append(keys, k.Variable)
		}
		breaks := func(other *stranger) stir { return other.outlook(n.Left).mayFail }
		a := s.alarmFor(keys, breaks)
		if !slices.Equal(a.keys, keys) { // a group is filed under all its keys
			a = s.alarmFor(nil, breaks)
		}
		text = s.alarmClauses(name, name, a)
	}
	if n.Window.Low > 0 {
		text += timerClause(name, compound("early", name), n.Window, n.Window.Low)
	}
	if n.Window.High != linear.Endless {
		text += timerClause(name, name, n.Window, n.Window.High+1)
	}
	return text
}
