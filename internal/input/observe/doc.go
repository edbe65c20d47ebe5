// Package observe makes events of records. A record has named fields. An event has a
// case, a time, the observations that hold, and the values that properties freeze.
//
// A [Plan] says what is wanted. A [Maker] takes the records of one chunk of input, and
// fills a [Block]. All that one chunk passes on to the next is a small [State], so chunks
// can be read side by side on the guess that the state does not change. A record settles
// something if it changes the State, as the first number with a decimal comma does.
//
// There is one path from a record to an event: [Maker.Add]. The batcher is a cache of that
// path for many rows at once. It takes only the rows that settle nothing and earn no
// warning, and leaves the others to Add. The methods with "certain" in their names read a
// value on the same terms, and give up on any value that needs more.
//
// A plain observation is a bare name, without a comparison. A flag is a field with such
// a name: the observation holds if the field is true. To mark an observation is to set its
// bit, and the bits are kept in 64-bit words.
package observe
