package translate

import (
	_ "embed"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// What the Prolog and the CHR export share: the public predicates, and the
// tables that take their callers' names to numbers.
var (
	//go:embed export_usage.pl
	prologUsage string
	//go:embed export_interface.pl
	prologInterface string
)

// longestAtom keeps well within what GNU Prolog's reader takes.
const longestAtom = 1000

var (
	atomEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	// namePieces matches a run of printable ASCII, or one other character.
	// It takes milliseconds to compile, which only an export should pay.
	namePieces = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?s)[ -~]{1,` + strconv.Itoa(longestAtom) + `}|.`)
	})
)

// atom quotes printable ASCII.
func atom(text string) string {
	return "'" + atomEscapes.Replace(text) + "'"
}

func isPrintableASCII(piece string) bool { return piece[0] >= ' ' && piece[0] <= '~' }

// nameTables writes rr_property/2 and rr_observation/3. Observations are
// numbered from 1 through the whole file.
func (e *exporter) nameTables() {
	e.section("Names")
	e.text("\n% rr_property(Name, Property)\n")
	for i, p := range e.properties {
		e.nameClause("rr_property", p.Name, strconv.Itoa(i+1))
	}
	e.text("\n% rr_observation(Name, Property, Observations)\n")
	count := 0
	for i, p := range e.properties {
		var labels []string
		numbers := map[string][]string{}
		for _, o := range p.observations() {
			count++
			if numbers[o.Label()] == nil {
				labels = append(labels, o.Label())
			}
			numbers[o.Label()] = append(numbers[o.Label()], strconv.Itoa(count))
		}
		for _, label := range labels {
			e.nameClause("rr_observation", label, fmt.Sprintf("%d, [%s]", i+1, strings.Join(numbers[label], ", ")))
		}
	}
	if count == 0 {
		e.text("rr_observation(_, _, _) :- fail.\n")
	}
}

// nameClause writes a clause whose first argument is the name. No quoted atom
// beyond ASCII means the same to all Prologs, so such a name is spelled out.
func (e *exporter) nameClause(predicate, name, rest string) {
	pieces := namePieces().FindAllString(name, -1)
	if name == "" || len(pieces) == 1 && isPrintableASCII(name) {
		e.printf("%s(%s, %s).\n", predicate, atom(name), rest)
		return
	}
	var characters, bytes []string
	for _, piece := range pieces {
		if isPrintableASCII(piece) {
			characters, bytes = append(characters, atom(piece)), append(bytes, atom(piece))
			continue
		}
		characters = append(characters, strconv.Itoa(int([]rune(piece)[0])))
		for _, b := range []byte(piece) {
			bytes = append(bytes, strconv.Itoa(int(b)))
		}
	}
	const indent = "        "
	e.printf("%s(Name, %s) :-\n    rr_spelled(Name,\n", predicate, rest)
	e.printf("%s[%s],\n%[1]s[%[3]s]).\n", indent, wrapped(characters, indent), wrapped(bytes, indent))
}
