//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

func onLiveBackends(t *testing.T, test func(t *testing.T, backend string)) {
	for _, backend := range []string{"native", "prolog", "swipl"} {
		t.Run(backend, func(t *testing.T) {
			if t.Parallel(); backend == "swipl" {
				testenv.Tool(t, backend)
			}
			test(t, backend)
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestPipe(t *testing.T) {
	onLiveBackends(t, func(t *testing.T, backend string) {
		p := start(t, "", "check", "-f", "G(a -> X b)", "--backend", backend, "--end-when", "bye", "--output", "csv")
		p.send("case,event\n1,a\n2,a\n1,c\n")
		p.expect("source,case,property,verdict,cell,at_end,line,vacuous", "-,1,G(a -> X b),violated,2,false,4,false")
		p.send("2,b\n2,b")
		p.send("ye\n")
		p.expect("-,2,G(a -> X b),satisfied,3,true,6,false")
		p.send("3,a")
		must(t, p.stdin.Close())
		p.expect("-,3,G(a -> X b),violated,1,true,7,false")
		p.exits(1)
	})
}

func TestFirstLineOfAPipeIsEnough(t *testing.T) {
	for _, line := range []string{"a\n", "[\"a\"]\n", "{\"event\":\"a\"}\n", "\xef\xbb\xbf{\"a\":true}\r\n"} {
		p := start(t, "", "check", "-f", "F a", "-f", "G !a", "--fail-fast")
		p.send(line)
		p.expect("satisfied  F a  at cell 1 (line 1)", "violated   G !a  at cell 1 (line 1)")
		p.exits(1)
	}
}

func TestFollowThroughRotationAndTruncation(t *testing.T) {
	onLiveBackends(t, func(t *testing.T, backend string) {
		dir := t.TempDir()
		log := filepath.Join(dir, "log.jsonl")
		add := func(text string) {
			file, err := os.OpenFile(log, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
			must(t, err)
			_, err = file.WriteString(text)
			must(t, err)
			must(t, file.Close())
		}
		add(`["request"]` + "\n" + `["resp`)
		p := start(t, dir, "check", "-f", "G(request -> F response)", "--backend", backend, "--follow", "--changes", "log.jsonl")
		next := func(verdict, cell string) {
			t.Helper()
			if got, _ := p.stdout.ReadString('\n'); !strings.HasPrefix(got, "presumably "+verdict+"  G(request -> F response)  after cell "+cell+" ") {
				t.Fatalf("got %q, want %s after cell %s", got, verdict, cell)
			}
		}
		next("violated", "1")
		add(`onse"]` + "\n")
		next("satisfied", "2")
		must(t, os.Rename(log, log+".1"))
		add(`["request", "with some length"]` + "\n")
		next("violated", "3")
		must(t, os.Truncate(log, 0))
		add(`["response"]` + "\n")
		next("satisfied", "4")
		must(t, p.Process.Signal(syscall.SIGTERM))
		next("satisfied", "4")
		p.exits(2)
	})
}

func TestSignalPrintsOpenCasesAsPresumably(t *testing.T) {
	onLiveBackends(t, func(t *testing.T, backend string) {
		p := start(t, "", "check", "-f", "G(a -> F b) & G !c", "--backend", backend, "--output", "jsonl")
		p.send("case,event\n1,a\n2,b\n3,c\n")
		const head = `{"source":"-","case":"`
		p.expect(head + `3","property":"G(a -> F b) & G !c","verdict":"violated","cell":1,"at_end":false,"line":4}`)
		must(t, p.Process.Signal(os.Interrupt))
		p.expect(head+`1","property":"G(a -> F b) & G !c","verdict":"presumably violated","cell":1,"at_end":false,"line":2}`,
			head+`2","property":"G(a -> F b) & G !c","verdict":"presumably satisfied","cell":1,"at_end":false,"line":3}`)
		p.exits(1)
	})
}

func TestExplainSaysWhatIsOwedOnASignal(t *testing.T) {
	p := start(t, "", "explain", "-f", "G(a -> F[0,5] b)", "-f", "X c", "--output", "jsonl")
	p.send("[\"a\"]\n[\"c\"]\n")
	p.expect(`{"source":"-","case":"","property":"X c","verdict":"satisfied","cell":2,"at_end":false,"line":2,"witness":2}`)
	must(t, p.Process.Signal(os.Interrupt))
	p.expect(`{"source":"-","case":"","property":"G(a -> F[0,5] b)","verdict":"presumably violated","cell":2,"at_end":false,"line":2,` +
		`"cause":1,"cause_line":1,"obligation":"F[0,5] b","owed":"F[0,3] b & G(a -> F[0,5] b)","reason":"no b came within 5 cells so far"}`)
	p.exits(2)
}

func TestClosedOutputEndsQuietly(t *testing.T) {
	p := start(t, "", "check", "-f", "G(a -> F b)", "--changes", "--format", "jsonl")
	p.send("[\"a\"]\n")
	p.expect("presumably violated  G(a -> F b)  after cell 1 (line 1)")
	must(t, p.pipe.Close())
	p.send("[\"b\"]\n")
	if p.exits(2); p.stderr.Len() > 0 {
		t.Errorf("it said %q", &p.stderr)
	}
}

func TestFullDisk(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "whole"), "old")
	for _, script := range []string{
		`"$0" check -f a --trace '[a]' >/dev/full`,
		`echo a | "$0" check -f a >/dev/full`,
		`"$0" export --to prolog -f a -o /dev/full`,
		`trap '' XFSZ; ulimit -f 1; "$0" rules -f 'G(a -> X[9] b)' -o whole`,
	} {
		c := command(t, dir, "sh", "-c", script, binary)
		if out, _ := c.CombinedOutput(); c.ProcessState.ExitCode() != 2 || !strings.Contains(string(out), "cannot write") {
			t.Errorf("%s: %v, %s", script, c.ProcessState, out)
		}
	}
	old, _ := os.ReadFile(filepath.Join(dir, "whole"))
	if files, _ := os.ReadDir(dir); string(old) != "old" || len(files) != 1 {
		t.Errorf("the file has %q, among %v", old, files)
	}
}

func TestDeadlineIsReportedWithNoFurtherEvent(t *testing.T) {
	p := start(t, "", "check", "-f", "G(request -> F[0,200ms] response)", "--lateness", "50ms", "--end-after", "1s", "--output", "jsonl")
	p.send(`{"time":"2026-01-02T10:00:00Z","case":"A","event":"request"}` + "\n" + `{"time":"2026-01-02T10:00:00Z","case":"B","event":"response"}` + "\n")
	const property = `"property":"G(request -> F[0,200ms] response)"`
	p.expect(`{"source":"-","case":"A",`+property+`,"verdict":"violated","cell":1,"at_end":false,"line":1,"deadline":"2026-01-02T10:00:00.2Z"}`,
		`{"source":"-","case":"B",`+property+`,"verdict":"satisfied","cell":1,"at_end":true,"line":2,"vacuous":true}`)
	must(t, p.stdin.Close())
	p.exits(1)
}

func TestPipeWithoutAClockGetsANote(t *testing.T) {
	p := start(t, "", "check", "-f", "G(a -> F[0,1s] b)")
	p.send("a,b{time=1}\n")
	must(t, p.stdin.Close())
	p.expect("satisfied  G(a -> F[0,1s] b)  at the end, after cell 1 (line 1)")
	if p.exits(0); !strings.Contains(p.stderr.String(), "--lateness 0s") {
		t.Error(&p.stderr)
	}
}

func TestStepsStopsOnAPipeThatDoesNot(t *testing.T) {
	p := start(t, "", "steps", "-f", "F a", "--format", "trace", "--output", "jsonl")
	p.send("a\na\n")
	p.expect(`{"cell":1,"state":["R[a]","R[F a]"],"observed":["a"],"eval":["[a]T","[F a]T","SUCCESS"],"react":[],"verdict":"satisfied","owed":"true","line":1}`)
	p.exits(0)
}
