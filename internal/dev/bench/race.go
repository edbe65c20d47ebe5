package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A contender is a command, and what its output must say.
type contender struct {
	name    string
	command []string
	// The first line that matches pattern must have want as its first group.
	pattern *regexp.Regexp
	want    string
	// list, if not nil, has the first groups of all the lines that match, in any order. Want is then unused.
	list []string
	// events, if not 0, is the length of the input. Ratios are then of the time an event.
	events int
	// startUp, if not nil, is the command on one event. Its time is subtracted.
	startUp []string
	// baseline asks a table for ratios to this contender, as it has them to its first.
	baseline bool
}

// A score is a contender's median times, in seconds, and its greatest memory.
type score struct {
	contender
	wall, processor, megabytes float64
	// subtracted is the wall time of the start-up.
	subtracted float64
	// stopped says that it ran into the time limit, so that its times are lower bounds.
	stopped bool
}

// race verifies the contenders, and then times them in turn, so that a change
// in the machine's speed meets all alike.
func (b *bench) race(contenders ...contender) ([]score, error) {
	if b.err != nil {
		return nil, b.err
	}
	runs, startUps := make([]series, len(contenders)), make([]series, len(contenders))
	for i, c := range contenders {
		s, err := b.verify(c)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
		if s.stopped {
			runs[i] = series{s}
		}
	}
	forgetPeakMemory()
	for range b.runs {
		for i, c := range contenders {
			if err := cmp.Or(b.extend(&runs[i], c.command), b.extend(&startUps[i], c.startUp)); err != nil {
				return nil, fmt.Errorf("%s: %w", c.name, err)
			}
		}
	}
	scores := make([]score, len(contenders))
	for i, c := range contenders {
		s, startUp := runs[i].median(), startUps[i].median()
		s.contender, s.subtracted = c, startUp.wall
		s.wall -= startUp.wall
		s.processor -= startUp.processor
		scores[i] = s
	}
	return scores, nil
}

// A series is the runs of one command. It ends with the first that is stopped.
type series []score

func (runs series) stopped() bool { return len(runs) > 0 && runs[len(runs)-1].stopped }

func (b *bench) extend(runs *series, command []string) error {
	if command == nil || runs.stopped() {
		return nil
	}
	s, err := b.measure(command, nil)
	*runs = append(*runs, s)
	return err
}

func (runs series) median() score {
	if len(runs) == 0 {
		return score{}
	}
	m := score{stopped: runs.stopped()}
	var walls, processors []float64
	for _, r := range runs {
		walls, processors = append(walls, r.wall), append(processors, r.processor)
		m.megabytes = max(m.megabytes, r.megabytes)
	}
	slices.Sort(walls)
	slices.Sort(processors)
	m.wall, m.processor = walls[len(runs)/2], processors[len(runs)/2]
	return m
}

// measure runs a command once, up to the time limit.
func (b *bench) measure(args []string, stdout io.Writer) (score, error) {
	ctx, cancel := context.WithTimeout(context.Background(), b.limit)
	defer cancel()
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, args[0], args[1:]...)
	command.Stdout, command.Stderr = stdout, &stderr
	start := time.Now()
	err := command.Run()
	wall, state := time.Since(start), command.ProcessState
	stopped := state != nil && err != nil && ctx.Err() != nil
	// Status 1 is a verdict, and verify checks which.
	if err != nil && !stopped && state.ExitCode() != 1 {
		return score{}, fmt.Errorf("%w: %s", err, &stderr)
	}
	processor := state.UserTime() + state.SystemTime()
	return score{wall: wall.Seconds(), processor: processor.Seconds(), megabytes: peakMegabytes(state), stopped: stopped}, nil
}

// verify runs a contender and checks its verdict, unless the time limit stops it.
func (b *bench) verify(c contender) (score, error) {
	if b.keep {
		fmt.Fprintf(os.Stderr, "# %s\n%s\n", c.name, quoted(c.command))
	}
	out, err := os.Create(filepath.Join(b.dir, "output"))
	if err != nil {
		return score{}, err
	}
	defer os.Remove(out.Name())
	defer out.Close()
	s, err := b.measure(c.command, out)
	if err != nil || s.stopped {
		return s, err
	}
	return s, c.checkOutput(io.NewSectionReader(out, 0, 1<<62))
}

func (c contender) checkOutput(output io.Reader) error {
	var answers []string
	lines := bufio.NewScanner(output)
	for (c.list != nil || answers == nil) && lines.Scan() {
		if m := c.pattern.FindSubmatch(lines.Bytes()); m != nil {
			answers = append(answers, string(m[1]))
		}
	}
	slices.Sort(answers)
	switch {
	case lines.Err() != nil:
		return lines.Err()
	case answers == nil:
		return errors.New("it gave no verdict")
	case c.list == nil && answers[0] != c.want:
		return fmt.Errorf("the verdicts disagree: it says %q where %q is right", lines.Text(), c.want)
	case c.list != nil && !slices.Equal(answers, slices.Sorted(slices.Values(c.list))):
		return fmt.Errorf("the lists disagree: its %d violations are not the %d that are right", len(answers), len(c.list))
	}
	return nil
}

var plainWord = regexp.MustCompile(`^[\w./-]+$`)

// quoted is a command as one would type it in a shell.
func quoted(command []string) string {
	words := slices.Clone(command)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
