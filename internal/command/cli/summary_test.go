package cli

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const departments = `case,event,team
1,order,sales
1,pay,
2,note,
2,order,sales
3,order,=it
3,pay,sales
4,note,
`

func TestSummary(t *testing.T) {
	files(t, "log.csv", departments, "spec.ltl", "paid: G(order -> F pay)\nnoted: F note\n")
	check := func(args string) outcome {
		return run(append([]string{"check", "--spec", "spec.ltl", "log.csv"}, strings.Fields(args)...)...)
	}
	check("--summary --output csv").expect(t, violated, "property,violated,satisfied,vacuous,undecided", "paid,1,3,1,0", "noted,2,2,0,0")
	check("--summary --output jsonl --open-ended").expect(t, 0,
		`{"property":"paid","violated":0,"satisfied":0,"vacuous":0,"undecided":4}`,
		`{"property":"noted","violated":0,"satisfied":2,"vacuous":0,"undecided":2}`)
	check("--by team --property paid --output csv").expect(t, violated,
		"property,team,violated,satisfied,vacuous,undecided", "paid,'=it,0,1,0,0", "paid,sales,1,1,0,0", "paid,,0,1,1,0").says(t, `"team" has several values in 1 case`)
	check("--by team --property paid").expect(t, violated,
		" violated  satisfied    vacuous  property",
		"        1          3          1  paid",
		"                                   violated in 2",
		`        0          1          0    team = "=it"`,
		`        1          1          0    team = "sales"`,
		"        0          1          1    no team",
		"",
		"1 of 4 cases violated (1 property, 7 events)",
		`  0 of 1 case with team = "=it"`,
		`  1 of 2 cases with team = "sales"`,
		"  0 of 1 case with no team")
	if got := check("--by team --output jsonl").stdout; !strings.Contains(got, `{"property":"noted","by":{"team":"sales"},"violated":1,"satisfied":1,`) {
		t.Error(got)
	}
	check("--by taem --strict").expect(t, 2).says(t, "taem")
	for args, want := range map[string]string{
		"--summary --all": "only counts cases", "--summary --output junit": "no summary", "--by team --state s": "does not keep",
		"--throttle 0s": "more than 0", "--throttle 1s --output html": "a page has none",
	} {
		check(args).expect(t, 2).says(t, want)
	}
}

func TestManyInputsGetOneTableAndOneWarning(t *testing.T) {
	var pairs []string
	args := []string{"check", "-f", "F a", "--lenient"}
	for i := range manyInputs {
		name := fmt.Sprint(i, ".jsonl")
		pairs = append(pairs, name, fmt.Sprintf("{\"event\":%q}\n%s{broken%[2]q\n{\"event\":\"c\"}\n", "ab"[i%2:][:1], strings.Repeat("{\"event\":\"c\"}\n", i)))
		args = append(args, name)
	}
	files(t, pairs...)
	o := run(args...).expect(t, violated,
		" violated  satisfied    vacuous  property",
		"        3          3          -  F a",
		"                                   violated in 1.jsonl, 3.jsonl, 5.jsonl",
		"",
		"3 of 6 cases violated (1 property, 27 events)")
	o.says(t, "warning: 0.jsonl", "likewise in 5 more inputs (1.jsonl, 2.jsonl, 3.jsonl, …) [")
	if strings.Count(o.stderr, "warning:") != 1 {
		t.Error(o.stderr)
	}
	run(append(args, "--strict")...).expect(t, 2)
	if got := run(append(args, "--only", "violated")...).stdout; strings.Count(got, "violated ") != 3 {
		t.Error(got)
	}
}

func TestJUnitNamesAreDistinct(t *testing.T) {
	files(t, "log.csv", "case,event\nA,crash\nA,close\nA (2),close\nA,fine\nA,close\nA,crash\n", "one.csv", "case,event\nA,crash\n")
	names := func(args ...string) (names []string) {
		o := run(append([]string{"check", "--output", "junit", "--end-when", "close", "-f", "G !crash"}, args...)...)
		for _, m := range regexp.MustCompile(`classname="(.*?)" name="(.*?)"`).FindAllStringSubmatch(o.stdout, -1) {
			names = append(names, m[1]+"/"+m[2])
		}
		return names
	}
	if got := names("log.csv"); !slices.Equal(got, []string{"G !crash/case A", "G !crash/case A (2)", "G !crash/case A (2) (2)", "G !crash/case A (3)"}) {
		t.Errorf("%q", got)
	}
	got := names("-f", "G !crash", "one.csv", "one.csv")
	if slices.Sort(got); len(slices.Compact(got)) != 4 {
		t.Errorf("%q", got)
	}
}
