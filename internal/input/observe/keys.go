package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A Key is a field's name in the input, resolved against the plan.
type Key struct {
	// Needed is false if the field's values can be left undecoded.
	Needed bool
	// Asked says that an observation or an option names the field.
	Asked bool

	name     string
	uses     []use
	shortcut *shortcut
}

// A use is a wanted field that a key stands for.
type use struct {
	field fieldID
	match match
}

// A match says how well a name fits. The better one wins.
type match uint8

const (
	loosely match = iota + 1 // but for letter case and padding
	exactly
)

// Key resolves the name of a field in a format where each record names its own.
func (s *Sink) Key(name []byte) *Key {
	if k, ok := s.keys.get(name); ok {
		return k
	}
	k := s.resolve(string(name))
	k.uses = slices.DeleteFunc(k.uses, func(u use) bool { return s.lost(u.field, caseRole) || s.lost(u.field, timeRole) })
	s.complete(k)
	s.keys.put(name, k)
	return k
}

func (s *Sink) resolve(name string) *Key {
	k := &Key{name: value.CleanString(name)}
	for _, at := range s.plan.folded[value.Fold(name)] {
		u := use{at, loosely}
		if s.plan.fields[at].name == k.name {
			u.match = exactly
		}
		k.uses = append(k.uses, u)
		s.block.firstSeen.had = append(s.block.firstSeen.had, at)
		s.hasFlags = s.hasFlags || len(s.plan.fields[at].plain) > 0 && !s.plan.fields[at].filters
	}
	if !s.keys.full() {
		s.block.firstSeen.fields = append(s.block.firstSeen.fields, k.name)
	}
	return k
}

func (s *Sink) complete(k *Key) {
	k.Needed = len(k.uses) > 0 || s.plan.Details || s.state.survey == surveying
	s.assignShortcut(k)
	k.Asked = slices.ContainsFunc(k.uses, func(u use) bool { return s.plan.fields[u.field].asked() })
}

// Header resolves the names of a format where all records have the same fields.
// It gives each wanted field to the column that fits best.
func (s *Sink) Header(names []string, line int64) []*Key {
	s.block.firstSeen.header, s.header = true, true
	keys := make([]*Key, len(names))
	best := make([]match, len(s.plan.fields))
	for i, name := range names {
		keys[i] = s.resolve(name)
		for _, u := range keys[i].uses {
			best[u.field] = max(best[u.field], u.match)
		}
	}
	for r, candidates := range s.plan.candidates {
		if i := slices.IndexFunc(candidates, func(at fieldID) bool { return best[at] != 0 }); i >= 0 && s.state.fields[r] == 0 {
			s.state.fields[r] = candidates[i]
		}
	}
	owners := make([]*Key, len(best))
	for _, k := range keys {
		k.uses = slices.DeleteFunc(k.uses, func(u use) bool {
			return u.match < best[u.field] || s.lost(u.field, eventRole) || s.lost(u.field, caseRole) || s.lost(u.field, timeRole)
		})
		for i, u := range k.uses {
			if first := owners[u.field]; first != nil && !s.onlyTime(u.field) {
				s.Failf(line, "the columns %q and %q both stand for the field %q; rename one of them", first.name, k.name, s.plan.fields[u.field].name)
			}
			owners[u.field], k.uses[i].match = k, exactly
		}
	}
	for r, at := range s.state.fields {
		if owners[at] != nil && s.plan.given[r] == 0 && s.state.names[r] == "" {
			s.state.names[r] = owners[at].name
		}
	}
	for _, k := range keys {
		s.complete(k)
	}
	if err := s.plan.checkNamed(func(at fieldID) bool { return best[at] != 0 }, names); err != nil {
		s.Fail(&Problem{line, err})
	}
	return keys
}

// lost reports whether a field was wanted only for a role that another has taken.
func (s *Sink) lost(at fieldID, r role) bool {
	winner := s.state.fields[r]
	return winner != 0 && winner != at && !s.plan.fields[at].asked() && slices.Contains(s.plan.candidates[r], at)
}

func (s *Sink) onlyTime(at fieldID) bool {
	return at == s.state.fields[timeRole] && !s.plan.Timed && !s.plan.fields[at].asked()
}

func (f *field) asked() bool { return f.named || f.valued || len(f.plain)+len(f.comparisons) > 0 }
