package prolog

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// invalidByteBase starts the private characters that stand for bytes which are not UTF-8.
const invalidByteBase = 0x10FE00

// longestAtom keeps well within what GNU Prolog's reader takes.
const longestAtom = 1000

// namePieces matches a run of printable ASCII, or one other character.
var namePieces = lazy.Regexp(`(?s)[ -~]{1,` + strconv.Itoa(longestAtom) + `}|.`)

func needsSpelling(r rune) bool { return r < ' ' || r > '~' }

// A speller puts a user's names into one clause. No quoted atom beyond ASCII means
// the same to all Prologs, so a goal in the clause's body spells such a name out.
type speller struct {
	// infix follows rr_ in the name of the predicate that spells.
	infix string
	goals []string
}

// term returns the name as an atom, or as a variable that a new goal binds.
func (s *speller) term(name string) string {
	if len(name) <= longestAtom && !strings.ContainsFunc(name, needsSpelling) {
		return atom(name)
	}
	var characters, bytes []string
	for _, piece := range namePieces().FindAllString(name, -1) {
		if !needsSpelling(rune(piece[0])) {
			characters = append(characters, atom(piece))
			bytes = append(bytes, atom(piece))
			continue
		}
		r, size := utf8.DecodeRuneInString(piece)
		if r == utf8.RuneError && size == 1 {
			r = invalidByteBase + rune(piece[0])
		}
		characters = append(characters, strconv.Itoa(int(r)))
		for _, b := range []byte(piece) {
			bytes = append(bytes, strconv.Itoa(int(b)))
		}
	}
	variable := fmt.Sprint("Name", len(s.goals)+1)
	s.goals = append(s.goals, fmt.Sprintf("rr_%sspelled(%s,\n        [%s],\n        [%s])",
		s.infix, variable, export.Wrap(characters, deepIndent), export.Wrap(bytes, deepIndent)))
	return variable
}

// clause returns a clause that has the speller's terms.
func (s *speller) clause(head string, body ...string) string {
	return clause(head, slices.Concat(s.goals, body)...)
}

// fact is clause for a head with no variables but the speller's. It is much faster.
func (s *speller) fact(head string) string {
	if len(s.goals) == 0 {
		return head + ".\n"
	}
	return head + " :-\n    " + strings.Join(s.goals, ",\n    ") + ".\n"
}

// excerpt returns the start of a formula as an atom, in the way that a comment shows it.
func excerpt(f *grammar.Formula) string {
	const longest = 160
	text, whole := f.Excerpt(longest)
	if !whole {
		text += "…"
	}
	return atom(export.ASCIILine(text))
}
