package observe

import (
	"bytes"
	"fmt"
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/warning"
)

// Advice says what b, the block last added, suggests about the choice of the case field.
func (l *Ledger) Advice(b *Block) []Remark { return append(l.listedIDs(b), l.likelyCase(b)...) }

// listedIDs warns if one of an input's first ids looks like a list.
func (l *Ledger) listedIDs(b *Block) []Remark {
	const looked = 100
	for i := 0; i < len(b.Spans) && l.idsLooked < looked && l.caseField != 0 && l.plan.caseWays == nil; i++ {
		l.idsLooked++
		if id := b.ID(i); bytes.ContainsAny(id, `,'"`) && isSpelledList(id) {
			l.idsLooked = looked
			name := b.After.nameOf(caseRole, l.plan)
			return []Remark{{warning.List, "the case ids look like lists, such as " + Excerpt(id) +
				`, and each list is taken for one id; to give an event to each id of its list, write --case "` + name + `[]"`}}
		}
	}
	return nil
}

var (
	idPattern = lazy.Regexp(`^.*(?:[ _.-](?i:id)|[a-z]I[dD])$`)
	// Ids that tie events together are offered first, and those of single events never.
	tyingPattern  = lazy.Regexp(`(?i)(trace|correlation|request|req|session|transaction|order|job)[ _.-]?id$`)
	singlePattern = lazy.Regexp(`(?i)(event|log|record|row|line|message|msg|span)[ _.-]?id$`)
)

// likelyCase notes, once, that an input without cases has a field that looks like their id.
func (l *Ledger) likelyCase(b *Block) []Remark {
	p, state := l.plan, &b.After
	relates := 0 // a property of one name is the same with and without cases
	for _, word := range p.plainBits {
		relates += bits.OnesCount64(word)
	}
	if l.offeredCase || len(b.firstSeen.fields) == 0 || relates < 2 || len(p.values) > 0 ||
		p.NoCase || !state.caseless || state.fields[caseRole] != 0 || state.Notation.Cases {
		return nil
	}
	ids := slices.DeleteFunc(l.fieldsLike(idPattern(), ""), singlePattern().MatchString)
	if len(ids) == 0 {
		return nil
	}
	l.offeredCase = true
	id := ids[max(0, slices.IndexFunc(ids, tyingPattern().MatchString))]
	return []Remark{{Text: fmt.Sprintf("the input is read as one trace; if %s names the case, give --case %[1]s, or else --no-case", Quote([]byte(id)))}}
}
