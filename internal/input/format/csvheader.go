package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/value"
)

const (
	// separators is in order of preference where two fit as well: commas are
	// common within fields, and tabs are not.
	separators = "\t;,|"
	// sampleRows is how many rows are looked at to find the header.
	sampleRows = 40
	// maxColumns is several times what a spreadsheet holds.
	maxColumns = 100_000
)

// A sampleRow is a row near the top of a table that is not blank.
type sampleRow struct {
	texts      []string
	start, end int
}

func sample(text []byte, at int, separator byte) (rows []sampleRow) {
	splitter := newRowSplitter(separator)
	for len(rows) < sampleRows {
		row := firstRow(text[at:], separator, 0)
		if len(row) == 0 {
			break
		}
		texts, err := splitter.split(row)
		texts = slices.Clone(texts[:min(len(texts), maxColumns+1)])
		if err != nil {
			texts = []string{string(row)}
		}
		for i := range texts {
			texts[i] = value.CleanString(texts[i])
		}
		if filled(texts) > 0 {
			rows = append(rows, sampleRow{texts, at, at + len(row)})
		}
		at += len(row)
	}
	return rows
}

func filled(texts []string) (n int) {
	for _, text := range texts {
		if text != "" {
			n++
		}
	}
	return n
}

// usualWidth returns the number of fields that most rows have, and how many do.
// Rows of one field count only if there are no others.
func usualWidth(rows []sampleRow) (width, support int) {
	counts := map[int]int{}
	width = 1
	for _, row := range rows {
		if n := len(row.texts); n > 1 {
			counts[n]++
			if counts[n] >= support {
				width, support = n, counts[n]
			}
		}
	}
	return width, support
}

// likelySeparators heeds a first line such as sep=; and returns where that ends.
func likelySeparators(text []byte) (candidates string, at int) {
	if hint := bytes.Trim(firstLine(text), `" `); len(hint) == 5 && bytes.EqualFold(hint[:4], []byte("sep=")) && hint[4] != '"' {
		return string(hint[4:]), min(len(text), len(firstLine(text))+1)
	}
	return separators, 0
}

// findTable finds the separator and the header, and returns where the rows begin. Unless
// the start is all there is to see, it returns nil until a row has followed the header.
// It also does if the text is blank.
func findTable(s *Start) (t *table, rowsAt int) {
	candidates, at := likelySeparators(s.Text)
	t = &table{options: s.Options}
	var rows []sampleRow
	best := -1
	for _, separator := range []byte(candidates) {
		split := sample(s.Text, at, separator)
		if score := fit(split, &s.Hints); score > best || best == 0 && separator == ',' && s.Format == csvName {
			best, rows, t.separator = score, split, separator
		}
	}
	if len(rows) == 0 {
		return nil, 0
	}
	i := headerIndex(rows, &s.Hints)
	if i == len(rows)-1 && !s.All {
		return nil, 0
	}
	header := rows[i]
	t.names = header.texts
	t.header = bytes.Clone(s.Text[header.start:header.end])
	t.headerLine = s.Line + CountLines(s.Text[:header.start])
	t.titled = i > 0
	return t, header.end
}

// newHeadlessTable returns a table whose columns the user has named, with the separator
// that splits most rows at the start, and where those begin. It returns nil if no
// separator does, the format suggests none, and the first row has spaces instead.
func newHeadlessTable(s *Start) (t *table, rowsAt int) {
	t = &table{options: s.Options, names: s.Columns}
	candidates, rowsAt := likelySeparators(s.Text)
	best := 0
	for _, separator := range []byte(candidates) {
		score := 0
		for _, row := range sample(s.Text, 0, separator) {
			if len(row.texts) == len(s.Columns) {
				score += 2
			} else if len(row.texts) > 1 {
				score++
			}
		}
		if score > best {
			best, t.separator = score, separator
		}
	}
	switch {
	case best > 0:
	case s.Format == tsvName:
		t.separator = '\t'
	case s.Format == csvName || !bytes.ContainsRune(s.firstLine(), ' '):
		t.separator = ','
	default:
		return nil, 0
	}
	t.header = []byte(strings.Join(s.Columns, string(t.separator)) + "\n")
	return t, rowsAt
}

