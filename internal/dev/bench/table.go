package main

import (
	"fmt"
	"slices"
	"strings"
)

// table races the contenders, and prints their times against those of each baseline.
// With -against, the other build gets a row under each of RuleRunner's.
func (b *bench) table(title string, contenders ...contender) error {
	var all []contender
	for _, c := range contenders {
		all = append(all, c)
		if b.against != "" && slices.Contains(c.command, b.rulerunner) {
			c.name, c.baseline = c.name+", the other build", false
			c.command, c.startUp = replaced(c.command, b.rulerunner, b.against), replaced(c.startUp, b.rulerunner, b.against)
			all = append(all, c)
		}
	}
	scores, err := b.race(all...)
	if err != nil {
		return err
	}
	columns := []column{
		{"", func(s score) string { return s.name }},
		{"wall", func(s score) string { return s.format("%.3f s", s.wall) }},
		{"processor", func(s score) string { return s.format("%.3f s", s.processor) }},
		{"peak memory", func(s score) string { return s.format("%.0f MB", s.megabytes) }},
	}
	if all[0].events > 0 {
		columns = append(columns, column{"events", func(s score) string { return grouped(s.events) }},
			column{"wall an event", func(s score) string { return s.format("%.1f ns", 1e9*s.wall/float64(s.events)) }})
	}
	if all[0].startUp != nil {
		columns = append(columns, column{"start-up, subtracted", func(s score) string { return fmt.Sprintf("%.3f s", s.subtracted) }})
	}
	label := 'A'
	for i, base := range scores {
		if i == 0 || base.baseline {
			scores[i].name = fmt.Sprintf("%c: %s", label, base.name)
			columns = append(columns, column{fmt.Sprintf("this / %c", label), func(s score) string { return ratio(s, base) }},
				column{fmt.Sprintf("%c / this", label), func(s score) string { return ratio(base, s) }})
			label++
		}
	}
	var titles []string
	for _, c := range columns {
		titles = append(titles, c.title)
	}
	printHeader(title, titles...)
	for _, s := range scores {
		var cells []string
		for _, c := range columns {
			cells = append(cells, c.cell(s))
		}
		printRow(cells...)
	}
	fmt.Println()
	return nil
}

type column struct {
	title string
	cell  func(score) string
}

// replaced is a copy of a command with another word in the place of one.
func replaced(command []string, from, to string) []string {
	command = slices.Clone(command)
	if i := slices.Index(command, from); i >= 0 {
		command[i] = to
	}
	return command
}

func (s score) format(format string, value float64) string {
	return either(s.stopped, "more than ", "") + fmt.Sprintf(format, value)
}

// ratio is that of the wall times, and in brackets that of the processor times.
func ratio(s, base score) string {
	// Noise in a start-up that is subtracted can leave nothing.
	if s.stopped && base.stopped || min(s.wall, s.processor, base.wall, base.processor) <= 0 {
		return "?"
	}
	scale := float64(max(base.events, 1)) / float64(max(s.events, 1))
	limit := either(s.stopped, "more than ", either(base.stopped, "less than ", ""))
	return fmt.Sprintf("%s%.2f (%.2f)", limit, scale*s.wall/base.wall, scale*s.processor/base.processor)
}

func printHeader(title string, columns ...string) {
	fmt.Print(title, "\n\n")
	printRow(columns...)
	fmt.Printf("|---|%s\n", strings.Repeat("--:|", len(columns)-1))
}

func printRow(cells ...string) { fmt.Printf("| %s |\n", strings.Join(cells, " | ")) }

func grouped(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func either(b bool, yes, no string) string {
	if b {
		return yes
	}
	return no
}
