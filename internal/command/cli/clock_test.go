package cli

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const paidInTime = "G(order -> F[0,30m] pay)"

// withOddTime has an order that is paid in a minute, and one that is paid three hours late.
func withOddTime(year string) (head, rest string) {
	return "time,case,event\n2016-05-02T08:00:00Z,A,order\n" + year + "-05-02T08:00:01Z,Z,ping\n",
		"2016-05-02T08:01:00Z,A,pay\n2016-05-02T08:02:00Z,B,order\n2016-05-02T11:00:00Z,B,pay\n2016-05-02T11:00:01Z,B,close\n"
}

func (o outcome) violators(t *testing.T) (cases []string) {
	t.Helper()
	for _, r := range o.rows(t) {
		if r.Verdict == "violated" {
			cases = append(cases, r.Case)
		}
	}
	return cases
}

func TestOneOddTimeMovesNoClock(t *testing.T) {
	for _, year := range []string{"2216", "2021"} {
		head, rest := withOddTime(year)
		files(t, "log.csv", head+rest+"2016-05-02T11:00:02Z,C,order\n")
		for _, flags := range []string{"--lateness 5s --end-when close", "--end-after 5h", ""} {
			o := run(slices.Concat([]string{"check", "-f", paidInTime, "--open-ended", "--output", "jsonl", "log.csv"}, strings.Fields(flags))...)
			o.says(t, "log.csv:3: this event", "is dated "+year+"-05-02T08:00:01Z", "[late]")
			if !slices.Equal(o.violators(t), []string{"B"}) || strings.Count(o.stderr, "warning") != 1 {
				t.Errorf("%s with %q: %+v", year, flags, o)
			}
		}
	}
}

func TestLatestTimeOfALogThatIsSortedByCase(t *testing.T) {
	files(t, "log.csv", "time,case,event\n2016-05-02T08:00:00Z,A,wait\n2016-07-02T08:00:00Z,A,wait\n"+
		"2016-05-02T08:01:00Z,B,wait\n2016-05-02T08:02:00Z,B,wait\n2016-05-02T08:03:00Z,B,order\n")
	o := run("check", "-f", paidInTime, "--open-ended", "--output", "jsonl", "log.csv")
	if !slices.Equal(o.violators(t), []string{"B"}) || strings.Contains(o.stderr, "[late]") {
		t.Errorf("%+v", o)
	}
}

// The first release saved these states from the head of withOddTime.
func TestSavedClockThatAnOddTimeHasMoved(t *testing.T) {
	from, _ := filepath.Abs(filepath.Join("testdata", "state"))
	for _, c := range []struct {
		year, flag, says string
		violators        []string
	}{
		{"2216", "--lenient", "the saved clock is at 2216-05-02T08:00:01Z, far ahead of this machine's", []string{"B"}},
		{"2021", "--lenient", "give --rewind-clock", nil},
		{"2021", "--rewind-clock", "had moved the clock to 2021-05-02T08:00:01Z, and it is set back", []string{"B"}},
	} {
		_, rest := withOddTime(c.year)
		files(t, "s", contents(t, filepath.Join(from, "v1-"+c.year+".state")), "rest.csv", "time,case,event\n"+rest)
		o := run("check", "-f", paidInTime, "--lateness", "5s", "--state", "s", "--output", "jsonl", c.flag, "rest.csv")
		o.says(t, c.says)
		// A's verdict was given with the state.
		if !slices.Equal(o.violators(t), c.violators) || !strings.Contains(o.stdout, `"case":"Z"`) {
			t.Errorf("%+v: %+v", c, o)
		}
	}
}

// The sample was saved on a signal, while all the events of head were still waiting for those after them.
func TestSavedEventsThatWait(t *testing.T) {
	from, _ := filepath.Abs(filepath.Join("testdata", "state"))
	_, rest := withOddTime("2021")
	files(t, "s", contents(t, filepath.Join(from, "v2-waiting.state")), "rest.csv", "time,case,event\n"+rest)
	o := run("check", "-f", paidInTime, "--lateness", "5s", "--state", "s", "--output", "jsonl", "rest.csv")
	o.says(t, `in case "Z" is dated 2021-05-02T08:00:01Z`)
	if !slices.Equal(o.violators(t), []string{"B"}) || !strings.Contains(o.stdout, `"case":"A","property":"`+paidInTime+`","verdict":"satisfied","cell":2`) {
		t.Errorf("%+v", o)
	}
}
