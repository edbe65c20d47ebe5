package observe

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A batchLayout says what the batcher does with each column, in one state.
type batchLayout struct {
	state   State
	columns int
	usable  bool

	events, cases, times int
	kept                 []int // by Schema.Fields
	operands             []int // by the operands of Plan.terms
	flags                []flagColumn
	tests                []testColumn
	// sources has, by Schema.Fields, the field that a value is taken from, or zero if it must be computed.
	// calculates says that some term must be evaluated.
	sources    []FieldID
	calculates bool
	// A row is left to the plain path if it has a value in a column of empty, or has none in a column of filled.
	empty, filled []int

	shapes *value.Shapes // of the times
	// days has the day of each shape, if the dates have no year.
	days [len(value.Shapes{})]int16
}

// absent stands for a column that the rows do not have.
const absent = -1

type flagColumn struct{ column, bit int }

// allowsBatches is false if every record needs something that only the plain path does.
func (p *Plan) allowsBatches() bool {
	joins := len(p.given[record.EventRole].parts)+len(p.given[record.TimeRole].parts)+len(p.caseWays) > 0
	return !p.PlainPath && !p.Details && !p.Packed && !p.Sorts() && !joins && p.filter == nil
}

func newBatchLayout(plan *Plan, state State, columns []record.Column) batchLayout {
	l := batchLayout{state: state, columns: len(columns)}
	l.usable = plan.allowsBatches() && l.assignColumns(plan, columns)
	return l
}

func (l *batchLayout) assignColumns(plan *Plan, columns []record.Column) bool {
	columnOf := slices.Repeat([]int{absent}, len(plan.Wanted))
	for i, c := range columns {
		for _, u := range bindingOf(c.Key).uses {
			if columnOf[u.field] != absent {
				return false // two columns stand for one field, and which column counts depends on the record
			}
			columnOf[u.field] = i
		}
	}
	roleFields := l.state.fields
	for _, at := range roleFields {
		if at != 0 && columnOf[at] == absent {
			return false
		}
	}
	l.events = columnOf[roleFields[record.EventRole]]
	l.cases = columnOf[roleFields[record.CaseRole]]
	l.times = columnOf[roleFields[record.TimeRole]]
	if l.events != absent {
		l.tests = append(l.tests, testColumn{column: l.events})
	}
	if l.cases != absent {
		l.filled = append(l.filled, l.cases)
	}
	l.sources = slices.Clone(plan.Kept)
	if terms := plan.terms; terms != nil {
		for field, at := range terms.copied {
			l.sources[field] = cmp.Or(at, l.sources[field])
		}
		l.calculates = !terms.onlyCopies()
		for _, o := range terms.operands {
			l.operands = append(l.operands, columnOf[o.at])
		}
	}
	for _, at := range l.sources {
		l.kept = append(l.kept, columnOf[at])
	}
	for at, column := range columnOf {
		if column != absent {
			l.guardRoles(plan, FieldID(at), column)
			l.assignField(plan, FieldID(at), column, columns[column].Key)
		}
	}
	return l.times != absent || !plan.Timed
}

// guardRoles leaves to the plain path the rows in which a candidate for a role would count.
func (l *batchLayout) guardRoles(plan *Plan, at FieldID, column int) {
	for role, roleField := range l.state.fields {
		switch {
		case roleField == at || !slices.Contains(plan.candidates[role], at):
		case roleField == 0: // a value would give the role to this field
			l.empty = append(l.empty, column)
		case record.Role(role) == record.EventRole: // a value earns a warning where there is no name
			l.filled = append(l.filled, l.events)
		}
	}
}

func (l *batchLayout) assignField(plan *Plan, at FieldID, column int, key *record.Key) {
	f := &plan.Wanted[at]
	switch named := l.events != absent; {
	case len(f.Flags) == 0, column == l.cases, named && f.OnlyActivity:
	case named && (f.Activity || key.Name != f.Name): // a true value earns a warning
		l.empty = append(l.empty, column)
	default:
		for _, bit := range f.Flags {
			l.flags = append(l.flags, flagColumn{column, bit})
		}
	}
	if f.Tests != nil {
		l.tests = append(l.tests, testColumn{column: column, field: at})
	}
}
