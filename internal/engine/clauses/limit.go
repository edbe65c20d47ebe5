package clauses

import (
	"fmt"
	"sync/atomic"
)

// maxState is the most goals, or the most witnesses, that one case may have for
// one property.
const maxState = 4_000_000

// errTooLarge says that a state has passed maxState, or would in this cell.
var errTooLarge = fmt.Errorf("more is pending than the limit of %d million goals or witnesses", maxState/1_000_000)

// A limit remembers that some state has grown too large.
type limit struct {
	most int
	// abandoned says that any size is too large from now on.
	abandoned *atomic.Bool
	// err is errTooLarge from then on.
	err error
}

// check sets the error if a number of goals or of witnesses is over the limit.
func (l *limit) check(size int) {
	if size > l.most || l.abandoned.Load() {
		l.err = errTooLarge
	}
}
