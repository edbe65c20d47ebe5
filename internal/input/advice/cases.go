package advice

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A CaseAdviser questions the choice of an input's case field.
type CaseAdviser struct {
	Ledger *Ledger

	// idsLooked counts the changes of id so far, and lastID is the id after the last change.
	idsLooked int
	lastID    []byte
	// fieldsLooked is how many fields the input had when it was last searched for an id.
	fieldsLooked int
	offered      bool
}

// Advise takes the block that was last added to the ledger. It says each thing once.
func (a *CaseAdviser) Advise(b *observe.Block) []warning.Notice {
	return append(a.listedIDs(b), a.likelyCase()...)
}

// listedIDs warns if one of an input's first ids looks like a list.
func (a *CaseAdviser) listedIDs(b *observe.Block) []warning.Notice {
	const mostLooked = 100
	l := a.Ledger
	for i := 0; i < len(b.Spans) && a.idsLooked < mostLooked && l.state.Field(record.CaseRole) != 0 && l.plan.CaseIsOneField(); i++ {
		id := b.ID(i)
		if bytes.Equal(id, a.lastID) { // a chunk has ended within the case
			continue
		}
		a.idsLooked++
		a.lastID = append(a.lastID[:0], id...)
		if bytes.ContainsAny(id, `,'"`) && record.IsList(id) {
			a.idsLooked = mostLooked
			return []warning.Notice{warning.List.Warnf(`the case ids look like lists, such as %s, and each list is taken for one id; to give an event to each id of its list, write %s "%s[]"`,
				record.Excerpt(id), option.Case, l.state.Name(record.CaseRole, l.plan))}
		}
	}
	return nil
}

var (
	idPattern = lazy.Regexp(`^.*(?:[ _.-](?i:id)|[a-z]I[dD])$`)
	// Ids that tie events together are offered first, and the ids of single events are never offered.
	tyingPattern  = lazy.Regexp(`(?i)(trace|correlation|request|req|session|transaction|order|job)[ _.-]?id$`)
	singlePattern = lazy.Regexp(`(?i)(event|log|record|row|line|message|msg|span)[ _.-]?id$`)
)

// likelyCase notes that an input without cases has a field that looks like their id.
func (a *CaseAdviser) likelyCase() []warning.Notice {
	l := a.Ledger
	if a.offered || a.fieldsLooked == len(l.fields) || !l.state.Caseless() || l.state.Field(record.CaseRole) != 0 || l.syntax.CaseLines || !l.dependsOnCases() {
		return nil
	}
	a.fieldsLooked = len(l.fields)
	ids := slices.DeleteFunc(l.fields.like(idPattern()), singlePattern().MatchString)
	if len(ids) == 0 {
		return nil
	}
	a.offered = true
	id := ids[max(0, slices.IndexFunc(ids, tyingPattern().MatchString))]
	return []warning.Notice{warning.Notef("the input is read as one trace; if %s names the case, give %s %[1]s, or else %[3]s", record.Quote(id), option.Case, option.NoCase)}
}

// dependsOnCases reports whether the properties relate events by nothing but their order.
// A property of one name is the same with and without cases.
func (b *Brief) dependsOnCases() bool {
	names := 0
	for _, word := range b.plan.PlainBits {
		names += bits.OnesCount64(word)
	}
	return names >= 2 && len(b.plan.Kept) == 0 && !b.plan.NoCase
}
