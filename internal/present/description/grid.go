package description

import (
	"strings"

	"github.com/rivo/uniseg"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
)

// This file lays out text by the width that it has on a terminal.

type column struct {
	title string
	right bool
}

// widestColumn keeps one long cell from pushing all rows to the right.
const widestColumn = 32

// grid writes rows of cells that are safe to print. If there are columns, it first writes
// an empty line and their titles. It writes nothing if there are no rows.
func (w Writer) grid(columns []column, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	var titles []string
	for _, c := range columns {
		titles = append(titles, c.title)
	}
	if columns == nil {
		columns = make([]column, len(rows[0]))
	}
	sizes := widths(columns, rows)
	if titles != nil {
		w.Printf("\n%s\n", w.Paint(prose.Faint, strings.TrimRight(line(columns, sizes, titles), " ")))
	}
	for _, row := range rows {
		w.Printf("%s\n", strings.TrimRight(line(columns, sizes, row), " "))
	}
}

func widths(columns []column, rows [][]string) []int {
	sizes := make([]int, len(columns))
	for i, c := range columns {
		sizes[i] = len(c.title)
		for _, row := range rows {
			if width := uniseg.StringWidth(row[i]); width <= widestColumn {
				sizes[i] = max(sizes[i], width)
			}
		}
	}
	return sizes
}

// line pads each cell, and puts a gap after it.
func line(columns []column, sizes []int, cells []string) string {
	var b strings.Builder
	for i, cell := range cells {
		padding := strings.Repeat(" ", max(0, sizes[i]-uniseg.StringWidth(cell)))
		if columns[i].right {
			b.WriteString(padding + cell + "  ")
		} else {
			b.WriteString(cell + padding + "  ")
		}
	}
	return b.String()
}

// clip makes a text safe to print, and cuts it to a width with a mark.
func clip(text string, width int) string {
	text = printable.Line(text)
	if uniseg.StringWidth(text) <= width {
		return text
	}
	end, room := 0, max(width-1, 1)
	for letters := uniseg.NewGraphemes(text); letters.Next() && letters.Width() <= room; {
		room -= letters.Width()
		_, end = letters.Positions()
	}
	return text[:end] + "…"
}

// fit lists as many items as a width takes, and at least the start of the first. It ends
// the list with what ending gives for the number that are shown.
func fit(items []string, width int, ending func(shown int) string) string {
	list := clip(items[0], width-uniseg.StringWidth(ending(1)))
	shown := 1
	for ; shown < len(items); shown++ {
		longer := list + ", " + printable.Line(items[shown])
		if uniseg.StringWidth(longer+ending(shown+1)) > width {
			break
		}
		list = longer
	}
	return list + ending(shown)
}
