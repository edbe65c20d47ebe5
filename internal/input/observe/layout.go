package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A layout says what AddRows does with each column, in one state.
type layout struct {
	state   State
	columns int
	usable  bool

	events, cases, times int
	values               []int // by Schema.Fields
	flags                []flagColumn
	tests                []testColumn
	// A row is left to End unless its cells in these columns are empty, or are not.
	empty, filled []int

	shapes   *value.Shapes // of the times
	nameless bool          // some row of the run has no event name
}

// absent stands for a column that the rows do not have.
const absent = -1

type flagColumn struct{ column, bit int }

// TakesRows reports whether AddRows may be faster than Set and End.
func (s *Sink) TakesRows() bool { return s.plan.simple && s.state.survey != surveying }

// arrange brings the layout up to date, and reports whether it is usable.
func (s *Sink) arrange(columns []Column) bool {
	if l := &s.layout; l.columns != len(columns) || l.state != s.state {
		*l = layout{state: s.state, columns: len(columns)}
		l.usable = s.TakesRows() && s.assignColumns(columns)
	}
	return s.layout.usable
}

func (s *Sink) assignColumns(columns []Column) bool {
	l, players := &s.layout, s.state.fields
	columnOf := slices.Repeat([]int{absent}, len(s.plan.fields))
	for i, c := range columns {
		for _, u := range c.Key.uses {
			if columnOf[u.field] != absent {
				return false // which of the two counts depends on the record
			}
			columnOf[u.field] = i
		}
	}
	for _, at := range players {
		if at != 0 && columnOf[at] == absent {
			return false
		}
	}
	l.events, l.cases, l.times = columnOf[players[eventRole]], columnOf[players[caseRole]], columnOf[players[timeRole]]
	if l.events != absent {
		l.tests = append(l.tests, testColumn{column: l.events})
	}
	if l.cases != absent {
		l.filled = append(l.filled, l.cases)
	}
	for _, at := range s.plan.values {
		l.values = append(l.values, columnOf[at])
	}
	for at, column := range columnOf {
		if column != absent {
			s.assignField(fieldID(at), column, columns[column].Key)
		}
	}
	return l.times != absent || !s.plan.Timed
}

func (s *Sink) assignField(at fieldID, column int, k *Key) {
	l, f := &s.layout, &s.plan.fields[at]
	for which, player := range s.state.fields {
		switch {
		case player == at || !slices.Contains(s.plan.candidates[which], at):
		case player == 0: // a value would get it the role
			l.empty = append(l.empty, column)
		case role(which) == eventRole: // a value earns a warning where there is no name
			l.filled = append(l.filled, l.events)
		}
	}
	switch named := l.events != absent; {
	case len(f.plain) == 0, column == l.cases, named && f.onlyActivity:
	case named && (f.activity || k.name != f.name): // a true value earns a warning
		l.empty = append(l.empty, column)
	default:
		for _, bit := range f.plain {
			l.flags = append(l.flags, flagColumn{column, bit})
		}
	}
	switch {
	case slices.ContainsFunc(f.comparisons, func(c comparison) bool { return c.ofItems || c.lookalike != nil }):
		l.empty = append(l.empty, column)
	case len(f.comparisons) > 0:
		l.tests = append(l.tests, testColumn{column: column, field: at})
	}
}
