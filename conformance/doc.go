// Package conformance holds backends to the definition of finite-trace LTL, with
// time, frozen values, counts, arithmetic and aggregates.
//
// [Satisfies] is that definition, as a program, and [Holds] is its short form for
// traces without times and fields. It reads the syntax tree and shares
// nothing with the translation. A [Suite] runs generated or given formulas and
// traces through backends, compares the verdict after every cell and tick, and
// shrinks what differs. [Test] does so from a Go test.
package conformance
