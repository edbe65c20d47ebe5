// Package datalog exports rules as Datalog for clingo, with each fact indexed by
// case and cell. What is the same in every file is in the folder text.
package datalog

import (
	_ "embed"
	"fmt"
	"hash/fnv"
	"io"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

var (
	//go:embed text/usage.lp
	usageText string
	//go:embed text/usage_time.lp
	timeUsageText string
	//go:embed text/usage_fields.lp
	fieldUsageText string
	//go:embed text/usage_computed.lp
	computedUsageText string

	//go:embed text/claims.lp
	claimsText string
	//go:embed text/computed.lp
	computedText string
	//go:embed text/interface.lp
	interfaceText string
	//go:embed text/goals.lp
	goalsText string
	//go:embed text/instant.lp
	instantText string
	//go:embed text/windows.lp
	windowsText string
	//go:embed text/time.lp
	timeText string
	//go:embed text/fields.lp
	fieldsText string
	//go:embed text/past.lp
	pastText string
	//go:embed text/conditions.lp
	conditionsText string
)

const indent = "    "

// Write writes a file as a program that derives verdict/3 from the facts of a [Log].
func Write(w io.Writer, file *export.File) error {
	for _, p := range file.Properties {
		if err := checkAggregates(p); err != nil {
			return err
		}
	}
	fingerprint := fnv.New64a()
	out := export.NewWriter(io.MultiWriter(w, fingerprint))
	names := namespace(export.Prefix(file.Module))
	used := featuresOf(file)
	out.Header(file, "Datalog", nil, names.rename(used.usage()))
	writeSpellings(out, names, file)
	for _, p := range file.Properties {
		if p.Ground != nil {
			writeGround(out, names, p)
		} else {
			writeLinear(out, names, p)
		}
	}
	writeCommonRules(out, names, used)
	if err := out.Flush(); err != nil {
		return err
	}
	writeClaims(out, names, file, fingerprint.Sum64())
	return out.Flush()
}

// writeClaims lists what the file cannot share with another one in its module. Rules of both
// would derive each other's facts there, and a property could be both satisfied and violated.
func writeClaims(out *export.Writer, names namespace, file *export.File, fingerprint uint64) {
	out.Section("Other exports")
	out.Print("\n" + names.rename(claimsText))
	for _, p := range file.Properties {
		predicates := "linear"
		if p.Ground != nil {
			predicates = fmt.Sprintf("ground(%d)", p.Number)
		}
		out.Printf("%s((%s; %s),\"%016x\").\n", names.predicate("rr_claim"), predicates, nameTerm(p.Name), fingerprint)
	}
}

// features says which of the common rules a file needs.
type features struct {
	linear, time, fields, computed, past bool
	// arithmetic is empty unless the file has an aggregate.
	arithmetic arithmetic
}

func featuresOf(file *export.File) (used features) {
	used.computed = file.HasComputed()
	for _, p := range file.Properties {
		s := p.Linear
		if s == nil {
			continue
		}
		used.linear = true
		used.time = used.time || s.Timed
		used.fields = used.fields || len(fieldsRead(s)) > 0
		used.past = used.past || slices.ContainsFunc(s.Nodes, func(n linear.Node) bool { return n.Op == grammar.Since })
		used.arithmetic = append(used.arithmetic, arithmeticOf(s)...)
	}
	return used
}

func (used features) usage() string {
	usage := usageText
	if used.time {
		usage += timeUsageText
	}
	if used.fields {
		usage += fieldUsageText
	}
	if used.computed {
		usage += computedUsageText
	}
	if used.arithmetic.mayOverflow() {
		usage += arithmeticUsageText
	}
	return usage
}

func writeCommonRules(out *export.Writer, names namespace, used features) {
	aggregates := len(used.arithmetic) > 0
	for _, part := range []struct {
		needed       bool
		title, rules string
	}{
		{used.linear, "goals and clauses", goalsText},
		{used.linear, "instant goals", instantText},
		{used.linear, "windows", windowsText},
		{used.time, "times", timeText},
		{used.fields, "fields", fieldsText},
		{used.computed, "computed fields", computedText},
		{used.past, "witnesses", pastText},
		{aggregates, "aggregates", used.arithmetic.rules()},
		{(used.past || aggregates) && used.fields, "the conditions of witnesses", conditionsText},
		{true, "input and verdicts", interfaceText},
	} {
		if part.needed {
			out.Section("Common rules: " + part.title)
			out.Print("\n" + names.rename(part.rules))
		}
	}
}

// A namespace is the prefix that a module gives to the predicates of its rules. The
// predicates of the log have none, so that all modules read the same log.
type namespace string

// predicate returns the name that a predicate has in the module.
func (n namespace) predicate(name string) string { return string(n) + name }

var predicateStart = lazy.Regexp(`\b(rr_|(verdict|tick_verdict|outcome|input_error|overflow)[(/])`)

// rename puts the predicates of some rules in the module. The rules must have none of a user's text.
func (n namespace) rename(rules string) string {
	return predicateStart().ReplaceAllStringFunc(rules, n.predicate)
}
