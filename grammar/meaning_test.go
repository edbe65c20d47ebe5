package grammar_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// Cells often show both activities, share a time, or lie just at an end of a window.
func randomCells(random *rand.Rand) []reference.Cell {
	cells := make([]reference.Cell, 1+random.IntN(6))
	now := int64(time.Hour)
	for i := range cells {
		now += []int64{0, 0, 0, 1, 1e9 - 1, 1e9, 1e9}[random.IntN(7)]
		cells[i] = reference.Cell{
			Labels: [][]string{{"c"}, {"a"}, {"b"}, {"a", "b"}}[random.IntN(4)],
			Time:   now,
			Fields: map[string]string{"x": strconv.Itoa(random.IntN(2)), "y": strconv.Itoa(random.IntN(2))},
		}
	}
	return cells
}

var timeConditions = map[string][2]int64{
	"": {0, 1e18}, "0,0,s": {0, 0}, "0,1,s": {0, 1e9}, "1,1,s": {1e9, 1e9}, "1,2,s": {1e9, 2e9}, "1,inf,s": {1e9, 1e18},
}

func within(window [2]int64, p, q reference.Cell) bool {
	distance := max(p.Time-q.Time, q.Time-p.Time)
	return window[0] <= distance && distance <= window[1]
}

// meansPair defines the templates that have an activation, by their names.
// related is asked of a cell with a and a cell with b.
func meansPair(name string, cells []reference.Cell, related func(a, b reference.Cell) bool) bool {
	is := func(word string) bool { return strings.Contains(name, word) }
	shows := func(i, side int) bool { return slices.Contains(cells[i].Labels, "ab"[side:side+1]) }
	reaches := func(i, j, side int) bool {
		distance := (j - i) * (1 - 2*side)
		for k := min(i, j) + 1; k < max(i, j) && is("Alternate"); k++ {
			if shows(k, side) {
				return false
			}
		}
		switch {
		case is("Existence"):
			return true
		case is("Chain"):
			return distance == 1
		case is("Not"), is("Alternate") && side == 0:
			return distance > 0
		case is("Alternate"): // an earlier target must come after the last activation
			return distance == 0 || distance > 0 && !shows(j, side)
		}
		return distance >= 0
	}
	for side, activates := range []bool{!is("Precedence"), !is("Respon")} {
		for i := range cells {
			found := false
			for j := range cells {
				pair := [2]reference.Cell{cells[i], cells[j]}
				found = found || shows(j, 1-side) && reaches(i, j, side) && related(pair[side], pair[1-side])
			}
			if activates && shows(i, side) && found == is("Not") {
				return false
			}
		}
	}
	return true
}

func TestConditionsMeanWhatTheirWordsSay(t *testing.T) {
	type fields = map[string]string
	random := rand.New(rand.NewPCG(1, 2))
	for condition, holds := range map[string]func(A, T fields) bool{
		"":                       func(_, _ fields) bool { return true },
		"same x":                 func(A, T fields) bool { return A["x"] == T["x"] },
		"T.x >= A.y":             func(A, T fields) bool { return T["x"] >= A["y"] },
		"A.x > T.x or A.x = A.y": func(A, T fields) bool { return A["x"] > T["x"] || A["x"] == A["y"] },
		"(T.x = T.y or different y) and A.x <= A.y": func(A, T fields) bool {
			return (T["x"] == T["y"] || A["y"] != T["y"]) && A["x"] <= A["y"]
		},
	} {
		for _, name := range activated {
			for section, window := range timeConditions {
				f := declared(t, fmt.Sprintf("%s[a, b] | |%s |%s", name, condition, section))
				related := func(a, b reference.Cell) bool {
					if strings.Contains(name, "Precedence") {
						a, b = b, a
					}
					return holds(a.Fields, b.Fields) && within(window, a, b)
				}
				for range 200 {
					cells := randomCells(random)
					if want := meansPair(name, cells, related); reference.Holds(f, cells) != want {
						t.Fatalf("%s, as %s, should be %t on %v", name, f, want, cells)
					}
				}
			}
		}
	}
}

func TestTimeCountsFromTheFirstCell(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var cells []reference.Cell
	var window [2]int64
	count := func(name string, among []reference.Cell) (n int) {
		for _, c := range among {
			if slices.Contains(c.Labels, name) && within(window, cells[0], c) {
				n++
			}
		}
		return n
	}
	meanings := map[string]func() bool{
		"Init[a]":                func() bool { return count("a", cells[:1]) == 1 },
		"End[a]":                 func() bool { return count("a", cells[len(cells)-1:]) == 1 },
		"Choice[a, b]":           func() bool { return count("a", cells)+count("b", cells) > 0 },
		"Exclusive Choice[a, b]": func() bool { return (count("a", cells) > 0) != (count("b", cells) > 0) },
	}
	for n := range 4 {
		meanings[fmt.Sprintf("Existence%d[a]", n)] = func() bool { return count("a", cells) >= n }
		meanings[fmt.Sprintf("Absence%d[a]", n)] = func() bool { return count("a", cells) < n }
		meanings[fmt.Sprintf("Exactly%d[a]", n)] = func() bool { return count("a", cells) == n }
	}
	for line, means := range meanings {
		for section := range timeConditions {
			f := declared(t, line+" | |"+section)
			for range 200 {
				cells, window = randomCells(random), timeConditions[section]
				if reference.Holds(f, cells) != means() {
					t.Fatalf("%s, as %s, should be %t on %v", line, f, means(), cells)
				}
			}
		}
	}
}
