package reference

// A Truth is one of Kleene's three values: "and" is min, and "or" is max. Zero
// is no value.
type Truth int8

// The truth values.
const (
	No Truth = 1 + iota
	Unknown
	Yes
)

func (t Truth) String() string {
	return [...]string{"no value", "no", "unknown", "yes"}[t]
}

func truthOf(b bool) Truth {
	if b {
		return Yes
	}
	return No
}

func not(t Truth) Truth { return No + Yes - t }
