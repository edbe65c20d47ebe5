package runner

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A roster lists what the engine runs: the user's properties, then the watchers. A
// watcher is the property "this trigger holds at some time".
type roster struct {
	properties []*property.Property
	// all has the properties, then the watchers.
	all []*property.Property
	// triggers has, by property, the index in all of its watcher. A property without a watcher has its own index.
	triggers []int
}

func newRoster(properties []*property.Property) *roster {
	r := &roster{properties: properties, all: slices.Clone(properties)}
	for p := range properties {
		r.triggers = append(r.triggers, p)
	}
	return r
}

// addWatchers adds a watcher for each distinct trigger, and adds what it reads to the schema.
// The verdicts do not need a watcher, so one that cannot be run is left out.
func (r *roster) addWatchers(rules property.Options, nativeEngine bool, schema *event.Index) {
	byTrigger := map[string]int{}
	for i, p := range r.properties {
		trigger := p.Formula.Trigger()
		if trigger == nil {
			continue
		}
		key := trigger.String()
		if byTrigger[key] == 0 {
			watcher, err := property.Compile(p.Name, grammar.New(grammar.Eventually, trigger), rules)
			// A backend that runs the property's ground rules may not run linear ones.
			if err != nil || !nativeEngine && watcher.Linear != nil && p.Linear == nil {
				continue
			}
			schema.Add(watcher.Needs())
			byTrigger[key] = len(r.all)
			r.all = append(r.all, watcher)
		}
		r.triggers[i] = byTrigger[key]
	}
}

func (r *roster) watchers() []*property.Property { return r.all[len(r.properties):] }

// overflow blames an entry of all. A watcher has the name of the first property that it serves.
func (r *roster) overflow(c *route.Case, entry int, line int64, err error) error {
	return &route.Refusal{Notice: route.Notice{Trouble: route.Overflow, Case: c.ID, Line: line}, Property: r.all[entry].Name, Err: err}
}
