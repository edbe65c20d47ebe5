package spec

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// keep returns the properties that only picks, or all if it is empty, and notes their numbers.
func (s *Spec) keep(all []located, only []string) (kept []located, _ error) {
	var names []string
	for _, p := range all {
		names = append(names, p.Name)
	}
	picked := make([]bool, len(all))
	for i := 0; i < len(only) && len(all) > 0; i++ {
		found, err := find(only[i], names)
		if err != nil {
			return nil, err
		}
		for _, p := range found {
			picked[p] = true
		}
	}
	s.Total = len(all)
	for i, p := range all {
		if picked[i] || len(only) == 0 {
			kept, s.Numbers = append(kept, p), append(s.Numbers, i+1)
		}
	}
	return kept, nil
}

// find reads want as a whole name, else as a number, else as the start of a name.
// A model may state a constraint twice, so one name can find several.
func find(want string, names []string) ([]int, error) {
	if found := indexes(names, func(name string) bool { return name == want }); found != nil {
		return found, nil
	}
	n, err := strconv.Atoi(want)
	isNumber := err == nil
	if isNumber && 1 <= n && n <= len(names) {
		return []int{n - 1}, nil
	}
	found := indexes(names, func(name string) bool { return want != "" && strings.HasPrefix(name, want) })
	switch near := nearest.Name(want, names); {
	case slices.ContainsFunc(found, func(p int) bool { return names[p] != names[found[0]] }):
		return nil, ambiguous(want, found, names)
	case found != nil:
		return found, nil
	case isNumber:
		return nil, fmt.Errorf("there is no property %d; they are numbered from 1 to %d", n, len(names))
	case near != "":
		return nil, fmt.Errorf("there is no property named %q; the nearest is %q", want, near)
	}
	return nil, fmt.Errorf("there is no property named %q; the first of the %d is %q", want, len(names), printable.Excerpt(names[0], 60))
}

func indexes(names []string, matches func(string) bool) (found []int) {
	for i, name := range names {
		if matches(name) {
			found = append(found, i)
		}
	}
	return found
}

func ambiguous(want string, found []int, names []string) error {
	const mostListed = 10
	var list strings.Builder
	for _, p := range found[:min(len(found), mostListed)] {
		fmt.Fprintf(&list, "\n%5d  %s", p+1, printable.Excerpt(names[p], 100))
	}
	if more := len(found) - mostListed; more > 0 {
		fmt.Fprintf(&list, "\n       and %d more", more)
	}
	return fmt.Errorf("%d properties start with %q; give more of the name, or its number:%s", len(found), want, &list)
}