// fit scores a separator by the rows that it gives.
func fit(rows []sampleRow, hints *Hints) int {
	width, support := usualWidth(rows)
	if width == 1 {
		return 0
	}
	// A separator that splits the data but not the names above them, as a
	// decimal comma does, is none.
	if len(rows[headerIndex(rows, hints)].texts) == 1 {
		return 0
	}
	const widest = 1 << 16
	return support*widest + min(width, widest-1)
}

// headerIndex passes over titles and the like. The row with the most known names
// wins, then one that names every column, and of equals the first.
func headerIndex(rows []sampleRow, hints *Hints) int {
	width, _ := usualWidth(rows)
	best, most := 0, 0
	onlyTitles := true // no row so far is full enough to be the header
	for i, row := range rows {
		below, full := rows[i+1:], 2*filled(row.texts) > width
		known := 0
		if full || i == 0 && len(row.texts) == 1 {
			known = knownNames(row.texts, below, i == 0, hints)
		}
		score := 2 * known
		fits := len(row.texts) == width
		if known > 0 {
			fits = len(row.texts) >= filled(rows[len(rows)-1].texts)
		}
		if fits && namesAll(row.texts, below) {
			score++
		}
		// A column may be named by a year, but such a row needs more to speak for it.
		if score > most && (i == 0 || known > 1 || known == 1 && onlyTitles || !slices.ContainsFunc(row.texts, isDatum)) {
			best, most = i, score
		}
		onlyTitles = onlyTitles && !full
	}
	return best
}

// knownNames counts the fields that name a field which is looked for. Below the top
// row an observation may be an event's name, so it counts only above Booleans.
func knownNames(texts []string, below []sampleRow, top bool, hints *Hints) int {
	known := map[string]bool{}
	for column, name := range texts {
		if hints.isField(name) || hints.isEvent(name) && (top || holdsFlags(column, below)) {
			known[name] = true
		}
	}
	return len(known)
}

func holdsFlags(column int, rows []sampleRow) (some bool) {
	for _, row := range rows {
		if column < len(row.texts) && row.texts[column] != "" {
			_, some = value.Boolean([]byte(row.texts[column]))
			if !some {
				return false
			}
		}
	}
	return some
}

func isDatum(text string) bool { return value.IsDatum([]byte(text)) }

// namesAll reports whether fields give a name of its own to each column that is
// used below. The first may have none, as the index of a data frame does.
func namesAll(texts []string, below []sampleRow) bool {
	seen := map[string]bool{}
	for column, name := range texts {
		used := func(row sampleRow) bool { return column < len(row.texts) && row.texts[column] != "" }
		if name == "" && column > 0 && slices.ContainsFunc(below, used) || name != "" && seen[name] {
			return false
		}
		seen[name] = true
	}
	return true
}

// resume returns the table to read text with, if that starts a new file whose
// writer has not repeated the header. It is undecided if that takes more text.
func (t *table) resume(text []byte, all bool, hints *Hints) (resumed *table, decided bool) {
	rows := sample(text, 0, t.separator)
	if len(rows) == 0 {
		return nil, all
	}
	isHeader := func(row sampleRow) bool { return t.isHeader(row.texts, hints) }
	fits, titled := len(rows[0].texts) == len(t.names), t.headerLine > 1
	switch {
	case isHeader(rows[0]), (titled || !fits) && slices.ContainsFunc(rows, isHeader), !fits && hasKnownHeader(text, hints):
		return nil, true
	case titled && (!fits || 2*filled(rows[0].texts) <= len(t.names)) && len(rows) == 1 && !all:
		return nil, false
	}
	again := *t
	again.quoting = quoting{separator: t.separator}
	again.totals = nil
	return &again, true
}

// isHeader reports whether fields could take the place of t's header.
func (t *table) isHeader(texts []string, hints *Hints) bool {
	old := map[string]bool{}
	for _, name := range t.names {
		old[value.Fold(name)] = name != ""
	}
	known := 0
	for _, text := range texts {
		if old[value.Fold(text)] || hints.isField(text) {
			known++
		}
	}
	return 2*known > filled(texts) || known > 1 && !slices.ContainsFunc(texts, isDatum)
}
