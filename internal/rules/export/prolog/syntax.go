package prolog

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

const (
	indent     = "    "
	deepIndent = indent + indent
)

var atomEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

// atom quotes text, which must be printable ASCII.
func atom(text string) string { return "'" + atomEscapes.Replace(text) + "'" }

func compound(functor string, arguments ...string) string {
	if len(arguments) == 0 {
		return functor
	}
	return functor + "(" + strings.Join(arguments, ", ") + ")"
}

// capitalized turns an identifier into a variable.
func capitalized(identifier string) string { return strings.ToUpper(identifier[:1]) + identifier[1:] }

// ifThenElse lays the construct out over several lines of a clause's body.
func ifThenElse(condition, then, otherwise string) string {
	return fmt.Sprintf("(   %s\n    ->  %s\n    ;   %s\n    )", condition, then, otherwise)
}

// clause returns a clause, on one line if it fits.
func clause(head string, body ...string) string {
	if len(body) == 0 {
		return hideSingletons(head) + ".\n"
	}
	text := head + " :- " + strings.Join(body, ", ")
	if len(text) >= export.LineWidth || strings.Contains(text, "\n") {
		text = head + " :-\n" + indent + export.Wrap(body, indent)
	}
	return hideSingletons(text) + ".\n"
}

func list(items []string) string { return "[" + export.Wrap(items, deepIndent) + "]" }

// variablePattern matches a variable. It also matches quoted atoms, so that they are passed over whole.
var variablePattern = lazy.Regexp(`'(?:[^'\\]|\\.)*'|\b[A-Z]\w*`)

// hideSingletons puts _ for each variable that occurs once, which a Prolog would warn of.
func hideSingletons(text string) string {
	count := map[string]int{}
	for _, name := range variablePattern().FindAllString(text, -1) {
		count[name]++
	}
	return variablePattern().ReplaceAllStringFunc(text, func(name string) string {
		if count[name] == 1 && name[0] != '\'' {
			return "_"
		}
		return name
	})
}

// wrapped is compound for arguments that may not fit one line.
func wrapped(functor string, arguments ...string) string {
	return functor + "(" + export.Wrap(arguments, deepIndent) + ")"
}
