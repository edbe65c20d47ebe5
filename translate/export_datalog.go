package translate

import (
	_ "embed"
	"io"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

var (
	//go:embed export_usage.lp
	datalogUsage string
	//go:embed export_usage_time.lp
	datalogTimeUsage string
	//go:embed export_usage_fields.lp
	datalogFieldUsage string

	//go:embed export_datalog_interface.lp
	datalogInterface string
	//go:embed export_datalog_goals.lp
	datalogGoals string
	//go:embed export_datalog_instant.lp
	datalogInstant string
	//go:embed export_datalog_windows.lp
	datalogWindows string
	//go:embed export_datalog_time.lp
	datalogTimes string
	//go:embed export_datalog_fields.lp
	datalogFields string
	//go:embed export_datalog_past.lp
	datalogPast string
	//go:embed export_datalog_conditions.lp
	datalogConditions string
)

// WriteDatalog writes the properties as Datalog for clingo, with each fact
// indexed by case and cell. It derives verdict/3 from the facts that a
// [FactWriter] writes, as its header explains. A Module, with an underscore,
// goes before the name of every predicate but those of these facts.
func (x Export) WriteDatalog(w io.Writer) error {
	file, err := newExporter(w, x)
	if err != nil {
		return err
	}
	e, uses := datalogExporter{file}, datalogUsesOf(x.Properties)
	usage := datalogUsage
	if uses.time {
		usage += datalogTimeUsage
	}
	if uses.fields {
		usage += datalogFieldUsage
	}
	e.header("Datalog", e.inModule(usage))
	e.spellings()
	systems := e.termSystems()
	for i, p := range e.properties {
		if p.Ground != nil {
			e.ground(i+1, p)
		} else {
			e.linear(systems[0])
			systems = systems[1:]
		}
	}
	e.common(uses)
	return e.Flush()
}

// datalogUses says which of the common rules a file needs.
type datalogUses struct{ linear, time, fields, past bool }

func datalogUsesOf(properties []Rules) (uses datalogUses) {
	for _, p := range properties {
		if s := p.Linear; s != nil {
			uses.linear, uses.time = true, uses.time || s.Timed
			uses.fields = uses.fields || len(fieldsRead(s)) > 0
			for i := range s.Nodes {
				uses.past = uses.past || s.Nodes[i].Op == grammar.Since
			}
		}
	}
	return uses
}

type datalogExporter struct{ *exporter }

func (e datalogExporter) common(uses datalogUses) {
	for _, part := range []struct {
		used         bool
		title, rules string
	}{
		{uses.linear, "goals and clauses", datalogGoals},
		{uses.linear, "instant goals", datalogInstant},
		{uses.linear, "windows", datalogWindows},
		{uses.time, "times", datalogTimes},
		{uses.fields, "fields", datalogFields},
		{uses.past, "witnesses", datalogPast},
		{uses.past && uses.fields, "the conditions of witnesses", datalogConditions},
		{true, "input and verdicts", datalogInterface},
	} {
		if part.used {
			e.section("Common rules: " + part.title)
			e.text("\n" + e.inModule(part.rules))
		}
	}
}

// predicate returns the name that one has in the module.
func (e datalogExporter) predicate(name string) string {
	if e.module == "" {
		return name
	}
	return e.module + "_" + name
}

var ownPredicates = lazy.Regexp(`\b(rr_|(verdict|tick_verdict|outcome|input_error)[(/])`)

// inModule renames the predicates of rules, which must hold none of a user's text.
func (e datalogExporter) inModule(rules string) string {
	return ownPredicates().ReplaceAllStringFunc(rules, e.predicate)
}

// spellings lets facts space a comparison as a formula may. The rules cannot take a string apart.
func (e datalogExporter) spellings() {
	var observations []grammar.Observation
	for _, p := range e.properties {
		observations = append(observations, p.observations()...)
	}
	taken := map[string]bool{}
	for _, o := range observations {
		taken[o.Label()] = true
	}
	for _, o := range slices.DeleteFunc(observations, func(o grammar.Observation) bool { return o.Comparator == "" }) {
		heading := "\n"
		for _, other := range spacings(o) {
			if !taken[other] {
				e.printf("%s%s(%s,%s).\n", heading, e.predicate("rr_spelling"), datalogName(other), datalogName(o.Label()))
				taken[other], heading = true, ""
			}
		}
	}
}

// spacings spells a comparison with and without each space that it does not need.
func spacings(o grammar.Observation) (all []string) {
	name, operator := grammar.Observation{Name: o.Name}.String(), string(o.Comparator)
	values := make([]string, len(o.Values))
	for i := range values {
		alone := grammar.Observation{Name: o.Name, Comparator: grammar.Equal, Values: o.Values[i : i+1]}
		values[i] = strings.TrimPrefix(alone.String(), name+" == ")
	}
	lefts, rights := []string{name + " ", name}, values
	if o.Comparator == grammar.In || o.Comparator == grammar.NotIn {
		lefts, rights = lefts[:1], []string{"(" + strings.Join(values, ", ") + ")", "(" + strings.Join(values, ",") + ")"}
	}
	for _, left := range lefts {
		for _, right := range rights {
			all = append(all, left+operator+" "+right, left+operator+right)
		}
	}
	return all
}
