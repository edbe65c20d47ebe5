// Package advice tells the user where an input and the properties seem not to fit each
// other. It only watches, and changes no event.
//
// A [Watcher] sits beside each observe.Maker, and notes in a [Sightings] what a chunk has
// shown. A [Ledger] adds up the chunks of one input. The advice is drawn from ledgers.
package advice

// These bound the names that are kept to suggest in place of a misspelt one.
const (
	mostCandidates   = 2000
	longestCandidate = 256
)
