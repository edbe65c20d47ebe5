// Package clauses is the native engine for linear rules.
//
// What a clause becomes in a cell depends only on its shape, which is its goals
// without their arguments, and on the values of a few instant nodes. So the
// rules are chained once for each shape and those values, and the outcome is remembered in
// a decision tree: the new shapes, and where each of their arguments comes from.
//
// Most clauses stay as they are while their comparisons fail and no window opens or closes. Such
// clauses sleep. A cell works out which frozen values it concerns, as boxes, and finds those
// clauses in a hash table or a sorted index, and others by deadline in a heap. Witnesses of the
// past are found by key, and then by boxes too. So a cell does about the same work however much
// is pending. [FindCliff] knows the rules for which that is not so.
//
// A state that is small and has no values is not stepped clause by clause at all.
// An automaton remembers what such steps made of the whole state.
//
// For a verdict, give a [Machine] a [Monitor] for each case. To tell obligations apart, as an
// explanation must, give a [Stepper] a [Past] and [Set]s of your own.
//
// # The parts
//
// Each part uses only the parts in the rows below it.
//
//	Machine                  takes a monitor through cells
//	converter, drafter       move a monitor into the automaton, or out of it
//	automaton, backlogs      remember the steps of small states
//	Stepper                  takes sets of clauses through a cell
//	Saver, Loader, printer   write a state, read it back, show it
//	chainer                  runs the rules on a shape
//	recorder, restCheck      make a cell a witness; see that calm cells change nothing
//	lookBack, prefetcher     know what Y reads; read ahead in an index
//	waker                    finds the boxes of the values that a cell concerns
//	evaluator                settles instant nodes
//	window                   keeps the witnesses of a past operator, by key
//	reduction, summary       say what witnesses come to, by a row of the table of reducers
//	witnessIndex             adds up the witnesses whose conditions are met
//	clauseStore              keeps the clauses, by value and by deadline, and bundles them
//	index, sortedIndex       find owners by a hash; find or add up the owners in a box
//	memo, ledger             remember outcomes; follow causes
package clauses
