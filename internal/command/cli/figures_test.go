package cli

import (
	"strings"
	"testing"
)

func TestReasonsGiveTheFigures(t *testing.T) {
	const sprayed = "time,ip,user 0,a,ann 1,b,zed 1,a,bo 2,a,cy 3,a,ann 4,a,di 5,a,ed"
	for _, c := range [][3]string{
		{"always distinct[0,10m](user, ip == $ip) < 5", sprayed, "5 different users in 10m (ann, bo, ..), and at most 4 are allowed"},
		{"never distinct[0,3](ip) >= 2", sprayed, "2 different ips in the last 4 events (a, b), and at most 1 is allowed"},
		{"always distinct(ip) > 2", sprayed, "1 value of ip so far (a), and at least 3 are needed"},
		{"always distinct(status) == 2", "n,status 1,\x1b", `the number of different values of status so far was 1 ("\u001b"), not 2`},
		{"never amount > 3 * avg[1,inf](amount)", "n,amount 1,100 2,140 3,900", "amount was 900, over 3 times the average of 120"},
		{"always amount <= avg[1ns,1d](amount)", "time,amount 1,100", "the average of amount in the 1d before is missing, as no event had a value for it"},
		{"always 1 >= sum[0,1h](n, up)", "time,event,n 0,up,0.6 1,up, 2,down,9 3,up,0.6", "the sum of n in 1h was 1.2 (of 2 events), over 1"},
		{"always(max(n) - min(n) < 5)", "m,n 1,3 1,-1 1,4", "max(n) - min(n) was 5 (4 - -1), not under 5"},
		{"always count(n > 1) / count(true) <= 0.1", "m,n 1,0 1,0 1,2", "count(n > 1) / count(true) was about 0.333333 (1 / 3), over 0.1"},
		{"always count(n > 1) < m + 0", "m,n 1,2", "the count of events with n > 1 so far was 1, not under m + 0 (1)"},
		{"always WX(seq == $seq + 1)", "n,seq 1,9 1,11", "in the next event, seq was 11, not $seq + 1 (10)"},
		{"always used <= a - b", "used,a,b 95,100,20", "used was 95, over a - b (100 - 20 = 80)"},
		{"always used / limit < 1", "used,limit 5,0", "limit was 0, and a division by 0 has no value"},
		{"always used / limit < 1", "used,limit 5,", "limit is missing"},
		{"always used / limit < 1", "used,limit 5,9 5,none", `limit was "none", not a number`},
		{"always took < 2s", "n,took 1,2500ms", "took was 2.5s, not under 2s"},
		{"always at < 18:00", "n,at 1,2026-03-07T18:30:00+01:00", "at was 18:30, not before 18:00"},
		{"always weekday(at) <= 5", "n,at 1,2026-03-07T00:30:00+01:00", "weekday(at) was 6 (Saturday), over 5"},
		{"always at < 2026-03-07 + 1h", "n,at 1,2026-03-07T02:00:00Z", "at was 2026-03-07T02:00:00Z, not before 2026-03-07 + 1h"},
		{"always WX(lower(u) == lower($u))", "n,u 1,Ann 1,Bo", `in the next event, lower(u) was "bo", not lower($u) ("ann")`},
		{`never lower(u) in ("root", "admin")`, "n,u 1,Root", `lower(u) was "root", which is one of ("root", "admin")`},
		{`always m contains "disk"`, "n,m 1,x", `m was "x", not a text with "disk"`},
		{"always m not like (`*.a`, `x*`)", "n,m 1,x", "m was \"x\", which is like one of (`*.a`, `x*`)"},
		{`never ip in cidr("10.0.0.0/8")`, "n,ip 1,10.1.1.1", `ip was "10.1.1.1", which is in "10.0.0.0/8"`},
		{"always(a implies eventually(b and n > 1 and m > 1))", "event,n,m a,1,1", "no b with n > 1 and m > 1 came after it"},
	} {
		if got := reasonOf(t, "--lenient", "-f", c[0], logOf(t, c[1])); got != c[2] {
			t.Errorf("%s on %s:\n got %s\nwant %s", c[0], c[1], got, c[2])
		}
	}
}

func TestFiguresInEachOutput(t *testing.T) {
	log := logOf(t, "case,time,user,n A,0,ann,1 A,1,bo,0 A,2,cy,0 B,0,ann,1 B,1,bo,1 B,2,di,1")
	for _, c := range []struct {
		output, formula string
		has             []string
	}{
		{"jsonl", "always avg(n) > 0.4", []string{`"test":"avg(n) > 0.4","holds":false,"left":"1/3","right":"0.4"`}},
		{"jsonl", "always n >= 2 * 0.5", []string{`"field":"n","value":"0","left":"0","right":"1"`}},
		{"text", "always distinct[0,1m](user) < 3", []string{"2  more than 2 different users in 1m", "seen: 3 in 2", "A,1,bo,0  <- the reason"}},
		{"html", "always(n > 0 implies within 1s sum(n) > 5)", []string{"within 1s (sum(n) &gt; 5)"}},
		{"html", "always sum[0,1s](n) < 2", []string{"the sum of n in 1s was not under 2", "the sum of n in 1s was 2 (of 2 events)"}},
	} {
		command := "explain"
		if c.output == "html" {
			command = "check"
		}
		o := run(command, "--output", c.output, "-f", c.formula, log)
		for _, want := range c.has {
			if !strings.Contains(o.stdout, want) {
				t.Errorf("%s as %s lacks %q:\n%.1500s%s", c.formula, c.output, want, o.stdout, o.stderr)
			}
		}
	}
}
