// Package native runs a rule system in Go.
//
// A cell is settled by one forward-chaining pass over the rules, at a cost
// linear in their number. The outcome depends only on the state and on the
// observations that the property mentions, so it is remembered, the way a
// regular-expression engine builds its DFA as it goes. A remembered step is one
// table look-up. The memo has a budget; once that is spent, the engine chains
// for whatever it has not seen, with the same verdicts.
//
// A [Program] is safe to share. Run state is apart from it: a [Monitor] follows
// one trace, and a [Fleet] follows many traces through many programs.
package native
