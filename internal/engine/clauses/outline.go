package clauses

// An outline is a full state with a register in place of each time.
type outline struct {
	// inUse lists the registers, the oldest time first. No two hold the same time.
	inUse   []uint8
	broken  bool
	clauses []clauseOutline
	// buckets has the only bucket of each window.
	buckets []bucketOutline
	// earlier has the cells that Y can reach, the latest first.
	earlier []frameOutline
}

type clauseOutline struct {
	shape  *shape
	starts []uint8
}

type bucketOutline struct {
	tally     tally
	witnesses []uint8
}

type frameOutline struct {
	observed []uint64
	// at is noRegister if the cell's place does not matter.
	at uint8
}

// The limits of an outline. Larger states seldom come again.
const (
	mostGoals    = 32
	mostExpiries = 8
)
