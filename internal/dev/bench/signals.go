package main

import (
	"bufio"
	"math/rand/v2"
	"strconv"
	"strings"
)

// signals is a trace of Boolean columns, with a row for each second from 0.
type signals struct {
	// columns has a letter for each column, and a row has a bit for each.
	columns string
	rows    []byte
	random  *rand.Rand
}

func newSignals(columns string) *signals {
	return &signals{columns: columns, random: rand.New(rand.NewPCG(1, 2))}
}

// add appends n rows in which just the given letters hold.
func (t *signals) add(n int, letters string) *signals {
	var row byte
	for _, letter := range letters {
		row |= 1 << strings.IndexRune(t.columns, letter)
	}
	for range n {
		t.rows = append(t.rows, row)
	}
	return t
}

// noise appends n rows that each have p or not, at random.
func (t *signals) noise(n int) *signals {
	for range n {
		t.add(1, either(t.random.IntN(2) == 0, "p", ""))
	}
	return t
}

// between is a random number, with both ends included.
func (t *signals) between(low, high int) int { return low + t.random.IntN(high-low+1) }

// lines writes each row as a prefix, its time, and a word for each column.
func (t *signals) lines(header, prefix string, word func(column int, holds bool) string) func(*bufio.Writer) {
	tails := make([]string, 1<<len(t.columns))
	for row := range tails {
		for column := range t.columns {
			tails[row] += word(column, row>>column&1 == 1)
		}
		tails[row] += "\n"
	}
	return func(w *bufio.Writer) {
		_, _ = w.WriteString(header)
		for second, row := range t.rows {
			line := append(w.AvailableBuffer(), prefix...)
			line = strconv.AppendInt(line, int64(second), 10)
			_, _ = w.Write(append(line, tails[row]...))
		}
	}
}

// csv has a time column, and the given words for true and false.
func (t *signals) csv(yes, no string) func(*bufio.Writer) {
	header := "time," + strings.Join(strings.Split(t.columns, ""), ",") + "\n"
	return t.lines(header, "", func(_ int, holds bool) string { return "," + either(holds, yes, no) })
}

// log lists what holds after each time stamp, as Hydra reads it, or with the suffix () MonPoly.
func (t *signals) log(suffix string) func(*bufio.Writer) {
	return t.lines("", "@", func(column int, holds bool) string {
		return either(holds, " "+t.columns[column:column+1]+suffix, "")
	})
}
