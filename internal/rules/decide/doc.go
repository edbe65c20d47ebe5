// Package decide answers whether some trace satisfies formulas.
//
// A [Search] first turns each formula into a term, which has only propositions and bounds
// in cells. For a formula with time or frozen values the term is an abstraction: it allows
// all traces that the formula allows, and maybe more. So "no trace satisfies the term" is a
// proof about the formula, and a trace that does satisfy it is only a hint.
//
//	term.go      terms
//	abstract.go  formulas to terms
//	windows.go   the temporal operators among those
//	atoms.go     what is known of the observations
//	scales.go    orders among constants, frozen values and times
//	arithmetic.go  computed values and aggregates
//	ranges.go     the values that a term can have
//	system.go    one step of the terms, as clauses
//	finite.go    the search for a trace that ends
//	dive.go      its first, greedy try
//	many.go      that search among many terms
//	endless.go   the search for a trace that does not
//	example.go   from a hint to events, with the values of samples.go
//	bounded.go   the exact search among short traces, with the times of times.go
//	guess.go     examples for what that search does not follow
//	lookout.go   an automaton that knows when a verdict is certain
//
// All work counts against a budget, and past it the answer is unknown.
package decide
