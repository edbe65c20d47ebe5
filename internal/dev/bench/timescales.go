package main

import "fmt"

func (b *bench) timescales() error {
	n := 3_000_000 / b.shrink
	printHeader(fmt.Sprintf("The Timescales properties on %s rows, with bounds up to 10 s and up to 1,000 s. "+
		"MonPoly gets a tenth of the rows, and is compared by the time an event after its start-up. It refuses an unbounded future.", grouped(n)),
		"", "10 s: time", "Hydra / this", "MonPoly / this", "1,000 s: time", "Hydra / this", "MonPoly / this", "1,000 s / 10 s", "peak memory")
	for _, p := range patterns {
		small, large := b.forms(p, n, 10), b.forms(p, n, 1000)
		for i, form := range formNames {
			scores, err := b.race(append(small[i], large[i]...)...)
			if err != nil {
				return fmt.Errorf("%s, %s: %w", p.name, form, err)
			}
			low, high := scores[:len(small[i])], scores[len(small[i]):]
			cells := append([]string{p.name + ", " + form}, besidePeers(low)...)
			cells = append(cells, besidePeers(high)...)
			printRow(append(cells, ratio(high[0], low[0]), fmt.Sprintf("%.0f MB", max(low[0].megabytes, high[0].megabytes)))...)
		}
		b.discard()
	}
	fmt.Println()
	return nil
}

var formNames = [2]string{"past", "future"}

// forms has the contenders for each form of a pattern: RuleRunner, and then the peers that run it.
func (b *bench) forms(p pattern, n, bound int) (forms [2][]contender) {
	name := fmt.Sprint(p.name, "-", bound)
	long, short := p.trace(n, bound), p.trace(n/10, bound)
	table := b.file(name+".csv", long.csv("True", "False"))
	var hydraLog, monpolyLog string
	if b.hydra != "" {
		hydraLog = b.file(name+".hydra", long.log(""))
	}
	if b.monpoly != "" {
		monpolyLog = b.file(name+".monpoly", short.log("()"))
	}
	for i, r := range [2]rule{p.past, p.future} {
		file := fmt.Sprintf("%s-%s-%d", p.name, formNames[i], bound)
		add := func(c contender, t failing) {
			c.events = len(t.rows)
			forms[i] = append(forms[i], c)
		}
		add(b.ours("RuleRunner", long.certain[i], "--spec", b.text(file+".ltl", r.ltl(bound)+"\n"), table), long)
		if b.hydra != "" {
			add(b.viaHydra(file, r.hydra(bound), hydraLog, long.fails[i]), long)
		}
		if b.monpoly != "" && !r.hasUnboundedFuture() {
			c := b.viaMonPoly(file, r.monpoly(bound), monpolyLog, short.fails[i])
			// On a tenth of the rows, its start-up would count ten times.
			add(afterStartUp(c, monpolyLog, b.text("one.monpoly", "@0 p()\n")), short)
		}
	}
	return forms
}

// besidePeers has the first score's times, and Hydra's and MonPoly's ratios to them.
func besidePeers(scores []score) []string {
	ours := scores[0]
	cells := []string{ours.format("%.3f", ours.wall) + fmt.Sprintf(" (%.3f) s", ours.processor), "-", "-"}
	for _, s := range scores[1:] {
		cells[map[string]int{"Hydra": 1, "MonPoly": 2}[s.name]] = ratio(s, ours)
	}
	return cells
}
