// Package prolog is a small interpreter for the core of ISO Prolog.
//
// [Machine.Consult] loads a program and [Machine.Call] runs one of its
// predicates. A program reaches nothing outside its machine: there are no
// streams, files or processes. Numbers are 64-bit integers. There are no
// modules or grammar rules, and none of abolish/1, unify_with_occurs_check/2
// and the current_ predicates, but for two flags. Beyond ISO there are the
// predicates of lists.pl, term_expansion/2, and the Constraint Handling Rules of chr.pl,
// which use_module(library(chr)) loads.
//
// Text becomes tokens (lex.go), then terms (parse.go), then instructions
// (compile.go) whose arguments are patterns (pattern.go). The loop in solve.go
// runs them. As in the Warren Abstract Machine, frames and choice points live
// on stacks of the machine's own, so a Prolog call is no Go call and a last
// call reuses its frame. Terms are ordinary Go values, left to Go's collector.
//
// Inside the package an exception travels as a panic of type abort, which
// never crosses the exported methods.
package prolog
