package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

// A contender is a command, and what its output must say.
type contender struct {
	name    string
	command []string
	// The first line that matches pattern must have want as its first group.
	pattern *regexp.Regexp
	want    string
}

// A score is a contender's median time and greatest memory.
type score struct {
	time      time.Duration
	megabytes float64
}

// race verifies the contenders, and then times them in turn, so that a change
// in the machine's speed meets all alike.
func (b *bench) race(contenders ...contender) ([]score, error) {
	given, rivals := len(contenders), []int(nil)
	for i, c := range contenders {
		if b.against != "" && c.command[0] == b.rulerunner {
			c.command = append([]string{b.against}, c.command[1:]...)
			contenders, rivals = append(slices.Clip(contenders), c), append(rivals, i)
		}
	}
	for _, c := range contenders {
		if err := b.verify(c); err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
	}
	scores := make([]score, len(contenders))
	times := make([][]time.Duration, len(contenders))
	for range b.runs {
		for i, c := range contenders {
			start := time.Now()
			state, err := c.run(nil)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", c.name, err)
			}
			times[i] = append(times[i], time.Since(start))
			scores[i].megabytes = max(scores[i].megabytes, peakMegabytes(state))
		}
	}
	for i := range scores {
		slices.Sort(times[i])
		scores[i].time = times[i][b.runs/2]
	}
	for j, i := range rivals {
		ours, theirs := scores[i], scores[given+j]
		fmt.Printf("%s: %.2f times the time of the other build, which takes %.3f s and %.0f MB\n",
			contenders[i].name, ours.time.Seconds()/theirs.time.Seconds(), theirs.time.Seconds(), theirs.megabytes)
	}
	return scores[:given], nil
}

func (c contender) run(stdout io.Writer) (*os.ProcessState, error) {
	var stderr bytes.Buffer
	command := exec.Command(c.command[0], c.command[1:]...)
	command.Stdout, command.Stderr = stdout, &stderr
	// Status 1 is a verdict, and verify has checked which.
	if err := command.Run(); err != nil && command.ProcessState.ExitCode() != 1 {
		return nil, fmt.Errorf("%w: %s", err, &stderr)
	}
	return command.ProcessState, nil
}

func (b *bench) verify(c contender) error {
	out, err := os.Create(filepath.Join(b.dir, "output"))
	if err != nil {
		return err
	}
	defer out.Close()
	if _, err := c.run(out); err != nil {
		return err
	}
	lines := bufio.NewScanner(io.NewSectionReader(out, 0, 1<<62))
	for lines.Scan() {
		if m := c.pattern.FindSubmatch(lines.Bytes()); m != nil && string(m[1]) == c.want {
			return nil
		} else if m != nil {
			return fmt.Errorf("the verdicts disagree: it says %q where %q is right", lines.Text(), c.want)
		}
	}
	return cmp.Or(lines.Err(), errors.New("it gave no verdict"))
}

// table races the contenders, and prints each one's time against the first's.
func (b *bench) table(title string, contenders ...contender) error {
	scores, err := b.race(contenders...)
	if err != nil {
		return err
	}
	fmt.Printf("%s\n\n| | median | times the first | first / this | peak memory |\n|---|--:|--:|--:|--:|\n", title)
	for i, s := range scores {
		ratio := s.time.Seconds() / scores[0].time.Seconds()
		fmt.Printf("| %s | %.3f s | %.2f | %.3f | %.0f MB |\n", contenders[i].name, s.time.Seconds(), ratio, 1/ratio, s.megabytes)
	}
	fmt.Println()
	return nil
}

// inputs writes files in the scratch folder, and keeps the first error.
type inputs struct {
	dir string
	err error
}

func (in *inputs) file(name string, write func(w *bufio.Writer)) string {
	path := filepath.Join(in.dir, name)
	file, err := os.Create(path)
	if err == nil {
		w := bufio.NewWriterSize(file, 1<<16)
		write(w)
		// Synced, so that writing it back does not fall into a timed run.
		err = cmp.Or(w.Flush(), file.Sync(), file.Close())
	}
	in.err = cmp.Or(in.err, err)
	return path
}

func (in *inputs) text(name, text string) string {
	return in.file(name, func(w *bufio.Writer) { fmt.Fprint(w, text) })
}
