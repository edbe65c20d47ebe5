package translate

import "github.com/rulerunner/rulerunner/grammar"

// A table is an operator's evaluation table under one qualifier. Each cell is
// an evaluation rule: R[node]qualifier, [left]row, [right]column -> [node]cell.
// The value "" stands for an operand that is not read.
type table struct {
	qualifier string
	columns   []string
	rows      [][]string // the left operand's value, then a cell per column
}

var unread = []string{""}

// mirror passes the left operand's value on.
func mirror(qualifier string) table {
	return table{qualifier, unread, [][]string{
		{"T", "T"},
		{"?", "?" + qualifier},
		{"F", "F"},
	}}
}

var mirrorRight = table{"R", []string{
	/**/ "T", "?", "F"}, [][]string{
	{"", "T", "?R", "F"},
}}

var truth = []string{"T", "F"}

// An operator's first table is the one it starts in. F, G, U, R, W and M have
// no "?" among their operands: these tables serve instant operands only.
var tables = map[grammar.Op][]table{
	grammar.True:  {{"", unread, [][]string{{"", "T"}}}},
	grammar.False: {{"", unread, [][]string{{"", "F"}}}},
	grammar.Not: {{"", unread, [][]string{
		{"T", "F"},
		{"F", "T"},
	}}},
	grammar.Or: {{"B", []string{
		/* */ "T", "?", "F"}, [][]string{
		{"T", "T", "T", "T"},
		{"?", "T", "?B", "?L"},
		{"F", "T", "?R", "F"},
	}}, mirror("L"), mirrorRight},
	grammar.And: {{"B", []string{
		/* */ "T", "?", "F"}, [][]string{
		{"T", "T", "?R", "F"},
		{"?", "?L", "?B", "F"},
		{"F", "F", "F", "F"},
	}}, mirror("L"), mirrorRight},
	grammar.Next:     {{"", unread, [][]string{{"", "?"}}}, mirror("M")},
	grammar.WeakNext: {{"", unread, [][]string{{"", "?"}}}, mirror("M")},
	grammar.Eventually: {{"", unread, [][]string{
		{"T", "T"},
		{"F", "?"},
	}}},
	grammar.Always: {{"", unread, [][]string{
		{"T", "?K"},
		{"F", "F"},
	}}},
	grammar.Until: {{"A", truth, [][]string{
		{"T", "T", "?A"},
		{"F", "T", "F"},
	}}},
	grammar.WeakUntil: {{"A", truth, [][]string{
		{"T", "T", "?K"},
		{"F", "T", "F"},
	}}},
	grammar.Release: {{"A", truth, [][]string{
		{"T", "T", "F"},
		{"F", "?K", "F"},
	}}},
	grammar.StrongRelease: {{"A", truth, [][]string{
		{"T", "T", "F"},
		{"F", "?A", "F"},
	}}},
}

// atEnd gives the undecided value that the end of the trace settles, and how.
var atEnd = map[grammar.Op]struct{ from, to string }{
	grammar.Next:          {"?", "F"},
	grammar.WeakNext:      {"?", "T"},
	grammar.Eventually:    {"?", "F"},
	grammar.Always:        {"?K", "T"},
	grammar.Until:         {"?A", "F"},
	grammar.WeakUntil:     {"?K", "T"},
	grammar.Release:       {"?K", "T"},
	grammar.StrongRelease: {"?A", "F"},
}

// A past operator's qualifier is its memory: the value, in the cell before, of
// what it asks of that cell.
var (
	recallTrue  = table{"T", unread, [][]string{{"", "T"}}}
	recallFalse = table{"F", unread, [][]string{{"", "F"}}}
)

// pastTables returns the tables of a past operator, the starting one first.
func pastTables(s *node) []table {
	switch {
	case s.Op == grammar.Since && s.Low == 0:
		return []table{{"F", truth, [][]string{
			{"", "T", "F"},
		}}, {"T", truth, [][]string{
			{"T", "T", "T"},
			{"F", "T", "F"},
		}}}
	case s.Op == grammar.Since:
		return []table{recallFalse, mirror("T")}
	case s.Op == grammar.Once && s.Low == 0:
		return []table{mirror("F"), recallTrue}
	case s.Op == grammar.Historically && s.Low == 0:
		return []table{mirror("T"), recallFalse}
	case s.Op == grammar.Historically || s.Op == grammar.WeakPrevious:
		return []table{recallTrue, recallFalse}
	}
	return []table{recallFalse, recallTrue}
}
