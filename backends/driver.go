package backends

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/translate"
)

// driver is loaded after the export, on every Prolog.
//
//go:embed driver.pl
var driver string

// prologBudget comes to about a thousand cells of a small system.
const prologBudget = 50_000

// A numbering gives, for each system, the number of its first observation in a
// Prolog or CHR export. Engines get numbers and never names: two observations
// may share a name, and no name beyond ASCII means the same to every Prolog.
type numbering []int

func numberObservations(systems []*translate.System) numbering {
	n, next := make(numbering, len(systems)), 1
	for i, s := range systems {
		n[i] = next
		next += len(s.Observations)
	}
	return n
}

// request returns the runs as the nested lists that rr_runs/2 takes.
func (n numbering) request(runs []run) []any {
	request := make([]any, len(runs))
	for i, r := range runs {
		cells := make([]any, len(r.events))
		for j, e := range r.events {
			observed := e.Observed
			numbers := make([]int, len(observed))
			for k, o := range observed {
				numbers[k] = n[r.system] + o
			}
			cells[j] = numbers
		}
		from := "kept"
		if r.first {
			from = "initial"
		}
		request[i] = []any{r.slot, r.system + 1, from, cells}
	}
	return request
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
