package translate

// A Verdict is one of the four values of RV-LTL: what is known of a property
// after a cell, when more cells may follow.
type Verdict uint8

// The verdicts. A "presumably" is the verdict if the trace ends here.
const (
	PresumablyViolated Verdict = iota
	PresumablySatisfied
	Violated
	Satisfied
)

// VerdictOf combines a cell's two runs: whether the run with [End] derived
// [Success], and which of Success and [Failure] the run without it derived.
func VerdictOf(endSuccess, success, failure bool) Verdict {
	switch {
	case endSuccess && success:
		return Satisfied
	case endSuccess:
		return PresumablySatisfied
	case failure:
		return Violated
	}
	return PresumablyViolated
}

// Certain reports whether no further cell can change the verdict.
func (v Verdict) Certain() bool { return v&2 != 0 }

// Holds reports whether the property is satisfied if the trace ends here.
func (v Verdict) Holds() bool { return v&1 != 0 }

// Final returns the verdict of a trace that ends here: Satisfied or Violated.
func (v Verdict) Final() Verdict { return v | 2 }

// String returns the verdict in lower-case words.
func (v Verdict) String() string {
	switch v {
	case PresumablyViolated:
		return "presumably violated"
	case PresumablySatisfied:
		return "presumably satisfied"
	case Violated:
		return "violated"
	case Satisfied:
		return "satisfied"
	}
	return "no verdict"
}
