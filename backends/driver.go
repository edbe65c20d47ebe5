package backends

import (
	"bytes"
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// driver is loaded after the export, on every Prolog.
//
//go:embed driver.pl
var driver string

// prologBudget comes to about a thousand cells of a small system.
const prologBudget = 50_000

// A prologExport is translate's export of Prolog or of CHR.
type prologExport func(translate.Export, io.Writer) error

// program numbers the names, which an export needs to differ. An engine shows one only in an error.
func (write prologExport) program(rules []translate.Rules) ([]byte, error) {
	const longestName = 80
	x := translate.Export{Properties: slices.Clone(rules)}
	for i := range rules {
		x.Properties[i].Name = fmt.Sprintf("%d: %s", i+1, printable.Excerpt(rules[i].Name, longestName))
	}
	var text bytes.Buffer
	err := write(x, &text)
	return text.Bytes(), err
}

// A numbering has what a request needs of each system. Engines get the export's own
// terms and never a user's names: two observations may share a name, no name beyond
// ASCII means the same to every Prolog, and GNU Prolog never frees an atom.
type numbering []numberedSystem

type numberedSystem struct {
	// first is the number of its first observation in a Prolog or CHR export.
	first  int
	linear bool
	// atoms has what linear rules call each observation.
	atoms []string
}

func numberObservations(rules []translate.Rules) numbering {
	n, next := make(numbering, len(rules)), 1
	for i := range rules {
		n[i].first = next
		if s := rules[i].Linear; s != nil {
			n[i].linear, n[i].atoms = true, mnemonic.Observations(s.Observations)
		}
		next += len((*property.Property)(&rules[i]).Needs().Observations)
	}
	return n
}

// request returns the runs as the nested lists that rr_runs/2 takes.
func (n numbering) request(runs []run) []any {
	request := make([]any, len(runs))
	for i, r := range runs {
		events := make([]any, len(r.events))
		for j := range r.events {
			events[j] = n[r.system].event(&r.events[j])
		}
		from := "kept"
		if r.first {
			from = "initial"
		}
		request[i] = []any{r.slot, r.system + 1, from, events}
	}
	return request
}

func (s numberedSystem) event(e *Event) any {
	seconds, nanoseconds := e.Time/1e9, int(e.Time%1e9)
	if nanoseconds < 0 {
		seconds, nanoseconds = seconds-1, nanoseconds+1e9
	}
	if e.Tick {
		return []any{"tick", seconds, nanoseconds}
	}
	if !s.linear {
		numbers := make([]int, len(e.Observed))
		for i, o := range e.Observed {
			numbers[i] = s.first + o
		}
		return numbers
	}
	observed := make([]any, len(e.Observed))
	for i, o := range e.Observed {
		observed[i] = s.atoms[o]
	}
	values := make([]any, len(e.Values))
	for i, value := range e.Values {
		codes := make([]int, len(value))
		for j := range codes {
			codes[j] = int(value[j])
		}
		values[i] = codes
	}
	return []any{observed, seconds, nanoseconds, values}
}

// parseVerdicts reads a list such as [0,1,3], which must have that many cells.
func parseVerdicts(list string, cells int) (verdicts []translate.Verdict, ok bool) {
	list, opens := strings.CutPrefix(list, "[")
	list, closes := strings.CutSuffix(list, "]")
	verdicts = make([]translate.Verdict, 0, cells)
	for digit := range strings.SplitSeq(list, ",") {
		if len(digit) != 1 || translate.Verdict(digit[0]-'0') > translate.Satisfied {
			return nil, false
		}
		verdicts = append(verdicts, translate.Verdict(digit[0]-'0'))
	}
	return verdicts, opens && closes && len(verdicts) == cells
}

func nonsense(output string) error {
	const quoted = 200
	return fmt.Errorf("the engine printed something that is not an answer: %s", printable.Excerpt(output, quoted))
}
