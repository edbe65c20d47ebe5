package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A keyring resolves the names of an input's fields against the plan.
type keyring struct {
	*draft
	observer Observer
	known    memo[*record.Key]
}

// A binding is the record.Key.Binding of a keyring's keys.
type binding struct {
	uses []use
	// fields has every wanted field that the name stands for, even a field that has been dropped from uses.
	fields []FieldID
}

func bindingOf(key *record.Key) *binding { return key.Binding.(*binding) }

// A use is a wanted field that a key stands for.
type use struct {
	field FieldID
	match match
}

// A match says how well a name fits. The better one wins.
type match uint8

const (
	loosely match = iota + 1 // the names differ only in letter case or padding
	exactly
)

// key resolves a name in a format where each record names its own fields.
func (k *keyring) key(name []byte) *record.Key {
	if key, ok := k.known.get(name); ok {
		return key
	}
	key := k.resolve(string(name))
	b := bindingOf(key)
	b.uses = slices.DeleteFunc(b.uses, func(u use) bool { return k.lost(u.field, record.CaseRole) || k.lost(u.field, record.TimeRole) })
	k.complete(key)
	k.known.put(name, key)
	return key
}

func (k *keyring) resolve(name string) *record.Key {
	b := &binding{fields: k.plan.folded[value.Fold(name)]}
	key := &record.Key{Name: value.CleanString(name), Binding: b}
	for _, at := range b.fields {
		u := use{at, loosely}
		if k.plan.Wanted[at].Name == key.Name {
			u.match = exactly
		}
		b.uses = append(b.uses, u)
	}
	k.observer.Field(key.Name, b.fields)
	return key
}

func (k *keyring) complete(key *record.Key) {
	uses := bindingOf(key).uses
	key.Needed = len(uses) > 0 || k.plan.Details || k.plan.Packed
	key.Asked = slices.ContainsFunc(uses, func(u use) bool { return k.plan.Wanted[u.field].Asked() })
}

// lost reports whether a field was wanted only for a role that another field has taken.
func (k *keyring) lost(at FieldID, role record.Role) bool {
	winner := k.state.fields[role]
	return winner != 0 && winner != at && !k.plan.Wanted[at].Asked() && slices.Contains(k.plan.candidates[role], at)
}
