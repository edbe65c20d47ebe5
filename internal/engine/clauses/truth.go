package clauses

import (
	"bytes"

	"github.com/rulerunner/rulerunner/grammar"
)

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

// related compares two values. The left value is present. A right value that is missing
// is related to nothing. Numbers are encoded so that they order as their bytes do.
func related(left []byte, comparator grammar.Comparator, right []byte) bool {
	if len(right) == 0 {
		return false
	}
	switch order := bytes.Compare(left, right); comparator {
	case grammar.Equal:
		return order == 0
	case grammar.NotEqual:
		return order != 0
	case grammar.Less:
		return order < 0
	case grammar.LessOrEqual:
		return order <= 0
	case grammar.Greater:
		return order > 0
	default:
		return order >= 0
	}
}
