package main

import (
	"bufio"
	"fmt"
)

// responses is a trace for G(p -> F[0,10s] s). Each p is answered at a random
// distance within the bound, but for one near the end, so no monitor can stop
// early and each has to find the same place.
func responses(n int) (t *signals, unanswered int) {
	t = newSignals("ps")
	for due := -1; len(t.rows) < n-30 || len(t.rows) <= due; {
		now := len(t.rows)
		p := now < n-30 && t.random.IntN(4) == 0
		if p && due < now {
			due = now + t.between(0, 10)
		}
		t.add(1, either(p, "p", "")+either(now == due, "s", ""))
	}
	unanswered = len(t.rows)
	return t.add(1, "p").add(n-len(t.rows), ""), unanswered
}

// byHand is the monitor that one would write in awk. It validates nothing.
const byHand = `
	due && $1 > due && !cell { cell = NR - 1 }
	$3 == yes { due = 0; next }
	!due && $2 == yes { due = $1 + 10 }
	END { print cell ? "violated at cell " cell : due ? "violated at the end" : "satisfied" }`

func (b *bench) csv() error {
	n := 10_000_000 / b.shrink
	t, unanswered := responses(n)
	var peers []contender
	if b.hydra != "" {
		peers = append(peers, b.viaHydra("response", rule{"p", "F[0,b] s"}.hydra(10), b.file("response.hydra", t.log("")), unanswered))
	}
	if b.r2u2 != "" {
		untimed := b.file("response.r2u2", func(w *bufio.Writer) {
			for _, row := range t.rows {
				fmt.Fprintf(w, "%d,%d\n", row&1, row>>1)
			}
		})
		peers = append(peers, b.viaR2U2("p -> F[0,10] s", untimed, unanswered))
	}
	for _, values := range []struct{ yes, no, table string }{
		{"1", "0", b.file("response-digits.csv", t.csv("1", "0"))},
		{"True", "False", b.file("response-words.csv", t.csv("True", "False"))},
	} {
		// The last row in time does not settle it, since the next might have the same time.
		timed := b.ours("RuleRunner", unanswered+11, "-f", "G(p -> F[0,10s] s)", values.table)
		cells := b.ours("RuleRunner, with the bound in cells", unanswered+10, "-f", "G(p -> F[0,10] s)", values.table)
		mawk := contender{name: "mawk", command: []string{"mawk", "-F,", "-v", "yes=" + values.yes, byHand, values.table}, pattern: violatedAt, want: timed.want}
		title := fmt.Sprintf("G(p -> F[0,10s] s) on %s rows of CSV with a time column, and %s and %s for values. "+
			"Hydra and R2U2 read their own formats and print a stream of verdicts; R2U2 has no times and counts rows.", grouped(n), values.yes, values.no)
		if err := b.table(title, append([]contender{timed, cells, mawk}, peers...)...); err != nil {
			return err
		}
	}
	return nil
}
