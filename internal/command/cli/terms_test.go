package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// violations lists the case and the line of each violation.
func (o outcome) violations(t *testing.T) string {
	var places []string
	for _, r := range o.rows(t) {
		if r.Verdict == "violated" {
			places = append(places, fmt.Sprint(r.Case, ":", r.Line))
		}
	}
	return strings.Join(places, " ")
}

func TestRulesWithTerms(t *testing.T) {
	for _, c := range []struct {
		formula, log string
		flags        []string
		want         string
	}{
		{formula: "G(fail -> distinct[0,1m](user, fail) < 3)", want: "wide:7",
			log: "time,case,event,user\n0,same,fail,a\n1,same,fail,a\n2,same,fail,b\n0,wide,fail,a\n1,wide,fail,b\n60,wide,fail,c\n0,slow,fail,a\n1,slow,fail,b\n61,slow,fail,c\n"},
		{formula: "G(sum[0,1h](bytes, upload) <= 1000)", want: "over:3",
			log: "time,case,event,bytes\n0,over,upload,600\n3600,over,upload,400.5\n0,even,upload,600\n9,even,download,900\n10,even,upload,400\n"},
		{formula: "G(count[0,1m](status >= 500) / count[0,1m](true) <= 0.25)", want: "few:8",
			log: "time,case,status\n0,many,200\n1,many,200\n2,many,200\n3,many,500\n0,few,200\n1,few,200\n2,few,500\n"},
		{formula: "G WX(depth <= $depth + 500)", want: "jump:3", log: "case,depth\njump,10\njump,510.5\nrise,10\nrise,510\n"},
		{formula: "G WX(abs(v - $v) / 3 <= 0.1)", want: "down:5", log: "case,v\nup,0.1\nup,0.4\ndown,1\ndown,0.69\n"},
		{formula: "G WX(a / b == $a / $b)", want: "near:5", log: "case,a,b\nsame,1,3\nsame,2,6\nnear,1,3\nnear,0.333333333333333333333333,1\n"},
		{formula: "G(time >= 08:00 & time <= 18:00 & weekday(time) <= 5)", want: "late:3 weekend:4",
			log: "case,time\nday,2026-05-04T08:00:00+09:00\nlate,2026-05-04T18:00:01+09:00\nweekend,2026-05-09T09:00:00+09:00\n"},
		{formula: "G(req -> F[0,5s] resp)", flags: []string{"--zone", "America/New_York"}, want: "",
			log: "time,event\n2026-03-08 01:59:59,req\n2026-03-08 03:00:02,resp\n"},
		{formula: `never ip in cidr("192.168.0.0/16")`, want: ":3", log: "event,ip\nlogin,192.169.0.1\nlogin,192.168.7.1:22\n"},
		{formula: "always took < 2s", want: ":2", log: "path=/b took=1999ms\npath=/c took=10.5s\n"},
		{formula: "always(order -> within 1h (pack and within 1h (ship and time <= $time + 1h)))", want: "slow:7",
			log: "time,case,event\n0,fast,order\n1800,fast,pack\n3600,fast,ship\n0,slow,order\n1800,slow,pack\n3601,slow,ship\n"},
		{formula: "G(open -> !Y O(open & pid + 0 == $pid))", want: ":4", log: "event,pid\nopen,0x10\nopen,10\nopen,16\n"},
		{formula: "G(use -> (!revoke | n != $n + 1) S (grant & n == $n))", want: "b:7", log: "case,event,n\na,grant,1\na,revoke,1\na,use,1\nb,grant,1\nb,revoke,2\nb,use,1\n"},
		{formula: "G WX(v <= $v + $step)", want: ":4", log: "v,step\n1,2\n3,1\n5,9\n"},
		{formula: "G(v < 5)", flags: []string{"--where", "v / w < 1"}, want: ":3", log: "v,w\n9,3\n9,10\n"},
		{formula: "F done", flags: []string{"--end-when", `used > 0.9 * limit | msg like "*FATAL*"`}, want: "a:2 b:4",
			log: "case,event,used,limit,msg\na,x,95,100,\na,done,1,100,\nb,x,1,100,a fatal one\nb,done,1,100,\n"},
	} {
		files(t, "log", c.log)
		if got := run(append([]string{"check", "-f", c.formula, "--output", "jsonl", "log"}, c.flags...)...).violations(t); got != c.want {
			t.Errorf("%s: got %q, want %q", c.formula, got, c.want)
		}
	}
}

func TestAComputedValueIsSavedAndShown(t *testing.T) {
	files(t, "1.csv", "time,v\n2026-01-05T10:00:00Z,1\n", "2.csv", "time,v\n2026-01-05T10:30:00Z,2\n2026-01-05T11:30:01Z,3\n")
	check := func(log string) outcome {
		return run("check", "-f", "G WX(3 / v < 4 / $v / $v * $v & time <= $time + 1h)", "--all", "--open-ended", "--state", "s", "--output", "jsonl", log)
	}
	check("1.csv").expect(t, 0)
	if o := check("2.csv"); o.violations(t) != ":3" || !strings.Contains(o.stdout, `"values":{"time":"2026-01-05T10:30:00Z","v":"2"}`) {
		t.Errorf("%+v", o)
	}
}

func TestWhatCannotBeSeparatedIsRefused(t *testing.T) {
	run("check", "-f", "G WX(v / $v < 2)", "--trace", "[a]").expect(t, 2).says(t, "write v < 2 * $v")
}

func TestTermsOnPublicLogs(t *testing.T) {
	const failed = `^(?P<time>\w+ +\d+ \S+) .*Failed password for (invalid user )? *(?P<user>\S+) from (?P<ip>\S+)`
	for formula, want := range map[string]int{`always distinct[0,1m](user, ip == $ip) < 5`: 98, `never ip in cidr("103.64.0.0/10")`: 46} {
		if rows := run("check", "--all", "--output", "jsonl", "--pattern", failed, "-f", formula, testenv.Data(t, "logs/OpenSSH_2k.log")).rows(t); len(rows) != want {
			t.Errorf("%s: %d violations, want %d", formula, len(rows), want)
		}
	}
	paid := run("check", "-f", "G(Payment -> totalPaymentAmount == sum(paymentAmount))", testenv.Data(t, "logs/roadtraffic100traces.csv"))
	if paid.status != 0 || !strings.Contains(paid.stdout, "0 of 100 cases violated") {
		t.Errorf("%+v", paid)
	}
	run("check", "-f", "always(weekday(time:timestamp) <= 5 and time:timestamp >= 07:00 and time:timestamp < 19:00)",
		testenv.Data(t, "logs/receipt.csv")).totals(t, "25 of 1,434 cases violated")
	run("check", "-f", `always("ER Registration" -> within 3h ("ER Sepsis Triage" and within 3h ("IV Antibiotics" and time:timestamp <= $time:timestamp + 3h)))`,
		testenv.Data(t, "logs/sepsis.xes.gz")).totals(t, "461 of 1,050 cases violated")
}
