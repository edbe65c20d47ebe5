//go:build unix

package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A logger writes a table of cases, and rotates it as logrotate would.
type logger struct {
	t       *testing.T
	path    string
	random  *rand.Rand
	all     strings.Builder
	pending string // the rest of a line
	rotated int
	now     int
}

const logHeader = "case,event,id,time\n"

func (l *logger) add(text string) {
	file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err == nil {
		_, err = file.WriteString(text)
		file.Close()
	}
	if err != nil {
		l.t.Error(err)
	}
}

func (l *logger) line(id, event string) string {
	l.now += l.random.IntN(2)
	line := fmt.Sprintf("%s,%s,%d,%d\n", id, event, l.random.IntN(3), 1_700_000_000+l.now)
	l.all.WriteString(line)
	return line
}

// write adds some events, and stops in the middle of a line.
func (l *logger) write() {
	text := l.pending
	for range 1 + l.random.IntN(10) {
		text += l.line(fmt.Sprint("c", l.now/40+l.random.IntN(8)), []string{"a", "a", "b", "b", "c", "end"}[l.random.IntN(6)])
	}
	cut := len(text) - l.random.IntN(12)
	l.add(text[:cut])
	l.pending = text[cut:]
}

// rotate renames the log to .1, and compresses the one before. Only some files get a header.
func (l *logger) rotate() {
	l.add(l.pending)
	name := func(n int) string { return fmt.Sprintf("%s.%d", l.path, n) }
	for n := l.rotated; n > 1; n-- {
		_ = os.Rename(name(n)+".gz", name(n+1)+".gz")
	}
	if info, err := os.Stat(name(1)); err == nil {
		text, _ := os.ReadFile(name(1))
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, _ = w.Write(text)
		_ = w.Close()
		_ = os.Rename(name(1), name(2))
		_ = os.WriteFile(name(2)+".gz", packed.Bytes(), 0o644)
		_ = os.Chtimes(name(2)+".gz", info.ModTime(), info.ModTime())
		_ = os.Remove(name(2))
	}
	_ = os.Rename(l.path, name(1))
	l.pending, l.rotated = "", l.rotated+1
	l.add(logHeader[:l.random.IntN(2)*len(logHeader)])
}

// findings drops from csv rows the columns that name files and lines, as those differ with rotation.
func findings(text string) (rows []string) {
	for line := range strings.Lines(text) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		if len(cells) > 9 {
			cells = slices.Delete(cells, 9, 10)
		}
		if len(cells) > 6 {
			cells = slices.Delete(cells, 6, 7)
		}
		rows = append(rows, strings.Join(cells[min(1, len(cells)):], ","))
	}
	return rows
}

const crashRules = `next: G(a -> X b)
answer: G(a -> F[0,20s](b & id == $id))
asked: G(b -> O(a & id == $id))
over: G !over
`

func TestKilledFollowerLosesAndDoublesNothing(t *testing.T) {
	t.Parallel()
	const followers, kills = 20, 10
	var running sync.WaitGroup
	for seed := range uint64(followers) {
		running.Go(func() { t.Run(fmt.Sprint(seed), func(t *testing.T) { killFollower(t, seed, kills) }) })
	}
	running.Wait()
}

