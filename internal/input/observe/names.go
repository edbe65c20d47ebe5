package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A namer marks the observations that an event's names make hold.
type namer struct {
	*draft
	values   *valueTable
	observer Observer
	observed expr.Bits
	known    memo[*meaning]

	joined []byte
}

// A meaning is what the name of an event stands for.
type meaning struct {
	bits []int
	// suspicion, if not nil, is what the observer counts for an event of this name.
	suspicion *warning.Cause
	blank     bool
	// alone is a list of just the clean name. Events with no other name share the list as their Detail.Names.
	alone []string
}

// Unnamed counts the records that should have had an event name.
var Unnamed = warning.Unnamed.Cause("record", "read without an event name")

// eventName returns what names the record's event, or nil.
func (n *namer) eventName(r *record.Record) []byte {
	if r.Event != nil || n.state.fields[record.EventRole] == 0 {
		return r.Event
	}
	return n.nameInField()
}

func (n *namer) nameInField() []byte {
	if name := n.values.name(n.state.fields[record.EventRole]); name != nil {
		return name
	}
	return n.joinParts()
}

// joinParts names an event by the fields of an option such as a+b. Some of them may be missing.
func (n *namer) joinParts() []byte {
	parts := n.plan.given[record.EventRole].parts
	n.joined = n.joined[:0]
	for _, at := range parts {
		n.joined = append(append(n.joined, n.values.name(at)...), '+')
	}
	if len(n.joined) == len(parts) {
		return nil
	}
	return n.joined[:len(n.joined)-1]
}

func (n *namer) meaningOf(name []byte) *meaning {
	if m, known := n.known.get(name); known {
		return m
	}
	return n.learn(name)
}

func (n *namer) learn(name []byte) *meaning {
	clean := value.Clean(name)
	m := &meaning{suspicion: n.observer.Name(clean), blank: len(clean) == 0, alone: []string{string(clean)}}
	m.bits = n.plan.NameBits(m.alone[0])
	n.known.put(name, m)
	return m
}

// show marks the observations of a name. If the observer suspects the name, show returns the
// name's meaning. Otherwise it returns suspect unchanged.
func (n *namer) show(name []byte, suspect *meaning) *meaning {
	m, known := n.known.get(name)
	if !known {
		m = n.learn(name)
	}
	n.mark(m)
	if m.suspicion != nil {
		return m
	}
	return suspect
}

func (n *namer) mark(m *meaning) {
	for _, bit := range m.bits {
		n.observed.Set(bit)
	}
}
