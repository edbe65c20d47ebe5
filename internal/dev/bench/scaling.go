package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// papers has the paper's three formulas, each with letters that keep it undecided.
var papers = []struct{ formula, letters, colour, dashes string }{
	{"F a", "bcdefghijklmnopqrstuvwxyz", "#1f5fa8", "none"},
	{"G((a | b) | (c | d))", "abcd", "#b3541e", "7 4"},
	{"F((a & X b) | (c & W d))", "abcdefghijklmnopqrstuvwxyz", "#2c7a3f", "2 3"},
}

// A point is the time of one run of so many cells.
type point struct{ cells, seconds float64 }

func (b *bench) scaling() error {
	printHeader("The paper's formulas, on traces that keep them undecided.", "formula", "cells", "wall", "processor", "wall a cell", "peak memory")
	curves := make([][]point, len(papers))
	for i, p := range papers {
		var contenders []contender
		for cells := 10_000; cells <= 100_000_000/b.shrink; cells *= 10 {
			command := b.check("-f", p.formula, b.file(fmt.Sprintf("paper%d-%d.trace", i+1, cells), letters(cells, p.letters)))
			contenders = append(contenders, contender{name: p.formula, command: command, pattern: regexp.MustCompile(`at the end, after cell (\d+)`), want: strconv.Itoa(cells)})
			curves[i] = append(curves[i], point{cells: float64(cells)})
		}
		scores, err := b.race(contenders...)
		if err != nil {
			return err
		}
		for j, s := range scores {
			at := &curves[i][j]
			at.seconds = s.wall
			printRow("`"+strings.ReplaceAll(p.formula, "|", `\|`)+"`", grouped(int(at.cells)), s.format("%.3f s", s.wall),
				s.format("%.3f s", s.processor), s.format("%.1f ns", 1e9*s.wall/at.cells), s.format("%.0f MB", s.megabytes))
		}
		b.discard()
	}
	fmt.Println()
	if b.plot == "" {
		return nil
	}
	return os.WriteFile(b.plot, []byte(plot(curves)), 0o644)
}

// letters writes a random letter a line, but never b after a or d after c.
func letters(cells int, alphabet string) func(*bufio.Writer) {
	return func(w *bufio.Writer) {
		random := rand.New(rand.NewPCG(1, 3))
		for previous := byte(0); cells > 0; {
			if letter := alphabet[random.IntN(len(alphabet))]; letter != previous+1 || letter != 'b' && letter != 'd' {
				_, _ = w.Write([]byte{letter, '\n'})
				previous, cells = letter, cells-1
			}
		}
	}
}

// plot draws total time and time per cell against cells, on logarithmic axes.
func plot(curves [][]point) string {
	const width, height, top = 330, 220, 40
	var svg strings.Builder
	fmt.Fprintln(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 860 345" font-family="sans-serif" font-size="13"><rect width="860" height="345" fill="#fff"/>`)
	for panel, axis := range []struct {
		title string
		value func(point) float64
	}{
		{"Total time (ms)", func(p point) float64 { return 1e3 * p.seconds }},
		{"Time per cell (ns)", func(p point) float64 { return 1e9 * p.seconds / p.cells }},
	} {
		left := float64(70 + 420*panel)
		fmt.Fprintf(&svg, `<text x="%g" y="24" font-weight="bold">%s</text><text x="%g" y="300" text-anchor="middle">cells</text>`+"\n", left, axis.title, left+width/2)
		for decade := range 5 {
			x, y := left+float64(decade)*width/4, top+height-decade*height/4
			fmt.Fprintf(&svg, `<path d="M%g %dh%dM%g %dv%d" stroke="#ccc"/>`, left, y, width, x, top, height)
			fmt.Fprintf(&svg, `<text x="%g" y="%d" text-anchor="end">%s</text>`, left-6, y+4, grouped(int(math.Pow10(decade))))
			fmt.Fprintf(&svg, `<text x="%g" y="280" text-anchor="middle">10%c</text>`+"\n", x, '⁴'+rune(decade))
		}
		for i, curve := range curves {
			fmt.Fprintf(&svg, `<polyline fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s" points="`, papers[i].colour, papers[i].dashes)
			for _, p := range curve {
				fmt.Fprintf(&svg, "%.1f,%.1f ", left+(math.Log10(p.cells)-4)*width/4, top+height-math.Log10(axis.value(p))*height/4)
			}
			fmt.Fprintln(&svg, `"/>`)
		}
	}
	for i, p := range papers {
		fmt.Fprintf(&svg, `<path d="M%d 326h32" stroke="%s" stroke-width="2" stroke-dasharray="%s"/><text x="%d" y="330">%s</text>`+"\n",
			110+220*i, p.colour, p.dashes, 150+220*i, strings.ReplaceAll(p.formula, "&", "&amp;"))
	}
	return svg.String() + "</svg>\n"
}
