package grammar

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// This file answers what people first try, often from another language, with the form that works.

// byName gives each of several names, which are written with spaces between them, the same advice.
func byName(advice map[string]string) map[string]string {
	table := map[string]string{}
	for names, text := range advice {
		for name := range strings.FieldsSeq(names) {
			table[name] = text
		}
	}
	return table
}

// foreignCalls is keyed by names in lower case and without underscores.
var foreignCalls = byName(map[string]string{
	"average mean": usages["avg"],
	"total":        usages["sum"],
	"minimum":      usages["min"],
	"maximum":      usages["max"],
	"unique uniq dc dcount countdistinct distinctcount cardinality": usages["distinct"],
	"rate freq frequency":               "count[0,1m](failed) / 60 < 5",
	"length size strlen":                usages["len"],
	"tolower lowercase upper toupper":   usages["lower"],
	"dayofweek dow day":                 usages["weekday"],
	"hour minute timeofday":             "time >= 08:00 and time < 18:00",
	"now":                               "time <= $time + 1h, with the field that has the event's time",
	"prev previous delta diff increase": "always WX(seq == $seq + 1), where $seq is the earlier event's value",
	"contains includes":                 `msg contains "disk"`,
	"startswith":                        `path startswith "/api"`,
	"endswith":                          `path endswith ".exe"`,
	"like wildcard glob":                `path like "*.exe"`,
	"match matches regex regexp":        `msg =~ "time ?out"`,
	"cidr cidrmatch insubnet subnet":    `ip in cidr("10.0.0.0/8")`,
	"isnull missing empty isempty":      "not exists(user)",
	"until":                             "waiting until ready",
	"since":                             "not logout since login",
	"implies if when whenever":          "always(request implies eventually reply)",
	"globally forall every":             "always(status < 500)",
	"finally sometime sometimes":        "eventually done",
})

func plainName(word string) string { return strings.ToLower(strings.ReplaceAll(word, "_", "")) }

func unknownFunction(word string) string {
	unknown, names := "there is no function "+shown(word), slices.Sorted(maps.Keys(usages))
	method := plainName(word[strings.LastIndexByte(word, '.')+1:]) // as in msg.contains("a")
	if example := cmp.Or(foreignCalls[method], usages[method]); example != "" {
		return unknown + "; write it as in " + example
	}
	if near := nearest.Name(plainName(word), names); near != "" {
		return fmt.Sprintf("%s; the nearest is %s, as in %s", unknown, near, usages[near])
	}
	return unknown + "; the functions are abs, len, weekday and lower, and the aggregates count, distinct, sum, min, max and avg"
}

var comparedCallPattern = lazy.Regexp(`^(\[[^\]]*\]\s*)?\([^()]*\)\s*([<>=!]=|[<>][^-=>]|[+*/]|-[^>])`)

// unknownCall says what a word before a "(" may have been meant as. The fault is that it is no template.
func (s *scanner) unknownCall(word, fault string) string {
	plain := plainName(word)
	method := plain[strings.LastIndexByte(plain, '.')+1:]
	switch {
	case endsOperand(s.previous()) && misplacedWords[plain] != "":
		return misplacedWords[plain]
	case isSpelledOut(plain) && plain != word:
		return lowerCase(word)
	case foreignCalls[method] != "" || usages[method] != "" || comparedCallPattern().MatchString(s.after(len(word))):
		return unknownFunction(word)
	}
	if near := nearestWord(word); near != "" {
		return near
	}
	return fault + ". An event takes no parameters; to match a value, use $, as in G(req -> F(resp & id == $id))"
}

func lowerCase(word string) string {
	return fmt.Sprintf("%s is written in lower case: %s", shown(word), strings.ToLower(word))
}

// nearestWord offers the operator that a word before an operand may be a slip for, or returns "".
func nearestWord(word string) string {
	if near := nearest.Name(strings.ToLower(word), slices.Sorted(maps.Keys(prefixWords))); near != "" && near != word && len(word) > 4 {
		return fmt.Sprintf("there is no operator %s; the nearest is %s", shown(word), near)
	}
	return ""
}

// misplacedWords are those that people put after an operand.
var misplacedWords = byName(map[string]string{
	within: "within goes before what must happen, as in always(request implies within 5s reply); " +
		"to count in a window, write count[0,5s](failed) < 3",
	"always never eventually next historically once previously": "this word goes before its operand, and after and, or or implies, " +
		"as in always(request implies eventually reply) or never(level == \"error\")",
	"then followed leads":               "for what must follow, write always(a implies eventually b), or always(a implies within 5s b)",
	"before after":                      "for an order, write always(b implies once a) if a must come first, or always(a implies eventually b) if b must follow",
	"unless":                            "for p unless q, write p W q: p holds until q does, or to the end",
	"iff":                               "write <-> for if and only if",
	"xor":                               "for one or the other, write not (p <-> q)",
	"is equals eq":                      `compare with == or !=, as in level == "error"; for a missing field, write not exists(user)`,
	"between":                           "write both ends, as in took >= 1s and took <= 2s",
	"matches match regex":               `a regular expression goes after =~, as in msg =~ "time ?out", and a pattern with * after like`,
	"starts beginswith":                 `write it as in path startswith "/api"`,
	"ends":                              `write it as in path endswith ".exe"`,
	"contains startswith endswith like": `this test takes a text in quotes, or a list of them, as in msg contains "disk" or path like ("*.exe", "*.dll")`,
	"ilike":                             `like ignores letter case, as in path like "*.exe"`,
	"has":                               `has takes one number, true, false or a "quoted text", as in groups has "admins"; or like or =~ and a pattern`,
	"in cidr":                           `in takes a list in round brackets, as in level in ("warn", "error"), or ranges, as in ip in cidr("10.0.0.0/8")`,
	"exists":                            "exists takes its field in brackets, as in exists(user)",
	"by per where over for": "the window and the condition go inside an aggregate, as in sum[0,1h](bytes, upload and user == $user); " +
		"to check each user apart, make that field the case",
})

