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
	// hasHeader says that all records have the same fields.
	hasHeader bool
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

// openHeader resolves the names that every record has, in a format where a record may have
// further fields. A further field can get a role only if no name of the header fits that role.
func (k *keyring) openHeader(names []string) []*record.Key {
	for role, candidates := range k.plan.candidates {
		if i := slices.IndexFunc(candidates, k.plan.among(names)); i >= 0 && k.state.fields[role] == 0 {
			k.state.fields[role] = candidates[i]
			k.state.names[role] = names[k.plan.placeIn(names, candidates[i])]
		}
	}
	keys := make([]*record.Key, len(names))
	for i, name := range names {
		keys[i] = k.key([]byte(name))
	}
	return keys
}

// header resolves the names of a format where all records have the same fields.
// It gives each wanted field to the column that fits best.
func (k *keyring) header(names []string, line int64) []*record.Key {
	k.hasHeader = true
	k.observer.Header()
	keys := make([]*record.Key, len(names))
	best := make([]match, len(k.plan.Wanted))
	had := func(at FieldID) bool { return best[at] != 0 }
	for i, name := range names {
		keys[i] = k.resolve(name)
		for _, u := range bindingOf(keys[i]).uses {
			best[u.field] = max(best[u.field], u.match)
		}
	}
	for role, candidates := range k.plan.candidates {
		if i := slices.IndexFunc(candidates, had); i >= 0 && k.state.fields[role] == 0 {
			k.state.fields[role] = candidates[i]
		}
	}
	owners := k.shareOut(keys, best, line)
	for role, at := range k.state.fields {
		if owners[at] != nil && k.plan.given[role].whole == 0 && k.state.names[role] == "" {
			k.state.names[role] = owners[at].Name
		}
	}
	if err := k.plan.CheckNamed(had); err != nil {
		k.fail(&record.Problem{Line: line, Err: err})
	}
	return keys
}

// shareOut leaves each column the fields that it fits best, and returns the column of each field.
func (k *keyring) shareOut(keys []*record.Key, best []match, line int64) (owners []*record.Key) {
	owners = make([]*record.Key, len(best))
	for _, key := range keys {
		b := bindingOf(key)
		b.uses = slices.DeleteFunc(b.uses, func(u use) bool {
			return u.match < best[u.field] || k.lost(u.field, record.EventRole) || k.lost(u.field, record.CaseRole) || k.lost(u.field, record.TimeRole)
		})
		for i, u := range b.uses {
			if first := owners[u.field]; first != nil && !k.isSpareTime(u.field) {
				k.fail(record.Problemf(line, "the columns %q and %q both stand for the field %q; rename one of them", first.Name, key.Name, k.plan.Wanted[u.field].Name))
			}
			owners[u.field] = key
			b.uses[i].match = exactly
		}
		k.complete(key)
	}
	return owners
}

// lost reports whether a field was wanted only for a role that another field has taken.
func (k *keyring) lost(at FieldID, role record.Role) bool {
	winner := k.state.fields[role]
	return winner != 0 && winner != at && !k.plan.Wanted[at].Asked() && slices.Contains(k.plan.candidates[role], at)
}

// isSpareTime reports whether a field is the time field, and no verdict depends on it.
func (k *keyring) isSpareTime(at FieldID) bool {
	return at == k.state.fields[record.TimeRole] && !k.plan.Timed && !k.plan.Wanted[at].Asked()
}
