// Package translate turns a formula into a system of Horn rules, and writes
// such a system as Prolog, CHR or Datalog text.
//
// The formula is put in negation normal form, as a shared graph with three
// kinds of node. An instant node has no future operator. A table node starts at
// most once, and uses the evaluation tables of Perotti, Boella and d'Avila
// Garcez. A clause node is an operator that restarts an operand which may still
// be pending; it tracks what is owed as a set of clauses. The page
// docs/construction.md explains all three.
package translate
