package lower

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// findKeys gives a node with witnesses its keys. A witness has to settle, in its own cell, all
// that the plain comparisons of the right operand do not: so the variables of
// the left operand and of deeper past operators have to be keys.
func (c *compiler) findKeys(node *linear.Node, right *normal.Node) {
	keys := fixed(right, node.Lag)
	needed := c.deeper(node.Right, nil)
	if node.Left != linear.None {
		needed = append(needed, c.system.Nodes[node.Left].Free...)
	}
	add := func(k key) {
		node.Keys = append(node.Keys, linear.Key{Variable: c.number(k.variable), Field: c.number(k.field), Lag: k.lag})
	}
	for _, k := range keys {
		add(k)
	}
	slices.Sort(needed)
	for _, variable := range slices.Compact(needed) {
		k, found := keyFor(c.system.Fields[variable], keys)
		if !found {
			c.refuseUnfixed(node, c.system.Fields[variable], keys)
		} else if !slices.Contains(keys, k) {
			add(k)
		}
	}
}

func (c *compiler) refuseUnfixed(node *linear.Node, variable linear.Field, keys []key) {
	names := sourcesOf(variable)
	i := slices.IndexFunc(names, func(name string) bool { return placeOf(linear.Field{Name: name}, keys) < 0 })
	name := grammar.Observation{Name: names[max(i, 0)]}
	c.refuse(node.Formula, fmt.Sprintf("cannot be monitored, as it has $%s on the left of S or in a deeper past operator", name),
		fmt.Sprintf("there it must be fixed by the event that is looked for: add a conjunct such as %[1]s == $%[1]s, as in p S (login & %[1]s == $%[1]s) or O(login & %[1]s == $%[1]s & O p)", name))
}

// A key is a Key by its fields themselves.
type key struct {
	variable, field linear.Field
	lag             int
}

func placeOf(variable linear.Field, keys []key) int {
	return slices.IndexFunc(keys, func(k key) bool { return k.variable == variable })
}

// keyFor returns the key that fixes a variable. Equal texts make equal numbers, so a
// number or a term is also fixed by keys for the text of each of its fields.
func keyFor(variable linear.Field, keys []key) (k key, found bool) {
	if i := placeOf(variable, keys); i >= 0 {
		return keys[i], true
	}
	k, renamed := key{variable: variable, field: variable}, map[string]string{}
	for _, name := range sourcesOf(variable) {
		i := placeOf(linear.Field{Name: name}, keys)
		if i < 0 || keys[i].field.Computed != 0 || len(renamed) > 0 && keys[i].lag != k.lag {
			return k, false
		}
		renamed[name], k.lag = keys[i].field.Name, keys[i].lag
	}
	k.field.Name = renamed[variable.Name]
	if variable.Computed != 0 {
		k.field.Name = normal.Rename(termOf(variable), func(name string) string { return renamed[name] }).String()
	}
	return k, true
}

// termOf is for a field that was made of a term.
func termOf(f linear.Field) *grammar.Term {
	t, _ := f.Term()
	return t
}

// sourcesOf lists the fields of the event that a field is computed from.
func sourcesOf(f linear.Field) []string { return grammar.Observation{Left: termOf(f)}.Fields() }

// fixed lists the variables that n holds for just one value of, each once.
func fixed(n *normal.Node, lag int) []key {
	if len(n.Free) == 0 {
		return nil
	}
	switch n.Op {
	case grammar.Observe:
		if n.Comparator == grammar.Equal {
			return []key{{n.Variable, n.Field, lag}}
		}
	case grammar.Previous:
		return fixed(n.Left, lag+1)
	case grammar.With:
		return slices.DeleteFunc(fixed(n.Left, lag), func(k key) bool { return slices.Contains(sourcesOf(k.variable), n.Frozen) })
	case grammar.And:
		keys := fixed(n.Left, lag)
		for _, k := range fixed(n.Right, lag) {
			if placeOf(k.variable, keys) < 0 {
				keys = append(keys, k)
			}
		}
		return keys
	case grammar.Or:
		if keys := fixed(n.Left, lag); len(keys) > 0 {
			others := fixed(n.Right, lag)
			return slices.DeleteFunc(keys, func(k key) bool { return !slices.Contains(others, k) })
		}
	}
	return nil
}

// fixesAll reports whether n fixes each free variable of a node of the system.
func (c *compiler) fixesAll(n *normal.Node, node int) bool {
	keys := fixed(n, 0)
	return !slices.ContainsFunc(c.system.Nodes[node].Free, func(variable int) bool {
		_, found := keyFor(c.system.Fields[variable], keys)
		return !found
	})
}

// deeper appends the free variables of a node that a past operator in it reads.
func (c *compiler) deeper(i int, variables []int) []int {
	if i == linear.None || len(c.system.Nodes[i].Free) == 0 {
		return variables
	}
	n := &c.system.Nodes[i]
	if n.Op == grammar.Since || n.Op == grammar.Compare {
		return append(variables, n.Free...)
	}
	within := c.deeper(n.Right, c.deeper(n.Left, nil))
	return append(variables, slices.DeleteFunc(within, func(v int) bool { return slices.Contains(n.Freezes, v) })...)
}
