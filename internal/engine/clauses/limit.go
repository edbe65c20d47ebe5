package clauses

import (
	"fmt"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// maxState is the most goals, or the most witnesses, that one case may have for
// one property.
const maxState = 4_000_000

// errTooLarge says that a state has passed maxState, or would in this cell.
var errTooLarge = fmt.Errorf("more is pending than the limit of %d million goals or witnesses", maxState/1_000_000)

// A limit remembers that some state has grown too large, or some number too long.
type limit struct {
	most int
	// abandoned says that any size is too large from now on.
	abandoned *atomic.Bool
	// err is set from then on.
	err error
	// steps counts the goals, buckets and witnesses that were looked at. Tests measure the work by it.
	steps int
}

// check sets the error if a number of goals or of witnesses is over the limit.
func (l *limit) check(size int) {
	if size > l.most || l.abandoned.Load() {
		l.err = errTooLarge
	}
}

// blame takes the operator with the most witnesses in a past that has too many. An aggregate is named in the error.
func (l *limit) blame(n *linear.Node) {
	if n.Op == grammar.Count {
		l.err = fmt.Errorf("the window of %s has more values than the limit of %d million", lower.NameOf(n), maxState/1_000_000)
	}
}

// tooLong sets the error for a number that an aggregate or a comparison has met.
func (l *limit) tooLong(n *linear.Node) {
	if l.err == nil {
		l.err = fmt.Errorf("%s comes to a number that is too long: %w", lower.NameOf(n), expr.ErrTooLong)
	}
}
