//go:build linux

package main

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func numbered(format, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

// Each runs with a gigabyte and ten seconds of processor time. That is several
// times what any needs, and far less than a runaway would.
func TestLimits(t *testing.T) {
	const mebibyte = 1 << 20
	repeat := strings.Repeat
	for _, c := range []struct {
		name, spec, file, content, flag string
		// refusal is what the error says, or "" if the job must be done.
		refusal string
	}{
		{name: "longest text", spec: repeat("a & ", mebibyte/4-1) + "abcd"},
		{name: "too long a text", spec: repeat("a & ", mebibyte/4) + "a", refusal: "1 MiB"},
		{name: "deepest nesting", spec: repeat("X(", 1000) + "a" + repeat(")", 1000)},
		{name: "too deep a nesting", spec: repeat("X(", 1001) + "a" + repeat(")", 1001), refusal: "limit of 1000 levels"},
		{name: "far too deep a nesting", spec: repeat("(", 500_000) + "a" + repeat(")", 500_000), refusal: "limit of 1000 levels"},
		{name: "a run of operators", spec: repeat("X", mebibyte-2) + " a", refusal: "limit of 1000 levels"},
		{name: "largest bound", spec: "G(a -> F[0,1000000000] b) & G(b -> O[1000000000,inf] a) & X[1000000000] a"},
		{name: "largest ground bound", spec: "G(a -> F[0,1000] b) & G(b -> O[1000,1000] a)"},
		{name: "too large a bound", spec: "F[0,1000000001] b", refusal: "limit of 1000000000"},
		{name: "many rules", spec: "G(a -> F(b & X[13] c))"},
		{name: "too many ground rules", spec: "G(a -> F(b & X[14] c))"},
		{name: "rule limit raised", spec: "G(a -> F(b & X[14] c))", flag: "--max-rules=400000"},
		{name: "far too many ground rules", spec: "G(a -> F(b & X[1000] c))"},
		{name: "a wide product", spec: "G F(" + numbered("(X a%d & X b%[1]d)", " | ", 40) + ") & G(" + numbered("(X a%d | X b%[1]d)", " <-> ", 40) + ")", refusal: "limit of 4 million"},
		{name: "bounds that multiply", spec: "G(a -> F[0,1000] G[0,1000] F[0,1000] b)"},
		{name: "nested nexts", spec: repeat("X[1000] ", 1000) + "a"},
		{name: "nested pasts", spec: repeat("O[0,1000] ", 1000) + "a"},
		{name: "nested untils", spec: numbered("a%d", " U ", 1000)},
		{name: "a long conjunction", spec: numbered("F a%d", " & ", 2000)},
		{name: "a long conjunction under G", spec: "G(" + numbered("(a%d -> F b%[1]d)", " & ", 2000) + ")"},
		{name: "the longest conjunction", spec: numbered("a%d", "&", 130_000)},
		{name: "nested equivalences", spec: "G(" + numbered("a%d", " <-> ", 41) + ") & (" + numbered("F a%d", " <-> ", 41) + ")"},
		{name: "nested equivalences of values", spec: "G F(" + numbered("a%d == $x", " <-> ", 41) + ")", refusal: "too many comparisons"},
		{name: "200 deadlines under one G", spec: "G(" + numbered("(a%d -> F[0,5s] b%[1]d)", " & ", 200) + ")", file: "log.trace", content: deadlines(200)},
		{name: "longest line", spec: "a", file: "log.log", content: repeat("x", 16*mebibyte) + "\n"},
		{name: "too long a line", spec: "a", file: "log.log", content: repeat("x", 16*mebibyte+1) + "\n", refusal: "--max-record"},
		{name: "line limit raised", spec: "a", file: "log.log", content: repeat("x", 16*mebibyte+1) + "\n", flag: "--max-record=17MiB"},
		{name: "deep JSON", spec: "a", file: "log.jsonl", content: repeat(`{"a":`, 2_000_000), refusal: "log.jsonl:1"},
		{name: "deep XML", spec: "a", file: "log.xes", content: "<log><trace><event>" + repeat(`<list key="a">`, 2_000_000), refusal: "log.xes:1"},
		{name: "an archive of one endless line", spec: "a", file: "log.jsonl.gz", content: endless(t), refusal: "--max-record"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			if c.file == "" {
				c.file, c.content = "log.trace", "a\nb\nc\n"
			}
			write(t, filepath.Join(dir, "spec.ltl"), c.spec)
			write(t, filepath.Join(dir, c.file), c.content)
			run := command(t, dir, "sh", "-c", `unset GOGC; ulimit -t 10; ulimit -d 1048576; exec "$0" check --spec spec.ltl "$1" $2`, binary, c.file, c.flag)
			var stderr strings.Builder
			run.Stderr = &stderr
			out, _ := run.Output()
			status := run.ProcessState.ExitCode()
			t.Logf("%.2f s", (run.ProcessState.UserTime() + run.ProcessState.SystemTime()).Seconds())
			if c.refusal == "" && (status != 0 && status != 1 || len(out) == 0) ||
				c.refusal != "" && (status != 2 || len(out) > 0 || !strings.Contains(stderr.String(), c.refusal) || stderr.Len() > 1000) {
				t.Errorf("%v: %.300s%.600s", run.ProcessState, out, &stderr)
			}
		})
	}
}

