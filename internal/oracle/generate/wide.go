package generate

import (
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// lastTime is in the year 2261. Times from its negative up to it can be read from a log.
const lastTime int64 = 9_200_000_000e9

// What follows goes past the integers of clingo (2^31), of GNU Prolog (2^60), and of a float64.
var (
	units = []time.Duration{
		time.Second, time.Second, time.Second, time.Nanosecond, time.Millisecond, 1<<31 + 1, 24 * time.Hour, 1<<60 + 1,
	}
	origins = []int64{0, 0, 1_700_000_000_999_999_999, -1, -2_500_000_000, 1<<60 - 1e9, -1 << 60, -lastTime, lastTime - 4e9}
	leaps   = []uint64{1 << 31, 1 << 32, 1<<53 + 1, 1 << 60, 1 << 61, 1 << 63, 1<<63 + 1<<62}

	// Each family has values that a careless engine takes for equal, or puts out of order.
	families = [][]string{
		values, values, values,
		{"0", "-0", "0.1", "-0.1", "-0.12", "0.10", "-10", "-9.99"},
		{"7", "007", "2147483647", "2147483648", "4294967303", "-2147483649"},
		{"1152921504606846976", "1152921504606846977", "18446744073709551617", "-18446744073709551617", "1"},
		{long + "1", long + "2", long + "1.5", "-" + long + "1", "-" + long + "2", "0." + long + "1", "0." + long + "2"},
		{"1e400", "2e400", "1e-400", "-1e400", "1e3000000000", "inf", "-inf", "0"},
		{"Größe", "größe", "😀", "😁", "\u00e9", "e\u0301", "1"},
		{`it's`, `"it's"`, `it\'s`, "a, b", "X", "_", "[]", "% a.", "a\nb", "2"},
	}
	long = strings.Repeat("1234567890", 4)
)

// Rescaled returns a formula of [Full] or [WithTerms] with another unit, from a nanosecond to
// decades, in place of the second.
func Rescaled(random Source, f *grammar.Formula) *grammar.Formula {
	return rescaled(f, pick(random, units))
}

func rescaled(f *grammar.Formula, unit time.Duration) *grammar.Formula {
	g := *f
	g.Args = nil
	for _, arg := range f.Args {
		g.Args = append(g.Args, rescaled(arg, unit))
	}
	g.Period = rescaledPeriod(f.Period, unit)
	g.Observation.Left, g.Observation.Right = rescaledTerm(f.Observation.Left, unit), rescaledTerm(f.Observation.Right, unit)
	return &g
}

func rescaledTerm(t *grammar.Term, unit time.Duration) *grammar.Term {
	if t == nil {
		return nil
	}
	u := *t
	u.Args, u.Period = nil, rescaledPeriod(t.Period, unit)
	for _, arg := range t.Args {
		u.Args = append(u.Args, rescaledTerm(arg, unit))
	}
	return &u
}

func rescaledPeriod(p *grammar.Period, unit time.Duration) *grammar.Period {
	if p == nil {
		return nil
	}
	q := &grammar.Period{Low: p.Low / time.Second * unit, High: p.High}
	if p.High != grammar.Forever {
		q.High = p.High / time.Second * unit
	}
	return q
}

// WideEvents is [Events] for bounds of any size, with times over centuries,
// numbers of any length, and awkward texts. A formula with terms keeps the values
// of Events, as arithmetic has limits.
func WideEvents(random Source, f *grammar.Formula) []reference.Cell {
	c, trace := survey(f), Events(random, f)
	used := fewValues(random, pick(random, families))
	for i := range trace {
		trace[i].Time = pick(random, origins)
		if i > 0 {
			trace[i].Time = timeAfter(random, trace[:i], c.ends)
		}
		for _, field := range c.fields {
			if trace[i].Fields[field] != "" && len(c.terms) == 0 {
				trace[i].Fields[field] = pick(random, used)
			}
		}
	}
	return trace
}

// Ticks returns, for each cell of a trace, the times of the ticks that follow it. There are at most three in all.
func Ticks(random Source, f *grammar.Formula, trace []reference.Cell) [][]int64 {
	ends := survey(f).ends
	ticks := make([][]int64, len(trace))
	for range random(4) {
		// The first few cells, as most verdicts are soon certain, or the last, which no cell hems in.
		i := pick(random, []int{random(min(3, len(trace))), random(len(trace)), len(trace) - 1})
		tick := timeAfter(random, trace[:i+1], ends)
		if random(2) == 0 && len(ends) > 0 { // at the end of a window, or just after it
			tick = max(trace[i].Time, later(pick(random, trace[:i+1]).Time, uint64(pick(random, ends))+pick(random, []uint64{0, 1, 1})))
		}
		if i+1 < len(trace) {
			tick = pick(random, []int64{min(tick, trace[i+1].Time), trace[i+1].Time})
		}
		ticks[i] = append(ticks[i], tick)
		slices.Sort(ticks[i])
	}
	return ticks
}

func timeAfter(random Source, before []reference.Cell, ends []time.Duration) int64 {
	last, unit := before[len(before)-1].Time, uint64(time.Second)
	if positive := slices.DeleteFunc(slices.Clone(ends), func(d time.Duration) bool { return d == 0 }); len(positive) > 0 {
		unit = uint64(slices.Min(positive))
	}
	switch n := random(24); {
	case n < 3:
		return last
	case n == 3:
		return later(last, pick(random, leaps)+uint64(random(2)))
	case n < 11 || len(ends) == 0:
		return later(last, pick(random, []uint64{unit, unit, unit / 2, unit / 3, 2 * unit}))
	}
	start := pick(random, before[max(0, len(before)-3):]).Time
	return max(last, later(start, uint64(pick(random, ends))+pick(random, []uint64{1, 1, 2, 2, 0}))-1)
}

// later returns time+gap, or lastTime if that is earlier.
func later(time int64, gap uint64) int64 {
	return time + int64(min(gap, uint64(lastTime)-uint64(time)))
}
