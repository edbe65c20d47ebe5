package clauses

import "github.com/rulerunner/rulerunner/translate"

// A Monitor is the state of one case for a system's only root. It is either a state of the
// automaton, with its registers and any backlog, or else a full state. The zero value stands
// before the first cell.
type Monitor struct {
	state     *state
	backlog   *backlog
	full      *fullState
	registers registerFile
}

// A fullState is the state of a monitor outside the automaton.
type fullState struct {
	past Past
	set  Set
	// retry is the cell from which the monitor may go back into the automaton.
	retry int64
}

// An Outlook is how a monitor stands after a cell or a tick.
type Outlook struct {
	// Due is the earliest time at which a tick can change the verdict, or [Never].
	Due     int64
	Verdict translate.Verdict
	// Rests says that the monitor may be spared the cells before Due that have none of the system's observations.
	Rests bool
}

// ripens returns when the first time of the monitor's backlog is ripe, or [Never].
func (mon *Monitor) ripens() int64 {
	if mon.backlog == nil {
		return Never
	}
	return mon.backlog.ripens
}