func killFollower(t *testing.T, seed uint64, kills int) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(seed, 1))
	l := &logger{t: t, path: filepath.Join(dir, "app.csv"), random: random}
	write(t, filepath.Join(dir, "rules.ltl"), crashRules)
	l.add(logHeader)
	l.write()
	check := []string{"check", "--spec", "rules.ltl", "--end-when", "end", "--output", "csv"}
	if seed%2 == 0 {
		check = append(check, "--all")
	}
	follow := append(slices.Clone(check), "--follow", "--state", "state", "-o", "results.csv", "app.csv")
	results := func() string {
		text, _ := os.ReadFile(filepath.Join(dir, "results.csv"))
		return string(text)
	}
	for kill := range kills {
		p := start(t, dir, follow...)
		// Most lives end before the first save after their start, and the others after it.
		for range random.IntN(40) {
			time.Sleep(time.Duration(random.IntN(100)) * time.Millisecond)
			// A monitor that has yet to save anything cannot know that it has missed a file.
			if l.write(); random.IntN(60) == 0 && strings.Count(results(), "\n") > 1 {
				l.rotate()
			}
		}
		must(t, p.Process.Kill())
		_ = p.Wait()
		// Its start may fall between the two steps of a rotation.
		if strings.Contains(p.stderr.String(), "warning: app.csv: the ") || p.ProcessState.Exited() && !strings.Contains(p.stderr.String(), "no such file") {
			t.Fatalf("life %d: %v: %s", kill, p.ProcessState, &p.stderr)
		}
		for l.write(); random.IntN(5) == 0 && strings.Count(results(), "\n") > 1; l.write() {
			l.rotate()
		}
	}
	l.add(l.pending + l.line("last", "over"))
	p := start(t, dir, follow...)
	done := make(chan struct{})
	go func() { _ = p.Wait(); close(done) }()
	for !strings.Contains(results(), ",last,over,violated") {
		select {
		case <-done:
			t.Fatalf("%v: %s", p.ProcessState, &p.stderr)
		case <-time.After(20 * time.Millisecond):
		}
	}
	must(t, p.Process.Signal(syscall.SIGTERM))
	<-done

	// With a state, the rows have the same columns.
	once := command(t, dir, binary, append(check, "--state", "once")...)
	once.Stdin = strings.NewReader(logHeader + l.all.String())
	whole, _ := once.Output()
	upToLast := func(text string) []string { return findings(text[:max(0, strings.Index(text, ",last,over,violated"))]) }
	if got, want := upToLast(results()), upToLast(string(whole)); len(got) < 100 || !slices.Equal(got, want) || strings.Count(results(), ",last,over,") != 1 {
		t.Errorf("got %d rows, want %d; %s\n%s", len(got), len(want), &p.stderr, firstDifference(got, want))
	}
}

func firstDifference(got, want []string) string {
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			return fmt.Sprintf("row %d is %s, not %s", i, got[i], want[i])
		}
	}
	return ""
}

func TestStateIsSavedOnASignal(t *testing.T) {
	dir := t.TempDir()
	args := []string{"check", "-f", "G(a -> X b)", "--state", "state", "--output", "jsonl"}
	verdict := func(id string, line int) string {
		return fmt.Sprintf(`{"source":"-","case":"%s","property":"G(a -> X b)","verdict":"violated","cell":2,"at_end":false,"line":%d}`, id, line)
	}
	p := start(t, dir, args...)
	p.send("case,event\n1,a\n2,a\n2,c\n")
	p.expect(verdict("2", 4))
	must(t, p.Process.Signal(syscall.SIGTERM))
	p.exits(1)

	// And when a pipe fails, as its events cannot be read again.
	p = start(t, dir, args...)
	p.send("case,event\n1,c\n3,a\n3,a,too,many\n")
	p.expect(verdict("1", 2))
	p.exits(2)

	p = start(t, dir, args...)
	p.send("case,event\n3,c\n")
	must(t, p.stdin.Close())
	p.expect(verdict("3", 2))
	p.exits(1)
}

func TestFollowerResumesAfterTheLogHasMoved(t *testing.T) {
	const before, after, next = "case,event\n1,a\n2,a\n2,c\n", "1,c\n", "case,event\n3,a\n3,c\n"
	for name, c := range map[string]struct {
		files map[string]string
		cases string
		lost  bool
	}{
		"grown":        {map[string]string{"app.csv": before + after + "3,a\n3,c\n"}, "13", false},
		"copytruncate": {map[string]string{"app.csv.1": before + after, "app.csv": next}, "13", false},
		"dated":        {map[string]string{"app-2024-03-04.csv": before + after, "app.csv": next}, "13", false},
		"deleted":      {map[string]string{"app.csv": next}, "3", true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			write(t, filepath.Join(dir, "app.csv"), before)
			life := func(cases string) string {
				p := start(t, dir, "check", "-f", "G(a -> X b)", "--state", "state", "--follow", "--output", "jsonl", "app.csv")
				for _, id := range cases {
					if got, _ := p.stdout.ReadString('\n'); !strings.Contains(got, fmt.Sprintf(`"case":"%c"`, id)) {
						t.Errorf("got %q, want case %c", got, id)
					}
				}
				must(t, p.Process.Signal(syscall.SIGTERM))
				p.exits(1)
				return p.stderr.String()
			}
			life("2")
			for name, text := range c.files {
				write(t, filepath.Join(dir, name), text)
			}
			if said := life(c.cases); strings.Contains(said, "[lost]") != c.lost {
				t.Errorf("it says %s", said)
			}
		})
	}
}
