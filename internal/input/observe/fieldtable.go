package observe

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A fieldTable numbers the fields that a plan looks for.
type fieldTable struct {
	// Wanted has the fields, by FieldID.
	Wanted []Field

	exact  map[string]FieldID
	folded map[string][]FieldID // by the name as value.Fold spells it
}

func newFieldTable() fieldTable {
	return fieldTable{Wanted: make([]Field, 1), exact: map[string]FieldID{}, folded: map[string][]FieldID{}}
}

// want returns the field with exactly that name, and adds it if it is new.
func (t *fieldTable) want(name string) FieldID {
	name = value.CleanString(name)
	if t.exact[name] == 0 {
		t.exact[name] = t.addField(name)
	}
	return t.exact[name]
}

func (t *fieldTable) addField(name string) FieldID {
	at, folded := FieldID(len(t.Wanted)), value.Fold(name)
	t.Wanted = append(t.Wanted, Field{Name: name})
	t.folded[folded] = append(t.folded[folded], at)
	return at
}

// name adds the field that an option names to Wanted. It returns 0 if the option is not given.
func (t *fieldTable) name(option string) FieldID {
	if option == "" {
		return 0
	}
	at := t.want(option)
	t.Wanted[at].named = true
	return at
}

// joined adds the fields of an option such as a+b to Wanted.
func (t *fieldTable) joined(option string) joinedField {
	j := joinedField{whole: t.name(option)}
	if !strings.Contains(option, "+") {
		return j
	}
	for part := range strings.SplitSeq(option, "+") {
		if at := t.name(part); at != 0 {
			j.parts = append(j.parts, at)
		}
	}
	return j
}

// Find returns the field with exactly that name, or 0. It does not find the fields of Where.
func (t *fieldTable) Find(name string) FieldID { return t.exact[name] }

func (t *fieldTable) among(names []string) func(FieldID) bool {
	return func(at FieldID) bool { return t.placeIn(names, at) >= 0 }
}

// placeIn returns the first of names that stands for a field, or -1.
func (t *fieldTable) placeIn(names []string, at FieldID) int {
	return slices.IndexFunc(names, func(name string) bool { return slices.Contains(t.folded[value.Fold(name)], at) })
}

// WantsWithin reports whether some wanted field lies within the given one, as a.b does in a.
func (t *fieldTable) WantsWithin(outer []byte) bool {
	return slices.ContainsFunc(t.Wanted, func(f Field) bool {
		return len(f.Name) > len(outer) && f.Name[len(outer)] == '.' && strings.EqualFold(f.Name[:len(outer)], string(outer))
	})
}

// TakesAsTime reports whether a term reads the field with that name as a time or a duration.
func (t *fieldTable) TakesAsTime(name string) bool {
	return slices.ContainsFunc(t.folded[value.Fold(name)], func(at FieldID) bool { return t.Wanted[at].asTime })
}
