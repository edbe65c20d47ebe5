package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// viaShell runs a script that has a contender's command as its arguments.
func viaShell(c contender, name, script string) contender {
	c.name, c.command = name, append([]string{"sh", "-c", script, "sh"}, c.command...)
	return c
}

func (b *bench) saving() error {
	open := 100_000 / b.shrink
	live := b.orders("", 50*open, open, "--end-when", "close", "--output", "jsonl", "--only", "violated")
	log, state := live.command[4], filepath.Join(b.dir, "state")
	live.command[4] = "-"
	pipe := fmt.Sprintf(`rm -f %q; cat %q | "$@"`, state, log)
	// With --state, vacuous cases are always counted. So they are for csv, but not for jsonl.
	table := live
	table.command, table.pattern = slices.Clone(live.command), regexp.MustCompile(`,(order-\d+),.*,violated,`)
	table.command[slices.Index(table.command, "jsonl")] = "csv"
	return b.table(fmt.Sprintf("Ten properties on a pipe, with %s cases open at a time.", grouped(open)), viaShell(table, "csv", pipe),
		viaShell(table, "csv, with --state", fmt.Sprintf("%s --state %q", pipe, state)), viaShell(live, "jsonl", pipe))
}

func (b *bench) resuming() error {
	n := 1_000_000 / b.shrink
	day := func(name string, cases int, events ...string) string {
		return b.file(name, func(w *bufio.Writer) {
			fmt.Fprintln(w, "case,event,id,time")
			for _, event := range events {
				for id := range cases {
					fmt.Fprintf(w, "order-%07d,%s,%d,%d\n", id, event, id, 1_700_000_000)
				}
			}
		})
	}
	first, second := day("first.csv", n, "order", "check"), day("second.csv", 1, "pay")
	var contenders []contender
	for _, spec := range [][2]string{{"ten properties", tenProperties}, {"a deadline with a value", "G(order -> F[0,1h](pay & id == $id))"}} {
		state := filepath.Join(b.dir, spec[0]+".state")
		check := b.check("--open-ended", "--spec", b.text(spec[0]+".ltl", spec[1]), "--state")
		_ = os.Remove(state) // that of an earlier run with -keep
		if s, err := b.measure(append(check, state, first), nil); err != nil {
			return cmp.Or(b.err, err)
		} else if s.stopped {
			return errors.New("the first day took longer than -limit")
		}
		c := contender{command: append(check, state+".copy", second), pattern: regexp.MustCompile(`of ([\d,]+) cases violated`), want: grouped(n)}
		contenders = append(contenders, viaShell(c, spec[0], fmt.Sprintf(`cp %q %q; exec "$@"`, state, state+".copy")))
	}
	return b.table(fmt.Sprintf("Resuming %s open cases, reading one event and saving again.", grouped(n)), contenders...)
}