var units = byName(map[string]string{
	"ns nanosecond": "ns", "us microsecond": "us", "ms milli millisecond msec": "ms",
	"s sec second": "s", "m min minute": "m", "h hr hour": "h", "d day": "d",
})

// unitFor returns the unit that the word at the start of text means, or "".
func unitFor(text string) string {
	word := strings.ToLower(text[:nameLength(text)])
	return cmp.Or(units[word], units[strings.TrimSuffix(word, "s")])
}

var sizePattern = lazy.Regexp(`^(?i:k|[kmgt]i?b|b|g)$`)

// durationFault adds to the fault of a duration what it may have been meant as.
func durationFault(text, fault string) string {
	number := numberPattern().FindString(text)
	unit := text[len(number):]
	switch _, stillWrong := duration.Parse(number + unitFor(unit)); {
	case stillWrong == "" && number != "":
		fault += ". Write " + number + unitFor(unit)
	case sizePattern().MatchString(unit):
		fault = "has a unit that is not one of time; write the number out, or as a product such as 10 * 1024 * 1024"
	case strings.EqualFold(unit, "am") || strings.EqualFold(unit, "pm"):
		fault = "is not a time of day; write one as 08:00 or 17:30"
	}
	return shown(text) + " " + fault
}

// loneWord is the fault of a bare word that is all of the right side of o.
func loneWord(word string, o Observation) string {
	name := printable.Excerpt(word, 40)
	isEquality := o.Comparator == Equal || o.Comparator == NotEqual
	switch isText := o.Left.Op == FieldTerm || o.Left.Op == Lower; {
	case o.Left.Op == FrozenTerm && isEquality:
		return misplacedFrozen
	case o.Left.Op == Weekday:
		return weekdayUsage
	case !isText && o.Comparator.isRelational():
		return fmt.Sprintf("a lone word on the right is not read as a field; write (%s) in brackets, or put it on the left", name)
	case slices.Contains([]string{"null", "nil", "none"}, strings.ToLower(word)):
		return fmt.Sprintf("for a missing field, write not exists(%s); a text to compare with goes in quotes: %s", o.Left, shown(word))
	case o.Comparator.isRelational() && !isEquality:
		return fmt.Sprintf("a text to compare with goes in quotes: %[2]s; for a field of this event, write %[1]s + 0, and for its frozen value, $%[1]s", name, shown(word))
	case !isEquality:
		return "a text to compare with goes in quotes: " + shown(word)
	}
	return fmt.Sprintf("a text to compare with goes in quotes: %s; for the value of a field, put $ before its name", shown(word))
}

func verbOf(aggregate lexer.Token) string {
	if aggregate.Type == tokenCount {
		return "count"
	}
	return "aggregate"
}

func argumentsOf(function lexer.Token) string {
	switch function.Type {
	case tokenCount:
		return "one formula, which is true for every event"
	case tokenReducer:
		return "a field or a term and then, if not every event counts, a formula"
	}
	return "one argument"
}

func (s *scanner) stray(rest string) *Error {
	r, size := utf8.DecodeRuneInString(rest)
	hint := "put a name that has it in double quotes"
	switch last := s.previous(); {
	case r == '=' && (strings.HasPrefix(rest, "=<") || last.Type == tokenComparator):
		hint = "the comparators are == != < <= > and >="
	case r == '=':
		hint = `write "==" to compare, or "->" for implication`
	case strings.ContainsRune(`'“”‘’`, r):
		hint = `names and texts go in straight double quotes: "ER Triage"`
	case s.inBound && last.Type == tokenNumber && (r == ':' || r == '.'):
		hint = "a range is written with a comma, as in F[0,5]"
	case r == ':' && (isPrefixWord(last.Value) || isPrefixOperator(last.Value) && last.Value != ""):
		hint = "an operator takes no colon, as in always(status < 500)"
	case last.Type == tokenNumber && r == '%':
		hint = "write a share as a fraction, such as 0.05 for 5%"
	case r == '%' || r == '^':
		hint = "arithmetic has only + - * / and abs; " + hint
	case r == '*' && s.innermost().holds == arguments && last.Value == "(":
		hint = "to count every event, write count(true)"
	case r == '/' && last.Type == tokenComparator:
		hint = `a path or a regular expression goes in quotes or backticks, as in msg =~ "time ?out"`
	}
	return s.errorAt(s.at, "unexpected %s; %s", strconv.Quote(rest[:size]), hint)
}
