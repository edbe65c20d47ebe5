// Package observe makes events of records. A record has named fields. An event has a
// case, a time, the observations that hold, and the values that properties freeze.
//
// A [Plan] says what is wanted. A [Maker] takes the records of one chunk of input, and
// fills a [Block]. All that one chunk passes on to the next is a small [State], so chunks
// can be read side by side on the guess that the state does not change.
//
// There is one path from a record to an event: [Maker.Add]. The batcher is a cache of that
// path for many rows at once. It takes only the rows that settle nothing and earn no
// warning, and leaves the others to Add.
package observe
