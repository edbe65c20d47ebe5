package clauses

// An outline is a full state with a register in place of each time.
type outline struct {
	// inUse lists the registers, the oldest first. No two hold the same time.
	inUse   []uint8
	broken  bool
	pending []clauseOutline
	// stores has one for each past operator, and earlier the latest cell first.
	stores  []bucketOutline
	earlier []frameOutline
}

type clauseOutline struct {
	shape  *shape
	starts []uint8
}

type bucketOutline struct {
	lasting   int
	witnesses []uint8
}

type frameOutline struct {
	observed []uint64
	at       uint8
}

// Larger states seldom come again.
const (
	mostGoals    = 32
	mostExpiries = 8
)
