package clauses

// A pool holds values in pages that never move. A number names a value in half the
// space of a pointer, and the collector need not follow it. Zero names no value.
type pool[T any] struct {
	pages []*[pageSize]T
	made  int32
	free  []int32
}

const pageSize = 64

func (p *pool[T]) at(number int32) *T {
	return &p.pages[uint32(number)/pageSize][uint32(number)%pageSize]
}

// take returns the number of a value, which is as its last user left it.
func (p *pool[T]) take() int32 {
	if n := len(p.free); n > 0 {
		number := p.free[n-1]
		p.free = p.free[:n-1]
		return number
	}
	p.made++
	if int(p.made)/pageSize == len(p.pages) {
		p.grow()
	}
	return p.made
}

// grow makes many pages at once if the pool has many. Only a large allocation has no
// header, which would put each value across two lines of the cache.
func (p *pool[T]) grow() {
	const most = 2048
	slab := large[[pageSize]T](min(1+len(p.pages), most))
	for i := range slab {
		p.pages = append(p.pages, &slab[i])
	}
}

// large allocates a table, on huge pages if it is big enough.
func large[T any](n int) []T {
	table := make([]T, n)
	preferHugePages(table)
	clear(table) // new memory that is read before it is written costs two page faults
	return table
}

// give says that the caller has no more use for a value.
func (p *pool[T]) give(number int32) {
	if len(p.free) == cap(p.free) { // append alone would leave five times as much garbage
		p.free = append(make([]int32, 0, 2*len(p.free)+1), p.free...)
	}
	p.free = append(p.free, number)
}
