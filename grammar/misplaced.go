package grammar

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

var (
	dottedPattern  = lazy.Regexp(`^\d+(\.\d+){2,}(/\d+)?`)
	groupedPattern = lazy.Regexp(`^\d{1,3}([,_]\d{3})+\b`)
)

// guessAtValue knows a value, or a comparator, that was written as in another language.
func (r *refusal) guessAtValue() *Error {
	found, last, rest := r.found.Value, r.last, r.text[r.last.Pos.Offset:]
	isCompared := r.token(len(r.accepted)-2).Type == tokenComparator
	switch {
	case last.Type == tokenNumber && dottedPattern().MatchString(rest):
		return r.errorAt(last.Pos.Offset, "an address or a version goes in quotes: %s", shown(dottedPattern().FindString(rest)))
	case last.Type == tokenNumber && isCompared && groupedPattern().MatchString(rest):
		return r.errorAt(last.Pos.Offset, "write a number without separators, as in 10000")
	case last.Type == tokenNumber && unitFor(found) != "":
		return r.here("write the unit right after the number: %s%s", last.Value, unitFor(found))
	case last.Type == tokenName && isCompared && isPrefixWord(last.Value):
		return r.errorAt(last.Pos.Offset, "%s goes before a formula, not a value; write it as in %s", last.Value, foreignCalls["prev"])
	case last.Type != tokenName:
		return nil
	case found == "<>":
		return r.here(`write != for "is not equal to"`)
	case found == "~":
		return r.here("%s", misplacedWords["matches"])
	case found == "[" && usages[last.Value] == "":
		return r.errorAt(last.Pos.Offset, "%s takes no bound; temporal operators do, and the aggregates count, distinct, sum, min, max and avg", shown(last.Value))
	}
	return nil
}

// guessAtWord knows the word at which a formula was refused.
func (r *refusal) guessAtWord() *Error {
	found := r.found.Value
	lower := strings.ToLower(found)
	switch {
	case !endsOperand(r.last) || r.last.Value == "if":
		return nil
	case lower != found && (isSpelledOut(lower) || Comparator(lower).takesList()):
		return r.here("%s", lowerCase(found))
	case misplacedWords[plainName(found)] != "":
		return r.here("%s", misplacedWords[plainName(found)])
	case found == "not" || found == "!":
		return r.here(`%s goes before a formula; after a field, write != or not in, not contains, not startswith, not endswith or not like`, found)
	}
	return nil
}

// guessAtName knows the word that was taken for a name, just before a formula was refused.
func (r *refusal) guessAtName() *Error {
	name, advice := r.last.Value, ""
	switch lower := strings.ToLower(name); {
	case r.last.Type != tokenName && r.last.Type != tokenField || r.found.EOF() || r.found.Type == tokenPunctuation:
		return nil
	case isPrefixWord(lower) && lower != name:
		advice = lowerCase(name)
	case usages[name] != "" || slices.Contains([]string{"if", "when", "whenever", "every", "globally", "finally"}, name):
		advice = "write it as in " + cmp.Or(usages[name], foreignCalls[name])
	case name == "before" || name == "after" || name == "exists":
		advice = misplacedWords[name]
	case nearestWord(name) != "":
		advice = nearestWord(name) + "; a name with spaces goes in double quotes"
	default:
		return nil
	}
	return r.errorAt(r.last.Pos.Offset, "%s", advice)
}
