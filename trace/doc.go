// Package trace reads files and streams as cases of events.
//
// A Reader is given the observations that matter, and returns for each event
// the ones that hold, as bits. Comparisons such as status >= 500 are decided
// here, so no engine sees a field. The formats are described in
// docs/formats.md: the paper's notation, JSON, CSV, XES and text logs, each
// also compressed, and in the encodings that people save files in.
//
// Reading uses several cores, and gives the same batches, notices and errors as
// on one. Memory does not grow with the input, unless it is to be sorted.
package trace