// endless returns a few megabytes of gzip that unpack to a line of 4 GiB.
func endless(t *testing.T) string {
	var member strings.Builder
	z := gzip.NewWriter(&member)
	_, err := z.Write([]byte(strings.Repeat("1", 4<<20)))
	must(t, err)
	must(t, z.Close())
	return strings.Repeat(member.String(), 1<<10)
}

func TestClosedCasesRunInFlatMemory(t *testing.T) {
	p := start(t, "", "check", "-f", "G(open -> F close) & G !alarm", "--end-when", "close", "--fail-fast", "--format", "csv")
	lines := make(chan string)
	go func() { // only the case that marks the end of a stretch is of interest
		defer close(lines)
		for scanner := bufio.NewScanner(p.stdout); scanner.Scan(); {
			if strings.Contains(scanner.Text(), "case mark") {
				lines <- scanner.Text()
			}
		}
	}()
	p.send("case,event\n")
	next := 0
	peakAfter := func(events int) int {
		w := bufio.NewWriter(p.stdin)
		for range events / 5 {
			next++
			fmt.Fprintf(w, "%d,open\n%d,work\n%[2]d,work\n%[2]d,work\n%[2]d,close\n", next, max(1, next-100))
		}
		fmt.Fprintln(w, "mark,close")
		must(t, w.Flush())
		if line := <-lines; !strings.HasPrefix(line, "satisfied") {
			t.Fatalf("got %q", line)
		}
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
		must(t, err)
		kilobytes, err := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))
		must(t, err)
		return kilobytes
	}
	// A case that stayed would take 100 bytes: 180 MB in all.
	if early, late := peakAfter(1_000_000), peakAfter(9_000_000); late > early+30_000 {
		t.Errorf("memory went from %d kB to %d kB", early, late)
	}
	must(t, p.Process.Kill())
	_ = p.Wait()
}

// deadlines returns a trace in which each of n kinds of request is often pending.
func deadlines(n int) string {
	var trace strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&trace, "a%d,a%d,b%d,b%d{time=%dms}\n", i%n, i*7%n, i*3%n, i*11%n, 10*i)
	}
	return trace.String()
}

func TestExponentialStateIsRefused(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "log.csv"), "case,event,time\nk7,a,0ms\n"+numbered("k7,x,%dms", "\n", 100)+"\n")
	run := command(t, dir, "sh", "-c", `unset GOGC; ulimit -t 30; ulimit -d 2000000; exec "$0" check -f 'G(a -> F(F[30ms,60ms] b & F[30ms,60ms] c))' log.csv`, binary)
	out, _ := run.CombinedOutput()
	t.Logf("%.2f s", (run.ProcessState.UserTime() + run.ProcessState.SystemTime()).Seconds())
	if want := regexp.MustCompile(`log.csv:\d+: for the property "G\(a -> .*" in case "k7", more is pending than the limit`); run.ProcessState.ExitCode() != 2 || !want.Match(out) {
		t.Errorf("%v: %.600s", run.ProcessState, out)
	}
}
