package gate

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/translate"
)

// longestRow stops a file that was given by mistake.
const longestRow = 64 << 20

const howToMake = "a baseline is what check --output jsonl writes"

// ReadBaseline reads the rows that check has written as JSON Lines.
func ReadBaseline(path string, run Run) (*Baseline, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the baseline: %w; %s", err, howToMake)
	}
	defer file.Close()
	b := &Baseline{Path: path, run: run, groups: map[identity]*group{}, untaken: map[moment]int64{}, numbers: map[string]int{}}
	for p, name := range slices.Backward(run.Properties) {
		b.numbers[name], b.properties = p, append(b.properties, propertyRecord{newIn: map[int64]bool{}})
	}
	sources := map[string]bool{}
	err = readRows(path, file, func(r *row.Row) {
		sources[b.sourceKey(r.Source)] = true
		property, isChecked := b.numbers[r.Property]
		switch {
		case r.Verdict != translate.Violated.String():
		case isChecked:
			b.add(r, property)
		default:
			b.Unchecked++
		}
	})
	if err != nil {
		return nil, err
	}
	b.pairWith(slices.Collect(maps.Keys(sources)))
	return b, nil
}

func readRows(path string, file io.Reader, take func(*row.Row)) error {
	lines, number := bufio.NewScanner(textfile.NewReader(file, nil)), 1
	lines.Buffer(nil, longestRow)
	for ; lines.Scan(); number++ {
		line := bytes.TrimSpace(lines.Bytes())
		if len(line) == 0 {
			continue
		}
		r, err := parseRow(line)
		if err != nil {
			return fmt.Errorf("%s:%d: %w\n  %s", printable.Line(path), number, err, printable.Excerpt(string(line), 100))
		}
		take(r)
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("%s:%d: this line is longer than the limit of 64 MiB; %s", printable.Line(path), number, howToMake)
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("cannot read the baseline: %w", err)
	}
	return nil
}

var verdicts = []translate.Verdict{translate.Satisfied, translate.Violated, translate.PresumablySatisfied, translate.PresumablyViolated}

func parseRow(line []byte) (*row.Row, error) {
	var r row.Row
	err := json.Unmarshal(line, &r)
	switch {
	case line[0] == '{' && errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("this row breaks off, so the baseline was not written whole; make it again, with -o")
	case err != nil:
		return nil, errors.New("this is no row of results in JSON; " + howToMake)
	case r.Property != "" && r.Verdict == "":
		return nil, errors.New("this row has no verdict of a case; " + howToMake + ", without --summary and --by")
	case r.Property == "" || r.Source == "" || !slices.ContainsFunc(verdicts, func(v translate.Verdict) bool { return v.String() == r.Verdict }):
		return nil, errors.New("this row lacks a source, a property or a verdict; " + howToMake)
	case r.HeldBack > 0:
		return nil, errors.New("this row stands for others that were held back; make the baseline without --throttle")
	}
	return &r, nil
}

// pairWith finds each input among the sources of the baseline, and sets aside the violations of the other sources.
func (b *Baseline) pairWith(sources []string) {
	inputs := slices.Compact(slices.Sorted(slices.Values(b.run.Inputs)))
	if b.run.Merged {
		inputs = []string{""}
	}
	b.partners = pair(inputs, sources)
	paired := map[string]bool{}
	for _, source := range b.partners {
		paired[source] = true
	}
	for id, g := range b.groups {
		if record := &b.properties[id.property]; paired[id.source] {
			record.groups = append(record.groups, g)
		} else {
			b.Unchecked += g.rows
		}
	}
}

// pair returns a source for some of the inputs, each for at most one. If there is just one of each,
// their names do not matter. Otherwise paths must end alike, and the longest ending that is unique counts.
func pair(inputs, sources []string) map[string]string {
	if len(inputs) == 1 && len(sources) == 1 {
		return map[string]string{inputs[0]: sources[0]}
	}
	partners, deepest := map[string]string{}, 0
	for _, path := range slices.Concat(inputs, sources) {
		deepest = max(deepest, len(stepsOf(path)))
	}
	taken := map[string]bool{}
	for steps := deepest; steps > 0; steps-- {
		open := byEnding(sources, steps, func(source string) bool { return !taken[source] })
		for ending, alike := range byEnding(inputs, steps, func(input string) bool { return partners[input] == "" }) {
			if len(alike) == 1 && len(open[ending]) == 1 {
				partners[alike[0]], taken[open[ending][0]] = open[ending][0], true
			}
		}
	}
	return partners
}

// stepsOf takes either kind of slash, as a baseline may come from another system.
func stepsOf(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '/' || r == '\\' })
}

func byEnding(paths []string, steps int, isOpen func(string) bool) map[string][]string {
	groups := map[string][]string{}
	for _, path := range paths {
		if all := stepsOf(path); isOpen(path) {
			ending := strings.Join(all[max(0, len(all)-steps):], "/")
			groups[ending] = append(groups[ending], path)
		}
	}
	return groups
}
