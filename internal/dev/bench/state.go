package main

import (
	"bufio"
	"cmp"
	"fmt"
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
	in, open := inputs{dir: b.dir}, 100_000/b.shrink
	live := b.orders(&in, "", 50*open, open, "--end-when", "close", "--output", "jsonl", "--only", "violated")
	log, state := live.command[4], filepath.Join(b.dir, "state")
	if live.command[4] = "-"; in.err != nil {
		return in.err
	}
	pipe := fmt.Sprintf(`rm -f %q; cat %q | "$@"`, state, log)
	// With --state, vacuous cases are always counted. So they are for csv, but not for jsonl.
	table := live
	table.command, table.pattern = slices.Clone(live.command), regexp.MustCompile(`,(order-\d+),.*,violated,`)
	table.command[slices.Index(table.command, "jsonl")] = "csv"
	return b.table(fmt.Sprintf("Ten properties on a pipe, with %s cases open at a time.", grouped(open)), viaShell(table, "csv", pipe),
		viaShell(table, "csv, with --state", fmt.Sprintf("%s --state %q", pipe, state)), viaShell(live, "jsonl", pipe))
}

func (b *bench) resuming() error {
	in, n := inputs{dir: b.dir}, 1_000_000/b.shrink
	day := func(name string, cases int, events ...string) string {
		return in.file(name, func(w *bufio.Writer) {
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
		check := []string{b.rulerunner, "check", "--open-ended", "--spec", in.text(spec[0]+".ltl", spec[1]), "--state"}
		if _, err := (contender{command: append(check, state, first)}).run(nil); in.err != nil || err != nil {
			return cmp.Or(in.err, err)
		}
		c := contender{"", append(check, state+".copy", second), regexp.MustCompile(`of ([\d,]+) cases violated`), grouped(n)}
		contenders = append(contenders, viaShell(c, spec[0], fmt.Sprintf(`cp %q %q; exec "$@"`, state, state+".copy")))
	}
	return b.table(fmt.Sprintf("Resuming %s open cases, reading one event and saving again.", grouped(n)), contenders...)
}
