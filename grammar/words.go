package grammar

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// constants, prefixes and infixes list every spelling that is read. W is in
// two of them: its position decides.
var (
	constants = map[string]Op{"true": True, "True": True, "false": False, "False": False, "END": End, "last": End}

	prefixes = map[string]Op{
		"!": Not, "~": Not, "not": Not, "¬": Not,
		"X": Next, "W": WeakNext, "WX": WeakNext, "wX": WeakNext,
		"F": Eventually, "<>": Eventually, "◇": Eventually,
		"G": Always, "[]": Always, "□": Always,
		"Y": Previous, "Z": WeakPrevious, "O": Once, "H": Historically,
	}

	infixes = map[string]Op{
		"&": And, "&&": And, "and": And, "∧": And,
		"|": Or, "||": Or, "or": Or, "∨": Or,
		"->": Implies, "=>": Implies, "→": Implies,
		"<->": Iff, "<=>": Iff, "↔": Iff,
		"U": Until, "R": Release, "W": WeakUntil, "M": StrongRelease, "S": Since,
	}

	// prefixWords and infixWords are operators only where a name could not stand.
	prefixWords = map[string]Op{
		"always": Always, never: Always, "eventually": Eventually, within: Eventually, "next": Next,
		"historically": Historically, "once": Once, "previously": Previous,
	}
	infixWords = map[string]Op{"until": Until, "since": Since, "implies": Implies}

	// usualWords has the word to write for each operator that has one.
	usualWords = map[Op]string{
		Not: "not", And: "and", Or: "or", Implies: "implies", Until: "until", Since: "since",
		Always: "always", Eventually: "eventually", Next: "next", Historically: "historically", Once: "once", Previous: "previously",
	}
)

// These two words are more than a spelling: never p is G !p, and within 5s p is F[0,5s] p.
const (
	never  = "never"
	within = "within"
)

func isPrefixWord(word string) bool { return prefixWords[word] != Observe }
func isInfixWord(word string) bool  { return infixWords[word] != Observe }

// prefixOp and infixOp return the operator of a token that the scanner took for one.
func prefixOp(spelling string) Op { return cmp.Or(prefixes[spelling], prefixWords[spelling]) }
func infixOp(spelling string) Op  { return cmp.Or(infixes[spelling], infixWords[spelling]) }

func isNameStart(r rune) bool { return r == '_' || r == '@' || unicode.IsLetter(r) }
func isNamePart(r rune) bool  { return isNameStart(r) || unicode.IsDigit(r) || unicode.IsMark(r) }

// nameLength measures the name at the start of s. A dot or a colon belongs to
// it only between two other characters, as in db.commit and org:group. So does the
// step into a list, as in rules[].cidr.
func nameLength(s string) int {
	for i, r := range s {
		joins := r == ']' && i > 0 && s[i-1] == '['
		if r == '.' || r == ':' || strings.HasPrefix(s[i:], "[].") {
			after, _ := utf8.DecodeRuneInString(strings.TrimPrefix(s[i:], "[]")[1:])
			joins = isNamePart(after)
		}
		if i == 0 && !isNameStart(r) || !joins && !isNamePart(r) {
			return i
		}
	}
	return len(s)
}

// operatorRun splits the prefix operators off the start of a word such as GFa.
func operatorRun(word string) (run []string, rest string) {
	for word != "" {
		n := 1
		if strings.HasPrefix(word, "WX") || strings.HasPrefix(word, "wX") {
			n = 2
		}
		if _, ok := prefixes[word[:n]]; !ok {
			break
		}
		run, word = append(run, word[:n]), word[n:]
	}
	return run, word
}

// isGlued reports whether a word is operators and then one lower-case letter.
func isGlued(run []string, rest string) bool {
	r, size := utf8.DecodeRuneInString(rest)
	return len(run) > 0 && size == len(rest) && unicode.IsLower(r)
}

func isKeyword(word string) bool {
	_, constant := constants[word]
	_, prefix := prefixes[word]
	_, infix := infixes[word]
	return constant || prefix || infix
}

// isBareName reports whether name reads as itself without quotes.
func isBareName(name string) bool {
	run, rest := operatorRun(name)
	return rest != "" && nameLength(name) == len(name) && !isKeyword(name) && !isGlued(run, rest) &&
		name != "in" && name != "let" && !strings.Contains(name, "[") // saved states have such a name in quotes
}
