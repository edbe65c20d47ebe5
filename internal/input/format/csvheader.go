package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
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
	cells      []string
	start, end int
}

func sample(text []byte, at int, separator byte) (rows []sampleRow) {
	splitter := newRowSplitter(separator)
	for len(rows) < sampleRows {
		row := firstRow(text[at:], separator, 0)
		if len(row) == 0 {
			break
		}
		cells, err := splitter.split(row)
		cells = slices.Clone(cells[:min(len(cells), maxColumns+1)])
		if err != nil {
			cells = []string{string(row)}
		}
		for i := range cells {
			cells[i] = value.CleanString(cells[i])
		}
		if filled(cells) > 0 {
			rows = append(rows, sampleRow{cells, at, at + len(row)})
		}
		at += len(row)
	}
	return rows
}

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// usualWidth returns the number of cells that most rows have, and how many do.
// Rows of one cell count only if there are no others.
func usualWidth(rows []sampleRow) (width, support int) {
	counts := map[int]int{}
	width = 1
	for _, row := range rows {
		if n := len(row.cells); n > 1 {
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

// FindTable finds the separator and the header at the start of text, and returns
// where the rows begin. Unless text is all there is to see, it returns nil
// until a row has followed the header. It also does if text is blank.
func FindTable(name Name, text []byte, line int64, all bool, plan *observe.Plan) (t *Table, rowsAt int) {
	candidates, at := likelySeparators(text)
	t = &Table{}
	var rows []sampleRow
	best := -1
	for _, separator := range []byte(candidates) {
		split := sample(text, at, separator)
		if score := fit(split, plan); score > best || best == 0 && separator == ',' && name == CSV {
			best, rows, t.separator = score, split, separator
		}
	}
	if len(rows) == 0 {
		return nil, 0
	}
	i := headerIndex(rows, plan)
	if i == len(rows)-1 && !all {
		return nil, 0
	}
	header := rows[i]
	t.names, t.header = header.cells, bytes.Clone(text[header.start:header.end])
	t.HeaderLine, t.Titled = line+CountLines(text[:header.start]), i > 0
	return t, header.end
}

// NewTable returns a table that has no header, with the separator that splits most
// rows at the start of text, and where those begin. It returns nil if none does, name
// suggests none, and the first row has spaces instead.
func NewTable(name Name, columns []string, text []byte) (t *Table, rowsAt int) {
	t, best := &Table{names: columns}, 0
	candidates, rowsAt := likelySeparators(text)
	for _, separator := range []byte(candidates) {
		score := 0
		for _, row := range sample(text, 0, separator) {
			if len(row.cells) == len(columns) {
				score += 2
			} else if len(row.cells) > 1 {
				score++
			}
		}
		if score > best {
			best, t.separator = score, separator
		}
	}
	switch {
	case best > 0:
	case name == TSV:
		t.separator = '\t'
	case name == CSV || !bytes.ContainsRune(bytes.TrimSpace(firstLine(text)), ' '):
		t.separator = ','
	default:
		return nil, 0
	}
	t.header = []byte(strings.Join(columns, string(t.separator)) + "\n")
	return t, rowsAt
}

// fit scores a separator by the rows that it gives.
func fit(rows []sampleRow, plan *observe.Plan) int {
	width, support := usualWidth(rows)
	if width == 1 {
		return 0
	}
	// A separator that splits the data but not the names above them, as a
	// decimal comma does, is none.
	if len(rows[headerIndex(rows, plan)].cells) == 1 {
		return 0
	}
	const widest = 1 << 16
	return support*widest + min(width, widest-1)
}

// headerIndex passes over titles and the like. The row with the most known names
// wins, then one that names every column, and of equals the first.
func headerIndex(rows []sampleRow, plan *observe.Plan) int {
	width, _ := usualWidth(rows)
	best, most := 0, 0
	onlyTitles := true // no row so far is full enough to be the header
	for i, row := range rows {
		below, full := rows[i+1:], 2*filled(row.cells) > width
		known := 0
		if full || i == 0 && len(row.cells) == 1 {
			known = knownNames(row.cells, below, i == 0, plan)
		}
		score := 2 * known
		fits := len(row.cells) == width
		if known > 0 {
			fits = len(row.cells) >= filled(rows[len(rows)-1].cells)
		}
		if fits && namesAll(row.cells, below) {
			score++
		}
		// A column may be named by a year, but such a row needs more to speak for it.
		if score > most && (i == 0 || known > 1 || known == 1 && onlyTitles || !slices.ContainsFunc(row.cells, isDatum)) {
			best, most = i, score
		}
		onlyTitles = onlyTitles && !full
	}
	return best
}

// knownNames counts the cells that name a field which is looked for. Below the top
// row an observation may be an event's name, so it counts only above Booleans.
func knownNames(cells []string, below []sampleRow, top bool, plan *observe.Plan) int {
	known := map[string]bool{}
	for column, name := range cells {
		if plan.Expects(name) || plan.Observes(name) && (top || holdsFlags(column, below)) {
			known[name] = true
		}
	}
	return len(known)
}

func holdsFlags(column int, rows []sampleRow) (some bool) {
	for _, row := range rows {
		if column < len(row.cells) && row.cells[column] != "" {
			_, some = value.Boolean([]byte(row.cells[column]))
			if !some {
				return false
			}
		}
	}
	return some
}

func isDatum(cell string) bool { return value.IsDatum([]byte(cell)) }

// namesAll reports whether cells give a name of its own to each column that is
// used below. The first may have none, as the index of a data frame does.
func namesAll(cells []string, below []sampleRow) bool {
	seen := map[string]bool{}
	for column, name := range cells {
		used := func(row sampleRow) bool { return column < len(row.cells) && row.cells[column] != "" }
		if name == "" && column > 0 && slices.ContainsFunc(below, used) || name != "" && seen[name] {
			return false
		}
		seen[name] = true
	}
	return true
}

// CheckWidth refuses a header that would take long to resolve.
func (t *Table) CheckWidth() error {
	if len(t.names) > maxColumns {
		return observe.Problemf(t.HeaderLine, "the header has more columns than the limit of %d; if this is not a table, give --format", maxColumns)
	}
	return nil
}

// Resume returns the table to read text with, if that starts a new file whose
// writer has not repeated the header. It is undecided if that takes more text.
func (t *Table) Resume(text []byte, all bool, plan *observe.Plan) (resumed *Table, decided bool) {
	rows := sample(text, 0, t.separator)
	if len(rows) == 0 {
		return nil, all
	}
	isHeader := func(row sampleRow) bool { return t.isHeader(row.cells, plan) }
	fits, titled := len(rows[0].cells) == len(t.names), t.HeaderLine > 1
	switch {
	case isHeader(rows[0]), (titled || !fits) && slices.ContainsFunc(rows, isHeader), !fits && hasKnownHeader(text, plan):
		return nil, true
	case titled && (!fits || 2*filled(rows[0].cells) <= len(t.names)) && len(rows) == 1 && !all:
		return nil, false
	}
	again := *t
	again.quoting = quoting{separator: t.separator}
	return &again, true
}

// isHeader reports whether cells could take the place of t's header.
func (t *Table) isHeader(cells []string, plan *observe.Plan) bool {
	old := map[string]bool{}
	for _, name := range t.names {
		old[value.Fold(name)] = name != ""
	}
	known := 0
	for _, cell := range cells {
		if old[value.Fold(cell)] || plan.Expects(cell) {
			known++
		}
	}
	return 2*known > filled(cells) || known > 1 && !slices.ContainsFunc(cells, isDatum)
}
