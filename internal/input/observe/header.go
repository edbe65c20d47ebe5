package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A headerReader decides what each column of a header is used for.
type headerReader struct {
	*draft
	keys *keyring
	// closed says that a header has named all the fields that records can have.
	closed bool
}

// readOpen resolves the names that every record has, in a format where a record may have
// further fields. A further field can get a role only if no name of the header fits that role.
func (h *headerReader) readOpen(names []string) []*record.Key {
	for role, candidates := range h.plan.candidates {
		if i := slices.IndexFunc(candidates, h.plan.among(names)); i >= 0 && h.state.fields[role] == 0 {
			h.state.fields[role] = candidates[i]
			h.state.names[role] = names[h.plan.placeIn(names, candidates[i])]
		}
	}
	keys := make([]*record.Key, len(names))
	for i, name := range names {
		keys[i] = h.keys.key([]byte(name))
	}
	return keys
}

// readClosed resolves the names of a format where all records have the same fields.
// It gives each wanted field to the column that fits best.
func (h *headerReader) readClosed(names []string, line int64) []*record.Key {
	h.closed = true
	h.keys.observer.Header()
	keys := make([]*record.Key, len(names))
	best := make([]match, len(h.plan.Wanted))
	had := func(at FieldID) bool { return best[at] != 0 }
	for i, name := range names {
		keys[i] = h.keys.resolve(name)
		for _, u := range bindingOf(keys[i]).uses {
			best[u.field] = max(best[u.field], u.match)
		}
	}
	for role, candidates := range h.plan.candidates {
		if i := slices.IndexFunc(candidates, had); i >= 0 && h.state.fields[role] == 0 {
			h.state.fields[role] = candidates[i]
		}
	}
	owners := h.shareOut(keys, best, line)
	for role, at := range h.state.fields {
		if owners[at] != nil && h.plan.given[role].whole == 0 && h.state.names[role] == "" {
			h.state.names[role] = owners[at].Name
		}
	}
	if err := h.plan.CheckNamed(had); err != nil {
		h.fail(&record.Problem{Line: line, Err: err})
	}
	return keys
}

// shareOut leaves each column the fields that it fits best, and returns the column of each field.
func (h *headerReader) shareOut(keys []*record.Key, best []match, line int64) (owners []*record.Key) {
	owners = make([]*record.Key, len(best))
	for _, key := range keys {
		b := bindingOf(key)
		b.uses = slices.DeleteFunc(b.uses, func(u use) bool {
			return u.match < best[u.field] || h.keys.lost(u.field, record.EventRole) || h.keys.lost(u.field, record.CaseRole) || h.keys.lost(u.field, record.TimeRole)
		})
		for i, u := range b.uses {
			if first := owners[u.field]; first != nil && !h.isSpareTime(u.field) {
				h.fail(record.Problemf(line, "the columns %q and %q both stand for the field %q; rename one of them", first.Name, key.Name, h.plan.Wanted[u.field].Name))
			}
			owners[u.field] = key
			b.uses[i].match = exactly
		}
		h.keys.complete(key)
	}
	return owners
}

// isSpareTime reports whether a field is the time field, and no verdict depends on it.
func (h *headerReader) isSpareTime(at FieldID) bool {
	return at == h.state.fields[record.TimeRole] && !h.plan.Timed && !h.plan.Wanted[at].Asked()
}
