package clauses

// A truth is the value of an instant node. It is maybe where it depends on something
// that is not known, such as the value of a symbolic variable.
type truth uint8

const (
	no truth = iota
	yes
	maybe
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

func (t truth) not() truth { return [...]truth{no: yes, yes: no, maybe: maybe}[t] }

func (t truth) and(other truth) truth {
	if t == no || other == no {
		return no
	}
	return max(t, other)
}
